// The bright parts, blurred across and then down at two widths: a tight core and a wide veil.
#pragma pass 4
#pragma pass 4
#pragma pass 4
#pragma pass 8
#pragma pass 8
#pragma pass 8
#include "frame.glsl"

uniform float u_strength;
uniform float u_threshold;
uniform float u_radius;
uniform vec3 u_film_gain;

vec3 bright(vec2 uv) {
    vec3 light = textureLod(u_color, uv, 0.0).rgb;
    float level = luminance(light * u_film_gain), over = max(level - 0.5 * u_threshold, 0.0);
    // A soft knee at the threshold; and a ceiling, or the sun and each glint on the water would flood the picture.
    over *= over / (over + u_threshold + 1e-4);
    return light * over / ((1.0 + over / 24.0) * max(level, 1e-4));
}

// A Gaussian whose standard deviation is `share` of the radius. Each read is the mean of two texels.
vec4 blurred(sampler2D picture, vec2 uv, vec2 along, float share) {
    vec2 size = vec2(textureSize(picture, 0));
    float sigma = max(0.01 * u_radius * share * size.y, 0.7), reach = min(ceil(1.4 * sigma), 48.0);
    vec4 sum = vec4(0.0);
    for (float i = 0.5 - reach; i < reach; i++) {
        float texels = 2.0 * i - 0.5 * sign(i), weight = exp(-0.5 * texels * texels / (sigma * sigma));
        sum += weight * vec4(textureLod(picture, uv + along * texels / size, 0.0).rgb, 1.0);
    }
    return sum / sum.a;
}

vec4 effect(vec2 uv) {
#if PASS == 0
    vec2 by = 1.0 / u_picture_size, turned = by * vec2(1.0, -1.0);
    return vec4(0.25 * (bright(uv + by) + bright(uv - by) + bright(uv + turned) + bright(uv - turned)), 1.0);
#elif PASS == 1
    return blurred(u_pass0, uv, vec2(1.0, 0.0), 0.22);
#elif PASS == 2
    return blurred(u_pass1, uv, vec2(0.0, 1.0), 0.22);
#elif PASS == 3
    return textureLod(u_pass2, uv, 0.0);
#elif PASS == 4
    return blurred(u_pass3, uv, vec2(1.0, 0.0), 1.0);
#elif PASS == 5
    return blurred(u_pass4, uv, vec2(0.0, 1.0), 1.0);
#else
    vec4 seen = texelFetch(u_color, ivec2(gl_FragCoord.xy), 0);
    vec3 glow = 0.5 * u_strength * (textureLod(u_pass2, uv, 0.0).rgb + textureLod(u_pass5, uv, 0.0).rgb);
    // It counts as lamplight, so that it keeps its colour at night.
    return seen + vec4(glow, luminance(glow));
#endif
}
