// HDR light to sRGB bytes: a filmic curve, then dither, so that smooth skies do not band.
#include "screen.glsl"

#ifdef FRAGMENT
uniform sampler2D u_color;
uniform float u_night;
uniform vec3 u_film_gain;
// As in `sky/tone.rs`: the contrast, the toe, the shoulder, and how far colours past white keep their hue.
uniform vec4 u_tone_curve;

// A toe, a straight middle and a long shoulder, with 0.18 kept at 0.18.
vec3 curve(vec3 light) {
    vec3 lifted = light * pow(light + u_tone_curve.y, vec3(u_tone_curve.x - 1.0));
    return lifted / (lifted + u_tone_curve.z);
}

// On each channel alone, the curve would turn a bright orange sky yellow. So past white it mostly
// keeps the hue, and the very brightest things still burn out, as film's overlapping layers make them.
vec3 filmic(vec3 light) {
    light = max(light, 0.0) + 0.04 * u_tone_curve.w * max(luminance(light) - 1.5, 0.0);
    float peak = max(light.r, max(light.g, light.b)) + 1e-6;
    return mix(curve(light), light / peak * curve(vec3(peak)), u_tone_curve.w * smoothstep(0.3, 1.6, peak));
}

vec3 srgb_from_linear(vec3 color) {
    return mix(12.92 * color, 1.055 * pow(color, vec3(1.0 / 2.4)) - 0.055, step(0.0031308, color));
}

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    vec4 seen = texelFetch(u_color, pixel, 0);
    vec3 light = u_film_gain * seen.rgb;
    float lamplit = saturate(seen.a / max(luminance(seen.rgb), 1e-6));
    // In the dark the rods take over, and all but the brightest things, and those in lamplight, look blue-grey.
    float level = luminance(light);
    light = mix(light, level * vec3(0.62, 0.98, 1.75), 0.7 * u_night * (1.0 - lamplit) * smoothstep(0.8, 0.15, level));
    vec3 color = srgb_from_linear(filmic(light));
    o_light = vec4(color + (hash(pixel) - 0.5) / 255.0, 1.0);
}
#endif
