// Lights the clouds. The result is their light, and in alpha the share of the sky that shows through.
// Low quality looks at one sheet of the layer; the others march through it.
#include "screen.glsl"
#include "air.glsl"

#ifdef FRAGMENT
uniform sampler3D u_cloud_detail;
uniform vec3 u_cloud_light;
uniform vec3 u_cloud_ambient;
uniform float u_gloom;

const float EXTINCTION_PER_M = 0.022;
const float FARTHEST_M = 1e5;
const int STEPS = QUALITY == 2 ? 56 : 32;

// It starts slowly, so that scraps which barely pass the cut are wisps and not crumbs.
float density_of(float depth) { return (1.0 - exp(-u_cloud_cut.w * max(depth, 0.0))) * smoothstep(-0.05, 0.5, depth); }

// Billows eat into a cloud's edge. They drift faster than it does, so the edge churns.
float eaten(vec2 world_xz, float height, float level) {
    vec3 at = vec3(world_xz - 1.4 * ALOFT * u_wind_travel, height * u_cloud_layer.y - 1.5 * u_clock_s);
    at /= u_cloud_layer.z;
    float billows = textureLod(u_cloud_detail, 13.0 * at, level).r;
#if QUALITY > 0
    billows += 0.4 * (textureLod(u_cloud_detail, 43.0 * at.yzx, level + 1.0).r - 0.5);
#endif
    return 1.5 * (0.6 - billows);
}

// The optical depth toward the light, from a few looks at growing distances.
float shading_depth(vec2 world_xz, float height, float depth, float banks, float level) {
    float total = 30.0 * density_of(depth), reach_m = QUALITY == 2 ? 60.0 : 110.0;
    for (int i = 0; i < 1 + QUALITY + QUALITY / 2; i++, reach_m *= QUALITY == 2 ? 2.5 : 4.0) {
        vec3 step_m = u_light_direction * reach_m;
        float there = cloud_depth(world_xz + step_m.xz, height + step_m.y / u_cloud_layer.y, banks, level + i / 2);
        total += reach_m * (QUALITY == 2 ? 1.0 : 1.4) * smoothstep(-0.1, 0.7, there);
    }
    return EXTINCTION_PER_M * total;
}

vec3 cloud_color(vec3 ray, float height, float depth, float shading) {
    float cosine = dot(ray, u_light_direction);
    // Light scattered once makes the silver lining. What is scattered many times goes far deeper,
    // and in all directions (after Wrenninge 2013).
    float lit = 0.7 * phase(0.75, cosine) * exp(-shading) + (0.17 + 0.5 * phase(0.4, cosine)) / (1.0 + shading * (0.12 + 0.035 * shading));
    vec3 ambient = mix(0.5 * u_cloud_ambient + 0.7 * ambient_light(vec3(0.0, -1.0, 0.0)), 1.1 * u_cloud_ambient, saturate(1.5 * height));
    return u_cloud_light * lit + ambient * (0.55 + 0.45 * exp(-max(depth, 0.0)));
}

// Under a closed deck, the light has come through the whole of it, and thin places glow.
vec3 deck_color(vec3 sky, vec2 world_xz, float level) {
    float banks = cloud_banks(world_xz);
    float depth = 0.5 * (cloud_depth(world_xz, 0.1, banks, level) + cloud_depth(world_xz, 0.4, banks, level + 1.0));
    return sky * (0.22 + 1.9 * exp(-0.36 * max(depth - 0.5 * eaten(world_xz, 0.0, level + 1.0), 0.0)));
}

void main() {
    vec3 ray = view_ray(), light = vec3(0.0);
    vec2 span_m = cloud_span_m(ray);
    o_light = vec4(0.0, 0.0, 0.0, 1.0);
    // Clouds behind the land are not marched, but for a margin that the blur reaches into.
    vec2 margin = 8.0 / vec2(textureSize(u_scene_distance, 0));
    float open_m = 0.0;
    for (int i = 0; i < 4; i++) open_m = max(open_m, textureLod(u_scene_distance, 0.5 * v_clip + 0.5 + margin * (vec2(i & 1, i >> 1) - 0.5), 0.0).r);
    if (span_m.x > min(open_m, FARTHEST_M)) return;
    // A whole level takes half the reads of one that lies between two.
    float level = round(max(log2(span_m.x * u_pixel_angle * 2.0 / (u_cloud_layer.w * sqrt(abs(ray.y) + 0.02))), 0.0));
    float through = 1.0, seen_m = span_m.x;
#if QUALITY == 0
    vec2 world_xz = u_eye.xz + ray.xz * span_m.x;
    float banks = cloud_banks(world_xz), depth = cloud_depth(world_xz, 0.15, banks, level) - 0.6 * eaten(world_xz, 0.15, level);
    through = exp(-5.0 * density_of(depth) * saturate(depth + 0.2));
    light = (1.0 - through) * cloud_color(ray, 0.3, depth, shading_depth(world_xz, 0.15, depth, banks, level) + 3.0 * max(depth, 0.0));
#else
    // Straight through the layer, fewer steps see all that there is.
    float length_m = min(span_m.y - span_m.x, 14.0 * u_cloud_layer.y), step_m = max(length_m, 2.5 * u_cloud_layer.y) / STEPS, weighted_m = 0.0;
    // Each pixel of a square of four starts its steps elsewhere. Blurring the four together hides the steps.
    ivec2 odd = ivec2(gl_FragCoord.xy) & 1;
    float along_m = span_m.x + step_m * (0.125 + 0.5 * (odd.x ^ odd.y) + 0.25 * odd.y);
    float end_m = span_m.x + length_m;
    for (; along_m < end_m && through > 0.02; along_m += step_m) {
        // Clear air is crossed in a loop of its own, which is cheap even where both sides of a branch are run.
        vec3 world;
        float height, depth, banks = cloud_banks(u_eye.xz + ray.xz * along_m);
        for (int i = 0; i < 12; i++) {
            world = u_eye + ray * along_m;
            height = (world.y + CURVATURE * along_m * along_m - u_cloud_layer.x) / u_cloud_layer.y;
            depth = cloud_depth(world.xz, height, banks, level);
            if (depth > -0.4 || along_m + step_m >= end_m || i == 11) break;
            along_m += step_m;
        }
        depth -= eaten(world.xz, height, level) * smoothstep(-0.4, -0.1, depth);
        if (depth <= 0.0) continue;
        float stopped = through * (1.0 - exp(-EXTINCTION_PER_M * density_of(depth) * step_m));
        light += stopped * cloud_color(ray, height, depth, shading_depth(world.xz, height, depth, banks, level));
        weighted_m += stopped * along_m;
        through -= stopped;
    }
    if (through == 1.0) return;
    seen_m = weighted_m / (1.0 - through);
    // What the march left off at is as good as nothing, even of the sun.
    float rest = saturate((through - 0.02) / 0.98);
    light *= (1.0 - rest) / (1.0 - through);
    through = rest;
#endif
    if (u_gloom > 0.0 && u_eye.y < u_cloud_layer.x + u_cloud_layer.y) {
        light = mix(light, (1.0 - through) * deck_color(sky_light(ray), u_eye.xz + ray.xz * seen_m, level), u_gloom);
    }
#ifdef WITH_HAZE
    vec3 air, clear;
    // The damp air that clouds stand in is hazier than the mean.
    air_between(ray, 1.7 * seen_m, air, clear);
    light = light * clear + air * (1.0 - through);
#endif
    o_light = mix(vec4(light, through), o_light, smoothstep(3e4, FARTHEST_M, seen_m));
}
#endif
