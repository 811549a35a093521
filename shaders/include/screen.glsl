// A pass over the whole target, at the far plane. One that is drawn with the `Medium` blend defines MEDIUM first.
#include "pixel.glsl"

#ifdef VERTEX
out vec2 v_clip;

void main() {
    v_clip = vec2(gl_VertexID & 1, gl_VertexID >> 1) * 4.0 - 1.0;
    gl_Position = vec4(v_clip, 1.0, 1.0);
}
#else
in vec2 v_clip;

vec3 view_ray() { return normalize(u_ray_from_clip * vec3(v_clip, 1.0)); }

layout(location = 0) out vec4 o_light;

// The target holds half floats, which end at 65504.
void emit(vec3 light) { o_light = vec4(min(light, 6e4), 0.0); }

#ifdef MEDIUM
// The share of what is behind that shows through. Some drivers mishandle a second output that is not blended.
layout(location = 0, index = 1) out vec4 o_through;

void emit(vec3 light, vec3 through) {
    emit(light);
    o_through = vec4(through, through.g);
}
#endif
#endif
