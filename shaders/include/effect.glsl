// What comes before every post-processing effect, built in or the user's. docs/effects.md describes it.
#define EFFECT

#ifdef VERTEX
void main() { gl_Position = vec4(vec2(gl_VertexID & 1, gl_VertexID >> 1) * 4.0 - 1.0, 1.0, 1.0); }
#else
uniform sampler2D u_color;
uniform sampler2D u_scene_color;
uniform sampler2D u_scene_distance;
uniform sampler2D u_pass0, u_pass1, u_pass2, u_pass3, u_pass4, u_pass5, u_pass6;
uniform sampler2D u_last;
uniform float u_clock_s;
uniform float u_frame_s;
uniform vec2 u_picture_size;
uniform vec2 u_pass_size;

out vec4 o_effect;

vec4 effect(vec2 uv);

// The target holds half floats, which end at 65504.
void main() { o_effect = clamp(effect(gl_FragCoord.xy / u_pass_size), -6e4, 6e4); }
#endif
