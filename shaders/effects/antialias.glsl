// Finds the direction of an edge from its brightness, and blurs along it (after FXAA, Lottes 2009).
#include "frame.glsl"

uniform float u_contrast;

// Roughly as the screen will show it, so that a bright pixel does not outweigh its neighbours.
vec4 shown(vec2 pixel) {
    vec4 light = max(textureLod(u_color, pixel / u_picture_size, 0.0), 0.0);
    return light / (1.0 + light.g);
}

float level(vec2 pixel) { return sqrt(shown(pixel).g); }

vec4 effect(vec2 uv) {
    vec2 at = gl_FragCoord.xy;
    vec4 seen = texelFetch(u_color, ivec2(at), 0);
    vec4 corners = vec4(level(at + vec2(-0.5, -0.5)), level(at + vec2(0.5, -0.5)), level(at + vec2(-0.5, 0.5)), level(at + vec2(0.5, 0.5)));
    float middle = sqrt(max(seen.g, 0.0) / (1.0 + abs(seen.g)));
    float least = min(min(corners.x, corners.y), min(corners.z, corners.w)), most = max(max(corners.x, corners.y), max(corners.z, corners.w));
    vec2 along = vec2(dot(corners, vec4(1.0, 1.0, -1.0, -1.0)), dot(corners, vec4(-1.0, 1.0, -1.0, 1.0)));
    // A star has no direction, and is left alone.
    if (most - least < max(0.015, 0.5 * u_contrast * most) || length(along) < 0.01) return seen;

    along = normalize(along);
    vec2 far = clamp(along / (4.0 * min(abs(along.x), abs(along.y)) + 1e-3), -2.0, 2.0) * 1.5;
    vec4 near_mean = 0.5 * (shown(at - 0.5 * along) + shown(at + 0.5 * along));
    vec4 far_mean = 0.5 * near_mean + 0.25 * (shown(at - far) + shown(at + far));
    // If the long reach has left the edge, the short one serves.
    float found = sqrt(far_mean.g);
    vec4 mean = found < min(least, middle) || found > max(most, middle) ? near_mean : far_mean;
    return mean / max(1.0 - mean.g, 1e-4);
}
