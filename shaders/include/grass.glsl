// What blades and tufts share: where grass grows, how tall, and what bends it.
#include "waters.glsl"
#include "weathering.glsl"

// The height of the taller blades, the share of flowers, and the distances at which blades and tufts end.
uniform vec4 u_grass;
uniform float u_grass_density;
// What moves through the grass: each one's offset from the eye, and its reach.
uniform vec4 u_pushers[17];
uniform float u_pusher_count;

// How much light shines through grass that is too far off to be drawn.
const float FAR_LEAF = 0.55;
const vec3 STRAW = vec3(0.42, 0.33, 0.14);

// From the baked density.
float grass_share(float density) { return smoothstep(0.15, 0.55, density); }

// How much the grass hides the ground's own light, at a distance from the eye.
float thatch(float density, float distance_m) {
    return grass_share(density) * min(u_grass_density, 1.0) * smoothstep(0.6 * u_grass.w + 1e-3, 0.1 * u_grass.w, distance_m);
}

#ifdef WITH_PATHS
// How far rivers and roads have moved the ground, and the distance to them; and that map's corner from the eye, and its width.
uniform sampler2D u_verges;
uniform vec3 u_verges_place;

vec2 verge_m(vec2 offset_xz) { return textureLod(u_verges, (offset_xz - u_verges_place.xy) / u_verges_place.z, 0.0).rg; }
#else
vec2 verge_m(vec2 offset_xz) { return vec2(0.0, 4.0); }
#endif

struct Sward {
    vec3 offset;
    vec3 normal;
    vec3 color;
    float open;
    // The chance that anything grows here.
    float share;
    float height_m;
    // Which way the tops lean, and how far, as a share of their height.
    vec2 lean;
};

Sward sward_at(vec2 offset_xz) {
    vec2 world_xz = u_eye.xz + offset_xz;
    vec4 place = map_place(world_xz), land = normal_and_grass(place.xy, FINEST_LEVEL), painted = color_and_occlusion(place.xy, FINEST_LEVEL);
    vec2 verge = verge_m(offset_xz);
    float ground_m = spline_of(u_heights, place.xy) + rise_m(place.xy) + verge.x;
    vec3 offset = vec3(offset_xz.x, ground_m - u_eye.y, offset_xz.y);
    float share = grass_share(land.a) * step(water_level_m(place.xy) + 0.02, ground_m), rank = value_noise(world_xz / 2.7).x;
    // A tuft is wider than a blade, and must stand farther back.
    share *= smoothstep(0.0, 0.7, verge.y - 0.6 * (rank - 0.3) - 0.012 * length(offset_xz));
    if (is_cut_away(world_xz)) share = 0.0;
    // Gusts are patches of stronger wind, long across their way, that outrun the air.
    vec2 along = u_wind_prevailing;
    float gust = value_noise(mat2(along.x, -0.5 * along.y, along.y, 0.5 * along.x) * (world_xz - 1.1 * u_wind_travel) / 5.0).x;
    vec2 lean = u_wind / (length(u_wind) + 16.0) * (0.45 + 2.4 * gust * gust);
    // It is short where the ground shows it parched and tall where it is rank, and tussocks stand out of both.
    float dry = dryness(octaves_at(world_xz + vec2(0.6, -0.45) * ground_m, 0.0001, 3));
    float tussock = smoothstep(0.62, 0.85, value_noise(world_xz / (0.35 + u_grass.x) + 17.0).x + 0.25 * (rank - 0.5));
    float height_m = u_grass.x * (0.3 + 0.85 * rank * rank + 0.75 * tussock) * (1.45 - 0.9 * dry) * (0.45 + 0.65 * share * land.a);
    for (int i = 0; i < int(u_pusher_count); i++) {
        vec3 away = offset + vec3(0.0, 0.6 * height_m, 0.0) - u_pushers[i].xyz;
        lean += 2.2 * away.xz / (length(away.xz) + 0.03) * smoothstep(u_pushers[i].w, 0.25 * u_pushers[i].w, length(away));
    }
    vec3 color = painted.rgb * turf_tint(dry) * mix(vec3(1.22, 1.08, 1.1), vec3(0.8, 0.88, 1.0), saturate(0.8 * rank + 0.5 * tussock));
    return Sward(offset, land_normal(land.rgb, place), color, painted.a, share, height_m, lean);
}

// The share of the sky and of the sun at a share of the grass's height.
vec2 light_within(float up) { return min(vec2(0.45 + 0.8 * up, 0.25 + 1.35 * up), 1.0); }
