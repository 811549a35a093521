// Where the sea and the lakes are.
#include "land.glsl"

uniform sampler2D u_wet;
// For each lake: its west, north, east and south bounds, and then its level.
uniform vec4 u_lakes[65];
uniform float u_lake_count;

bool near_lake(int lake, vec2 map_uv) {
    vec2 on_map = (fract(map_uv) * u_map_texels - 0.5) * u_cell_m;
    return clamp(on_map, u_lakes[2 * lake].xy, u_lakes[2 * lake].zw) == on_map;
}

bool near_water(vec2 map_uv) { return textureLod(u_wet, map_uv, 0.0).r > 0.0; }

// Of the water at a place, or of the sea.
float water_level_m(vec2 map_uv) {
    float level_m = u_sea_level_m;
    for (int lake = 0; lake < int(u_lake_count); lake++) {
        if (near_lake(lake, map_uv) && near_water(map_uv)) level_m = max(level_m, u_lakes[2 * lake + 1].x);
    }
    return level_m;
}
