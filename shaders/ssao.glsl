// Ambient occlusion from the distances round each pixel (after McGuire and others 2011).
// The baked map has whatever is larger than a cell of the terrain.
#include "screen.glsl"

#ifdef FRAGMENT
const int TAPS = QUALITY == 2 ? 10 : 6;

vec3 seen_at(ivec2 pixel) {
    pixel = clamp(pixel, ivec2(0), ivec2(u_picture_size) - 1);
    return ray_at(vec2(pixel) + 0.5) * texelFetch(u_scene_distance, pixel, 0).r;
}

// The step to whichever neighbour is more likely to be on the same surface.
vec3 along(ivec2 pixel, ivec2 by, vec3 here) {
    vec3 after = seen_at(pixel + by) - here, before = here - seen_at(pixel - by);
    return dot(before, before) == 0.0 || (dot(after, after) < dot(before, before) && dot(after, after) > 0.0) ? after : before;
}

void main() {
    ivec2 own = ivec2(gl_FragCoord.xy), pixel = 2 * own;
    vec3 here = seen_at(pixel), normal = cross(along(pixel, ivec2(1, 0), here), along(pixel, ivec2(0, 1), here));
    normal /= length(normal) + 1e-30;
    float distance_m = length(here), radius_m = min(0.5 + 0.04 * distance_m, 0.15 * distance_m), hidden = 0.0;
    // Each pixel of a square of four turns the spiral another way.
    float pattern = 0.25 * (2 * ((own.x ^ own.y) & 1) + (own.y & 1));
    vec2 aside = vec2(cos(2.0 * PI * pattern), sin(2.0 * PI * pattern)) * radius_m / (distance_m * u_pixel_angle);
    for (int tap = 0; tap < TAPS; tap++, aside = mat2(-0.737, 0.675, -0.675, -0.737) * aside) {
        vec3 to = seen_at(pixel + ivec2(aside * (tap + 0.3 + pattern) / TAPS)) - here;
        float away_m = length(to) + 1e-4;
        // The bias keeps the mesh's own creases from showing.
        hidden += max(dot(to, normal) / away_m - 0.12, 0.0) * smoothstep(2.0 * radius_m, radius_m, away_m);
    }
    o_light = vec4(1.0 - min(2.6 * hidden / TAPS, 0.85) * smoothstep(600.0, 150.0, distance_m), log2(distance_m), 0.0, 0.0);
}
#endif
