// The terrain's maps, and where a world position falls on them.
#include "frame.glsl"

uniform sampler2D u_heights;
uniform vec2 u_map_size_m;
uniform vec2 u_map_texels;
uniform float u_cell_m;
uniform vec2 u_height_range_m;
// 1 if the map is reflected beyond its edges.
uniform float u_mirrored;

// xy: texture coordinates. zw: -1 on each axis that is reflected there, otherwise 1.
vec4 map_place(vec2 world_xz) {
    vec2 folded = mod(world_xz, 2.0 * u_map_size_m) - u_map_size_m;
    vec2 on_map = u_mirrored > 0.0 ? u_map_size_m - abs(folded) : world_xz;
    return vec4((on_map / u_cell_m + 0.5) / u_map_texels, 1.0 - 2.0 * u_mirrored * step(0.0, folded));
}

float ground_m(vec2 world_xz) { return textureLod(u_heights, map_place(world_xz).xy, 0.0).r; }
