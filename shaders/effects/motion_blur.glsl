// Smears each pixel along the way that the camera's motion takes it while the shutter is open.
#include "frame.glsl"

uniform float u_shutter_s;
uniform float u_ghost_s;
// Projects an offset from the eye as the camera of `u_motion_s` ago saw it.
uniform mat4 u_last_clip_from_offset;
uniform float u_motion_s;

vec4 effect(vec2 uv) {
    const int TAPS = 6 + 4 * QUALITY;
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    float distance_m = min(texelFetch(u_scene_distance, pixel, 0).r, 1e6);
    vec4 was = u_last_clip_from_offset * vec4(normalize(u_ray_from_clip * vec3(2.0 * uv - 1.0, 1.0)) * distance_m, 1.0);
    vec2 moved = was.w > 0.0 ? (uv - 0.5 - 0.5 * was.xy / was.w) * u_shutter_s / u_motion_s : vec2(0.0);
    // A jump of the camera is not a motion.
    moved *= min(1.0, 0.08 / max(length(moved), 1e-9));
    float start = fract(dot(vec2(pixel), vec2(0.7548777, 0.5698403)));
    vec4 sum = vec4(0.0);
    for (int i = 0; i < TAPS; i++) sum += min(textureLod(u_color, uv + moved * ((i + start) / TAPS - 0.5), 0.0), 40.0);
    float lingers = u_frame_s > 0.0 && u_ghost_s > 0.0 ? exp(-u_frame_s / u_ghost_s) : 0.0;
    return mix(sum / TAPS, texelFetch(u_last, pixel, 0), lingers);
}
