// A pass over the whole target: its vertex stage, and what each pixel looks at.
#include "land.glsl"

#ifdef VERTEX
out vec2 v_clip;

void main() {
    v_clip = vec2(gl_VertexID & 1, gl_VertexID >> 1) * 4.0 - 1.0;
    gl_Position = vec4(v_clip, 0.0, 1.0);
}
#else
in vec2 v_clip;
uniform sampler2D u_scene_distance;
uniform sampler2D u_wet;
// For each lake: its west, north, east and south bounds, and then its level.
uniform vec4 u_lakes[65];
uniform float u_lake_count;

layout(location = 0, index = 0) out vec4 o_light;
// With the `Medium` blend: the share of what is behind that shows through.
layout(location = 0, index = 1) out vec4 o_through;

vec3 view_ray() { return normalize(u_ray_from_clip * vec3(v_clip, 1.0)); }

float solid_distance_m() { return texelFetch(u_scene_distance, ivec2(gl_FragCoord.xy), 0).r; }

// To the sea or a lake, whether or not ground is in the way.
float water_distance_m(vec3 ray) {
    if (ray.y >= 0.0) return NOTHING_M;
    float nearest_m = u_sea_level_m > -0.5 * NOTHING_M ? min((u_sea_level_m - u_eye.y) / ray.y, 0.5 * NOTHING_M) : NOTHING_M;
    for (int lake = 0; lake < int(u_lake_count); lake++) {
        float distance_m = (u_lakes[2 * lake + 1].x - u_eye.y) / ray.y;
        vec2 uv = map_place(u_eye.xz + ray.xz * distance_m).xy;
        vec2 on_map = (fract(uv) * u_map_texels - 0.5) * u_cell_m;
        bool inside = distance_m > 0.0 && clamp(on_map, u_lakes[2 * lake].xy, u_lakes[2 * lake].zw) == on_map;
        if (inside && textureLod(u_wet, uv, 0.0).r > 0.0) nearest_m = min(nearest_m, distance_m);
    }
    return nearest_m;
}

// To the first thing that the pixel shows, solid or water.
float scene_distance_m(vec3 ray) { return min(solid_distance_m(), water_distance_m(ray)); }

void emit(vec3 light, vec3 through) {
    // The target holds half floats, which end at 65504.
    o_light = vec4(min(light, 6e4), 0.0);
    o_through = vec4(through, 1.0);
}
#endif
