// The crowns of scattered plants as a map, which `canopy.rs` makes.
#include "light.glsl"

// The root of their colour, and then their size and slenderness. Alpha is their area over the ground's.
uniform sampler2DArray u_canopy;
// The size that 1 stands for there, and their mean size.
uniform vec2 u_canopy_sizes_m;
// Smaller instances are not drawn.
uniform float u_least_instance_px;
uniform float u_cascades_end_m;

const float MOST_AREA = 2.5;
const float MOST_SLENDERNESS = 6.0;
// Instances start to shrink away at this share of their reach.
const float THINNING = 0.5;
// The share of the sun that the rest of its own crown leaves to foliage that faces it.
const float SELF_SHADOW = 0.72;

vec4 canopy_at(vec2 world_xz, int map, float width_m) {
    vec2 uv = (map_place(world_xz).xy * u_map_texels - 0.5) * u_cell_m / u_map_size_m;
    float level = log2(width_m * textureSize(u_canopy, 0).x / u_map_size_m.x);
    return textureLod(u_canopy, vec3(uv, map), QUALITY == 0 ? floor(level + 0.5) : level);
}

// How much of the shade that crowns cast is not in any shadow map.
float past_cascades(vec3 offset) {
#if !defined(WITH_SHADOWS)
    return 0.0;
#elif defined(MIRRORED)
    return 1.0;
#else
    return smoothstep(0.5, 1.0, length(offset) / u_cascades_end_m);
#endif
}

// Shades the ground under crowns, and gives it their look where they are not drawn. `finish` is the G-buffer's.
// Returns how much it is lit by the sunlight that they scatter.
float under_canopy(vec3 offset, inout vec3 albedo, inout vec3 normal, inout vec4 finish) {
    vec2 world_xz = u_eye.xz + offset.xz;
    float distance_m = ray_length_m(offset), pixel_m = distance_m * u_pixel_angle;
    vec4 form = canopy_at(world_xz, 1, pixel_m);
    float area = MOST_AREA * form.a, slenderness = MOST_SLENDERNESS * form.g, scattered = 0.6 * min(2.0 * area, 1.0);
    finish.y *= 0.55 + 0.45 / (1.0 + 2.5 * area);

    // A shadow comes from the crowns toward the light, and a low one passes through more of them.
    vec2 run = u_light_direction.xz / max(u_light_direction.y, 0.3);
    vec2 cast_m = 0.5 * u_canopy_sizes_m.y * run;
    float shading = QUALITY == 0 ? form.a : canopy_at(world_xz + cast_m, 1, max(pixel_m, 0.3 * length(cast_m))).a;
    finish.z *= exp(-past_cascades(offset) * MOST_AREA * shading * (1.0 + slenderness * length(run)));

    float gone = max(smoothstep(0.9 * THINNING, 0.9, pixel_m * u_least_instance_px / (u_canopy_sizes_m.x * form.r + 1e-6)), backdrop(world_xz));
    // A software renderer runs both sides of a branch, but does skip a loop that no pixel enters.
    for (int once = 0; once < int(ceil(gone * form.a)); once++) {
        vec3 toward_eye = is_orthographic() ? vec3(0.0, 1.0, 0.0) : -offset / distance_m;
        float slant = normal.y / max(dot(normal, toward_eye), 0.12);
        float hidden = 1.0 - exp(-gone * area * (abs(toward_eye.y) + slenderness * length(toward_eye.xz)) * slant);
        vec3 root = canopy_at(world_xz, 0, pixel_m).rgb;
        albedo = mix(albedo, root * root, hidden);
        // The side of a crown that shows is the one toward the eye.
        normal = normalize(mix(normal, normalize(toward_eye + vec3(0.0, 0.6, 0.0) + 0.4 * u_light_direction + 0.4 * normal), hidden));
        // Sunlit crowns and dark gaps, for as long as the pixels can show them.
        float grain_m = 0.7 * u_canopy_sizes_m.y;
        float grain = 1.0 + (2.0 * value_noise((world_xz + offset.y + u_eye.y) / grain_m).x - 1.0) * smoothstep(1.5, 0.4, pixel_m / u_canopy_sizes_m.y);
        finish = mix(finish, vec4(0.0, 0.55 + 0.22 * grain, 0.6 * SELF_SHADOW * grain, 0.6), hidden);
        scattered = mix(scattered, 0.8, hidden);
    }
    return scattered;
}
