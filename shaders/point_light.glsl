// One point light on the opaque surfaces within its reach.
#include "frame.glsl"

#ifdef VERTEX
// Its offset from the eye and its reach; its colour and its radius.
layout(location = 0) in vec4 a_place;
layout(location = 1) in vec4 a_color;
layout(location = 2) in vec3 a_position;
flat out vec4 v_place, v_color;

void main() {
    v_place = a_place;
    v_color = a_color;
    gl_Position = u_clip_from_offset * vec4(a_place.xyz + a_position * a_place.w * BALL, 1.0);
}
#else
#include "surface.glsl"

flat in vec4 v_place, v_color;
out vec4 o_light;

// What the exposure makes of the sun's light.
const float DAYLIGHT = 4.0;

void main() {
    Surface surface = surface_here();
    vec3 to = v_place.xyz - offset_of(surface);
    float square = dot(to, to), share = square / (v_place.w * v_place.w);
    // The inverse square, brought smoothly to nothing at the reach (Karis 2013), and finite close by.
    float window = saturate(1.0 - share * share), falloff = window * window / (square + 0.08 + v_color.a * v_color.a);
    vec3 toward = to * inversesqrt(square + 1e-8);
    // Some light comes back from what is round about, so that no side of anything is black.
    vec3 taken = response(surface, toward) + surface.albedo * (0.1 + 0.25 * surface.leaf) / PI;
    vec3 light = min(DAYLIGHT * v_color.rgb * falloff * (0.3 + 0.7 * surface.open) * taken, 1e3);
    o_light = vec4(light, luminance(light));
}
#endif
