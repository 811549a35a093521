// A pass over the whole target, at the far plane.
#include "pixel.glsl"

#ifdef VERTEX
out vec2 v_clip;

void main() {
    v_clip = vec2(gl_VertexID & 1, gl_VertexID >> 1) * 4.0 - 1.0;
    gl_Position = vec4(v_clip, 1.0, 1.0);
}
#else
in vec2 v_clip;

layout(location = 0, index = 0) out vec4 o_light;
// With the `Medium` blend: the share of what is behind that shows through.
layout(location = 0, index = 1) out vec4 o_through;

vec3 view_ray() { return normalize(u_ray_from_clip * vec3(v_clip, 1.0)); }

void emit(vec3 light, vec3 through) {
    // The target holds half floats, which end at 65504.
    o_light = vec4(min(light, 6e4), 0.0);
    o_through = vec4(through, through.g);
}
#endif
