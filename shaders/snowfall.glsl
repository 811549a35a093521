// Each flake is a soft disc on one triangle that faces the eye.
#include "light.glsl"

#ifdef VERTEX
#include "flakes.glsl"
out vec2 v_disc;
flat out vec4 v_flake;
flat out float v_distance_m;

void main() {
    vec3 offset = mod(a_place.xyz - u_eye + 0.5 * a_place.w, a_place.w) - 0.5 * a_place.w;
    v_distance_m = length(offset);
    // Far flakes stand for many, and are larger. None is drawn under a pixel wide: it fades instead.
    float radius_m = (0.0022 + 0.003 * a_velocity.w) * (0.6 + a_place.w / 11.0);
    float drawn_m = max(radius_m, 1.1 * v_distance_m * u_pixel_angle);
    float opacity = radius_m / drawn_m * smoothstep(0.5, 0.4, v_distance_m / a_place.w) * smoothstep(0.03, 0.08, v_distance_m / a_place.w);
    v_flake = vec4(1.5 * ambient_light(vec3(0.0, 1.0, 0.0)) + 0.2 * u_light_low, 0.9 * opacity);
    v_disc = vec2[](vec2(-1.732, -1.0), vec2(1.732, -1.0), vec2(0.0, 2.0))[gl_VertexID];
    vec3 across = normalize(u_ray_from_clip[0]) * v_disc.x + normalize(u_ray_from_clip[1]) * v_disc.y;
    gl_Position = u_clip_from_offset * vec4(offset + across * drawn_m, 1.0);
    // Flakes are nearer than the near plane of a camera that is high up.
    gl_Position.z = 0.0;
}
#else
uniform sampler2D u_scene_distance;
in vec2 v_disc;
flat in vec4 v_flake;
flat in float v_distance_m;
layout(location = 0, index = 0) out vec4 o_light;
layout(location = 0, index = 1) out vec4 o_through;

void main() {
    float cover = v_flake.a * smoothstep(1.0, 0.35, length(v_disc));
    if (cover == 0.0 || texelFetch(u_scene_distance, ivec2(gl_FragCoord.xy), 0).r < v_distance_m) discard;
    o_light = vec4(v_flake.rgb * cover, 0.0);
    o_through = vec4(vec3(1.0 - cover), 1.0);
}
#endif
