// A pass over the whole target: its vertex stage, and what each pixel looks at.
#include "frame.glsl"

#ifdef VERTEX
out vec2 v_clip;

void main() {
    v_clip = vec2(gl_VertexID & 1, gl_VertexID >> 1) * 4.0 - 1.0;
    gl_Position = vec4(v_clip, 0.0, 1.0);
}
#else
in vec2 v_clip;
uniform sampler2D u_scene_distance;

layout(location = 0, index = 0) out vec4 o_light;
// With the `Medium` blend: the share of what is behind that shows through.
layout(location = 0, index = 1) out vec4 o_through;

vec3 view_ray() { return normalize(u_ray_from_clip * vec3(v_clip, 1.0)); }

float solid_distance_m() { return texelFetch(u_scene_distance, ivec2(gl_FragCoord.xy), 0).r; }

float sea_distance_m(vec3 ray) {
    bool meets = u_sea_level_m > -0.5 * NOTHING_M && ray.y < 0.0;
    return meets ? min((u_sea_level_m - u_eye.y) / ray.y, 0.5 * NOTHING_M) : NOTHING_M;
}

// To the first thing that the pixel shows, solid or sea.
float scene_distance_m(vec3 ray) { return min(solid_distance_m(), sea_distance_m(ray)); }

void emit(vec3 light, vec3 through) {
    // The target holds half floats, which end at 65504.
    o_light = vec4(min(light, 6e4), 0.0);
    o_through = vec4(through, 1.0);
}
#endif
