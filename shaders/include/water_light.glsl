// What the sea, the lakes and the rivers share: the bed that shows through them, and the sun on them.
#include "light.glsl"

// The light and the distance of what is under the water.
uniform sampler2D u_bed_color;
uniform sampler2D u_bed_distance;
uniform vec3 u_water_color;
uniform float u_water_clarity_m;
uniform float u_foam;

// Light goes down and comes back up. Water takes the red first, and silt every colour alike.
vec3 transmittance(float depth_m) { return exp(-depth_m * (vec3(0.64, 0.04, 0.0) + vec3(2.2, 2.2, 2.3) / u_water_clarity_m)); }

// The share of facets that mirror the light, for Gaussian slopes (Cox and Munk 1954).
float glitter(vec3 normal, vec3 ray, float variance) {
    vec3 halfway = normalize(u_light_direction - ray);
    float facing = max(dot(halfway, normal), 0.01), tangent2 = 1.0 / (facing * facing) - 1.0;
    float fresnel = 0.02 + 0.98 * pow(1.0 - saturate(dot(halfway, -ray)), 5.0);
    // Parallel rays would all catch a high sun at once, and the whole sea would be white.
    return is_orthographic() ? 0.0 : fresnel * exp(-tangent2 / (2.0 * variance)) / (8.0 * PI * variance * max(-ray.y, 0.15));
}
