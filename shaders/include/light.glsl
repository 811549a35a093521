// The light that falls on things. All of it is already multiplied by the exposure.
#include "land.glsl"
#include "cloud_layer.glsl"

// The sun, or at night the moon, on the lowest and the highest ground: peaks keep the sunset longest.
uniform vec3 u_light_direction;
uniform vec3 u_light_low;
uniform vec3 u_light_high;
// By azimuth and the square root of elevation. Under a closed deck of cloud, it is that deck.
uniform sampler2D u_sky;
uniform vec3 u_ambient;
uniform mat3 u_ambient_lean;
uniform sampler2D u_land_shadow;

// Below the horizon, the horizon.
vec3 sky_light(vec3 ray) {
    float azimuth = atan(ray.x, 1e-9 - ray.z), elevation = asin(saturate(ray.y));
    return textureLod(u_sky, vec2(azimuth / (2.0 * PI), sqrt(elevation * 2.0 / PI)), 0.0).rgb;
}

// The direct light that reaches a place, past the land and the clouds.
vec3 direct_light(vec3 world) {
    float share = 1.0;
#ifdef WITH_SHADOWS
    // The map of shadows ends with the map of heights.
    vec2 uv = world.xz / u_map_size_m, out_by = abs(uv - 0.5);
    share = max(textureLod(u_land_shadow, uv, 0.0).r, smoothstep(0.5, 0.53, max(out_by.x, out_by.y)));
#endif
#ifdef WITH_CLOUDS
    share *= cloud_shadow(world, u_light_direction);
#endif
    float height = (world.y - u_height_range_m.x) / max(u_height_range_m.y - u_height_range_m.x, 1.0);
    return share * mix(u_light_low, u_light_high, saturate(height));
}

// The luminance of a white matt surface under the sky alone.
vec3 ambient_light(vec3 normal) { return max(u_ambient + u_ambient_lean * normal, 0.2 * u_ambient); }

// The same, with `direct` light too, and only `open` of the sky in view.
vec3 diffuse_light(vec3 normal, vec3 direct, float open) {
    return direct * saturate(dot(normal, u_light_direction)) / PI + ambient_light(normal) * open;
}

// Henyey and Greenstein 1941.
float phase(float anisotropy, float cosine) {
    float spread = 1.0 + anisotropy * (anisotropy - 2.0 * cosine);
    return (1.0 - anisotropy * anisotropy) / (4.0 * PI * spread * sqrt(spread));
}
