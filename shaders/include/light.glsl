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
uniform mat3 u_ambient_squares;
uniform mat3 u_ambient_crosses;
uniform vec3 u_ambient_level;
uniform sampler2D u_land_shadow;

// Below the horizon, the horizon.
vec3 sky_light(vec3 ray) {
    float azimuth = atan(ray.x, 1e-9 - ray.z), elevation = asin(saturate(ray.y));
    return textureLod(u_sky, vec2(azimuth / (2.0 * PI), sqrt(elevation * 2.0 / PI)), 0.0).rgb;
}

// The map of the land's shadow gives most of its texels to the terrain, and the rest to what lies round it.
const float SHADOW_INNER = 0.8;
const float SHADOW_FALL = 0.22;

// From -1 to 1 across that map.
vec2 shadow_from_world(vec2 world_xz) {
    vec2 at = 2.0 * world_xz / u_map_size_m - 1.0, past = max(abs(at) - 1.0, 0.0) * SHADOW_INNER;
    return sign(at) * (min(abs(at), 1.0) * SHADOW_INNER + SHADOW_FALL * past / (past + SHADOW_FALL * 4.0));
}

vec2 world_from_shadow(vec2 at) {
    vec2 past = max(abs(at) - SHADOW_INNER, 0.0);
    vec2 widths = min(abs(at), SHADOW_INNER) + 4.0 * SHADOW_FALL * past / (SHADOW_FALL - past);
    return 0.5 * (sign(at) * widths / SHADOW_INNER + 1.0) * u_map_size_m;
}

// The share of the direct light that gets past the land.
float land_unshadowed(vec2 world_xz) {
#ifdef WITH_SHADOWS
    vec2 at = shadow_from_world(world_xz);
    return mix(textureLod(u_land_shadow, 0.5 + 0.5 * at, 0.0).r, 1.0, smoothstep(0.95, 1.0, max(abs(at.x), abs(at.y))));
#else
    return 1.0;
#endif
}

// The direct light that reaches a place past the clouds.
vec3 direct_light(vec3 world) {
    float share = 1.0;
#ifdef WITH_CLOUDS
    share *= cloud_shadow(world, u_light_direction);
#endif
    float height = (world.y - u_height_range_m.x) / max(u_height_range_m.y - u_height_range_m.x, 1.0);
    return share * mix(u_light_low, u_light_high, saturate(height));
}

// The luminance of a white matt surface under the sky alone.
vec3 ambient_light(vec3 normal) {
    vec3 curved = u_ambient_squares * (normal * normal) + u_ambient_crosses * (normal * normal.yzx);
    float level = max(normal.y, 0.0) * normal.y;
    level *= level;
    return max(u_ambient + u_ambient_lean * normal + curved + level * level * u_ambient_level, 0.1 * u_ambient);
}

// The same, with `direct` light too, and only `open` of the sky in view.
vec3 diffuse_light(vec3 normal, vec3 direct, float open) {
    return direct * saturate(dot(normal, u_light_direction)) / PI + ambient_light(normal) * open;
}

// Henyey and Greenstein 1941.
float phase(float anisotropy, float cosine) {
    float spread = 1.0 + anisotropy * (anisotropy - 2.0 * cosine);
    return (1.0 - anisotropy * anisotropy) / (4.0 * PI * spread * sqrt(spread));
}
