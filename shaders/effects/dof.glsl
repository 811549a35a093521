// Depth of field: the focus, eased; each pixel's blur; then a disc of the neighbours whose blur reaches it.
#pragma pass point
#pragma pass 1
#include "frame.glsl"

uniform float u_blur;
uniform float u_ease_s;
uniform float u_focus_m;

// Past this, everything is at infinity.
const float FAR_M = 3e4;

vec4 effect(vec2 uv) {
#if PASS == 0
    // The mean of 1/distance, so that a near subject outweighs the gaps in it.
    float nearness = 0.0;
    for (int i = 0; i < 49; i++) {
        vec2 at = 0.5 + 0.008 * vec2(i % 7 - 3, i / 7 - 3);
        nearness += 1.0 / min(texelFetch(u_scene_distance, ivec2(at * u_picture_size), 0).r, FAR_M) / 49.0;
    }
    float wanted = u_focus_m > 0.0 ? log2(u_focus_m) : -log2(nearness);
    float kept = u_frame_s > 0.0 ? exp(-u_frame_s / max(u_ease_s, 1e-4)) : 0.0;
    return vec4(mix(wanted, texelFetch(u_last, ivec2(0), 0).r, kept));
#elif PASS == 1
    // Alpha is the blur's radius in pixels, and negative in front of the focus.
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    float focus_m = exp2(texelFetch(u_pass0, ivec2(0), 0).r), distance_m = min(texelFetch(u_scene_distance, pixel, 0).r, FAR_M);
    float off = (distance_m - focus_m) / max(distance_m, focus_m);
    // The sun would be spread into a ring of dots.
    return vec4(min(texelFetch(u_color, pixel, 0).rgb, 40.0), 0.01 * u_blur * u_picture_size.y * off * abs(off));
#else
    const int TAPS = 20 + 14 * QUALITY;
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    vec4 middle = texelFetch(u_pass1, pixel, 0);
    float widest = 0.01 * u_blur * u_picture_size.y;
    vec3 sum = middle.rgb;
    // A sunflower's seeds cover a disc evenly (Vogel 1979).
    float start = 2.0 * PI * fract(dot(vec2(pixel), vec2(0.7548777, 0.5698403)));
    vec2 toward = vec2(cos(start), sin(start));
    for (int i = 1; i <= TAPS; i++) {
        float away = widest * sqrt(float(i) / TAPS);
        toward = mat2(-0.7373689, 0.6754903, -0.6754903, -0.7373689) * toward;
        // Unfiltered, or a sharp thing's colour would come with its background's blur, and make a halo.
        vec4 tap = texelFetch(u_pass1, clamp(ivec2(gl_FragCoord.xy + toward * away), ivec2(0), ivec2(u_picture_size) - 1), 0);
        // What is behind cannot spread over something sharper.
        float reach = tap.a > middle.a ? min(abs(tap.a), abs(middle.a)) : abs(tap.a);
        sum += mix(sum / i, tap.rgb, saturate(reach - max(away, 0.7) + 0.5) * step(0.5, reach));
    }
    vec4 seen = texelFetch(u_color, pixel, 0);
    vec3 light = sum / (TAPS + 1);
    return vec4(light, luminance(light) * seen.a / max(luminance(seen.rgb), 1e-6));
#endif
}
