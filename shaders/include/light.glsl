// The light that falls on things. All of it is already multiplied by the exposure.
#include "land.glsl"

uniform vec3 u_light_direction;
uniform vec3 u_light;
uniform vec3 u_zenith;
uniform vec3 u_horizon;
uniform sampler2D u_land_shadow;

vec3 sky_light(vec3 ray) {
    float low = pow(1.0 - saturate(ray.y), 5.0);
    return mix(u_zenith, u_horizon, low) + 0.04 * u_light * pow(saturate(dot(ray, u_light_direction)), 12.0);
}

// The share of direct light that reaches the ground at a place.
float lit_share(vec3 world) {
#ifdef WITH_SHADOWS
    // The map of shadows ends with the map of heights.
    vec2 uv = world.xz / u_map_size_m, out_by = abs(uv - 0.5);
    return max(textureLod(u_land_shadow, uv, 0.0).r, smoothstep(0.5, 0.53, max(out_by.x, out_by.y)));
#else
    return 1.0;
#endif
}

// The luminance of a white matt surface.
vec3 diffuse_light(vec3 normal, float lit, float open) {
    vec3 sky = mix(u_horizon, u_zenith, 0.7) * (0.6 + 0.4 * normal.y);
    return u_light * lit * saturate(dot(normal, u_light_direction)) / PI + 0.7 * sky * open;
}
