// The terrain's maps, and where a world position falls on them.
#include "frame.glsl"

uniform sampler2D u_heights;
// The normal, and the density of grass.
uniform sampler2D u_normals;
// Colour, and ambient occlusion.
uniform sampler2D u_ground_color;
uniform vec2 u_map_size_m;
uniform vec2 u_map_texels;
uniform vec2 u_cell_m;
uniform vec2 u_height_range_m;
// The width of the strip inside the map's edges that is mirrored beyond them, or 0. See `mirror.rs`.
uniform float u_mirror_strip_m;
// 1 if nothing is drawn beyond them.
uniform float u_cut_off;

// The distance to the map's nearest edge, which is negative outside it.
float inside_map_m(vec2 world_xz) {
    vec2 inside_m = min(world_xz, u_map_size_m - world_xz);
    return min(inside_m.x, inside_m.y);
}

bool is_cut_away(vec2 world_xz) { return u_cut_off > 0.0 && inside_map_m(world_xz) < 0.0; }

// 0 on the map and on its plain mirror image, and 1 where the backdrop is bent and has no instances or paths.
float backdrop(vec2 world_xz) { return u_mirror_strip_m > 0.0 ? smoothstep(0.8, 1.0, -inside_map_m(world_xz) / u_mirror_strip_m) : 0.0; }

// xy: texture coordinates. zw: -1 on each axis that is reflected there, otherwise 1.
vec4 map_place(vec2 world_xz) {
    float strip_m = u_mirror_strip_m, outside_m = -inside_map_m(world_xz);
    vec2 signs = vec2(1.0);
    // A software renderer runs both sides of a branch, but does skip a loop that no pixel enters.
    for (int once = 0; once < int(strip_m > 0.0 && outside_m > 0.0); once++) {
        float bend_m = 0.6 * strip_m * smoothstep(strip_m, 4.0 * strip_m, outside_m);
        world_xz.x += bend_m * dot(sin(vec2(1.05, 0.37) * world_xz.y / strip_m + vec2(0.0, 1.7)), vec2(1.0, 0.6));
        world_xz.y += bend_m * dot(sin(vec2(1.05, 0.37) * world_xz.x / strip_m + vec2(0.0, 1.7)), vec2(1.0, 0.6));
        vec2 held = clamp(world_xz, vec2(0.0), u_map_size_m), past_m = world_xz - held;
        vec2 folded_m = mod(abs(past_m), 2.0 * strip_m) - strip_m;
        world_xz = held - sign(past_m) * (strip_m - abs(folded_m));
        signs -= 2.0 * abs(sign(past_m)) * step(folded_m, vec2(0.0));
    }
    return vec4((world_xz / u_cell_m + 0.5) / u_map_texels, signs);
}

// A direction map holds (east, north, up).
vec3 world_from_map(vec3 stored) { return (stored.xzy * 2.0 - 1.0) * vec3(1.0, 1.0, -1.0); }

vec3 land_normal(vec3 stored, vec4 place) { return normalize(world_from_map(stored) * vec3(place.z, 1.0, place.w)); }

// A cubic B-spline through a map, in four filtered reads (Sigg and Hadwiger 2005).
// Of the heights, it is the surface that the nearest patches follow.
float spline_of(sampler2D map, vec2 uv) {
    vec2 texels = vec2(textureSize(map, 0)), at = uv * texels - 0.5, t = fract(at), s = 1.0 - t;
    vec2 first = s * s * s / 6.0, last = t * t * t / 6.0;
    vec2 early = first + 2.0 / 3.0 - t * t * (1.0 - 0.5 * t);
    vec4 taps = (vec4(-first / early, 1.0 + last / (1.0 - early)) + (at - t + 0.5).xyxy) / texels.xyxy;
    vec2 north = vec2(textureLod(map, taps.xy, 0.0).r, textureLod(map, taps.zy, 0.0).r);
    vec2 row = mix(vec2(textureLod(map, taps.xw, 0.0).r, textureLod(map, taps.zw, 0.0).r), north, early.y);
    return mix(row.y, row.x, early.x);
}

// The maps of the refined land round the camera, which `inset.rs` describes.
const int INSET_NORMALS = 0, INSET_COLOR = 1, INSET_SPLATS = 2;
#ifdef WITH_INSET
uniform sampler2DArray u_inset;
uniform sampler2D u_inset_rise;
// Its corner on the map, its cell, and the width over which it fades.
uniform vec4 u_inset_place;
uniform vec4 u_inset_bounds_m;
uniform float u_inset_wraps;

// xy: its texture coordinates. z: how much of it shows.
vec3 inset_place(vec2 map_uv) {
    vec2 at_m = (map_uv * u_map_texels - 0.5) * u_cell_m;
    if (u_inset_wraps > 0.0) at_m = mod(at_m, u_map_size_m);
    vec2 inside_m = min(at_m - u_inset_bounds_m.xy, u_inset_bounds_m.zw - at_m);
    return vec3(((at_m - u_inset_place.xy) / u_inset_place.z + 0.5) / vec2(textureSize(u_inset, 0).xy), saturate(min(inside_m.x, inside_m.y) / u_inset_place.w));
}

// A base map's texel, made finer where the inset shows. `level` is the base map's, and may be under 0.
vec4 refined(vec4 base, int map, vec2 map_uv, float level) {
    vec3 place = inset_place(map_uv);
    vec4 fine = textureLod(u_inset, vec3(place.xy, map), level + log2(u_cell_m.x / u_inset_place.z));
    if (map == INSET_COLOR) fine.rgb = from_srgb(fine.rgb);
    return mix(base, fine, place.z);
}

// How far the refined ground is above the base map's.
float rise_m(vec2 map_uv) {
    vec3 place = inset_place(map_uv);
    return place.z * spline_of(u_inset_rise, place.xy);
}

// The width of the finest cells at a place, in the base map's.
float finest_cells(vec2 map_uv) { return mix(1.0, u_inset_place.z / u_cell_m.x, inset_place(map_uv).z); }

const float FINEST_LEVEL = -4.0;
#else
vec4 refined(vec4 base, int map, vec2 map_uv, float level) { return base; }

float rise_m(vec2 map_uv) { return 0.0; }

float finest_cells(vec2 map_uv) { return 1.0; }

const float FINEST_LEVEL = 0.0;
#endif

vec4 normal_and_grass(vec2 map_uv, float level) { return refined(textureLod(u_normals, map_uv, level), INSET_NORMALS, map_uv, level); }

vec4 color_and_occlusion(vec2 map_uv, float level) { return refined(textureLod(u_ground_color, map_uv, level), INSET_COLOR, map_uv, level); }
