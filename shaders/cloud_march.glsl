// Lights the low clouds. The result is their light, and in alpha the share of the sky that shows through.
#include "screen.glsl"
#include "air.glsl"

#ifdef FRAGMENT
uniform sampler3D u_billows;
// How far they have risen, in voxels.
uniform float u_billows_risen;
// The extinction of a voxel; the voxels that density rises over in a crisp edge and in a frayed one; and the height
// up to which edges are frayed.
uniform vec4 u_cloud_look;
uniform vec3 u_cloud_light;
uniform vec3 u_cloud_ambient;
uniform float u_cloud_haze;
uniform float u_gloom;

const vec2 FADING_M = vec2(5e4, 1.2e5);
// The billows reach no farther than this out of the smooth outline.
const float REACH = 1.0;
const int STEPS = QUALITY == 2 ? 48 : QUALITY == 1 ? 24 : 6;
const float STEP = QUALITY == 2 ? 0.3 : QUALITY == 1 ? 0.55 : 1.0;
const int LEAPS = QUALITY == 0 ? 7 : 10;

float frayed(float y) { return smoothstep(u_cloud_look.w, 0.0, y); }

// How far inside a cloud a point is, in voxels, as in `skybox/medium.rs`. Octaves narrower than `width` fade out.
float cloud_depth(vec3 at, float outline, float width, bool is_fine) {
    vec3 uv = vec3(at.x, at.z, at.y - u_billows_risen) / 12.0;
    const float HALF_TEXEL = 0.5 / 64.0;
    float large = textureLod(u_billows, uv + HALF_TEXEL, 0.0).r;
    float swell = 1.9 * saturate(1.5 - 0.75 * width) * (large - 0.5);
    if (is_fine) {
        float medium = textureLod(u_billows, 4.0 * uv.yzx + vec3(22.0, -22.0, 0.0) / 64.0 * large + HALF_TEXEL, 0.0).r;
        swell += 0.62 * saturate(1.5 - 3.0 * width) * (1.0 + 1.6 * frayed(at.y)) * (medium - 0.5);
    }
    return min(min(min(swell, 0.55 * swell + 0.04) + 0.36 * frayed(at.y), REACH) - outline, 2.2 * at.y + 0.4 * swell + 0.3);
}

// The optical depth toward the light: through the nearest billows, and through the rest, by looks at growing distances.
vec2 shading_depth(vec3 at, vec3 toward, float width) {
#if QUALITY == 0
    float outline = max(cloud_distance(at + 2.0 * toward), -at.y - 2.0 * toward.y);
    return u_cloud_look.x * vec2(saturate(0.6 - 0.5 * outline), 2.5 * max(0.4 - outline, 0.0));
#else
    vec3 close = at + 0.55 * toward;
    float near = saturate(0.3 + 1.4 * cloud_depth(close, cloud_distance(close), width, QUALITY == 2));
    float far = 0.0, reach = QUALITY == 2 ? 1.8 : 2.4;
    for (int i = 0; i < 1 + QUALITY; i++, reach *= QUALITY == 2 ? 2.4 : 3.2) {
        vec3 there = at + reach * toward;
        far += 0.85 * reach * saturate(0.35 - max(cloud_distance(there), -there.y) / (0.6 + 0.3 * reach));
    }
    return u_cloud_look.x * vec2(near, far);
#endif
}

// A fit to the skybox's multiple scattering.
vec3 cloud_color(float cosine, vec3 at, float outline, vec2 shading) {
    float depth = shading.x + shading.y;
    float low_orders = 0.45 * phase(0.85, cosine) * exp(-0.55 * depth) + (0.7 * phase(0.55, cosine) + 0.07) * exp(-0.225 * depth);
    float diffuse = 0.18 * (0.4 + 0.75 * exp(-0.5 * shading.x)) / (1.0 + shading.y * (0.09 + 0.003 * shading.y));
    float sky = 0.15 + 0.6 * smoothstep(0.0, 3.5, at.y + outline);
    vec3 under = ambient_light(vec3(0.0, -1.0, 0.0)) + 0.15 * u_cloud_ambient;
    return u_cloud_light * (low_orders + diffuse) + mix(under, u_cloud_ambient, sky);
}

// Under a closed deck, the light has come through the whole of it, and thin places glow.
vec3 deck_color(vec3 sky, vec3 at, float width) {
    vec3 within = vec3(at.x, u_cloud_voxels.z, at.z);
    float outline = 0.5 * (cloud_distance(within) + cloud_distance(within * vec3(1.0, 2.2, 1.0)));
    float depth = mix(-outline, cloud_depth(within, outline, width, QUALITY > 0), 0.3);
    return sky * (0.25 + 1.15 * exp(-0.5 * max(depth + 0.8, 0.0)));
}

void main() {
    vec3 ray = view_ray(), light = vec3(0.0);
    vec2 span_m = cloud_span_m(ray);
    o_light = vec4(0.0, 0.0, 0.0, 1.0);
    // Clouds behind the land are not marched, but for a margin that the blur reaches into.
    vec2 margin = 8.0 / vec2(textureSize(u_scene_distance, 0));
    float open_m = 0.0;
    for (int i = 0; i < 4; i++) open_m = max(open_m, textureLod(u_scene_distance, 0.5 * v_clip + 0.5 + margin * (vec2(i & 1, i >> 1) - 0.5), 0.0).r);
    if (span_m.x > min(open_m, FADING_M.y)) return;
    vec3 voxels_a_metre = 1.0 / u_cloud_layer.zwz, per_m = ray * voxels_a_metre;
    vec3 eye = vec3(layer_xz(u_eye.xz), (u_eye.y - u_cloud_layer.x) / u_cloud_layer.w).xzy;
    vec3 toward = normalize(u_light_direction * voxels_a_metre);
    vec3 bend = vec3(0.0, CURVATURE * (1.0 - ray.y * ray.y) / u_cloud_layer.w, 0.0);
    float cosine = dot(ray, u_light_direction), through = 1.0, seen_m = span_m.x;
    float width_a_metre = (QUALITY == 2 ? 1.0 : 2.0) * u_pixel_angle / u_cloud_layer.z;
    float voxel_m = 1.0 / length(per_m + 2.0 * bend * span_m.x), weighted_m = 0.0;
    // Each pixel of a square of four starts its steps elsewhere. Blurring the four together hides the steps.
    ivec2 odd = ivec2(gl_FragCoord.xy) & 1;
    float jitter = 0.125 + 0.5 * (odd.x ^ odd.y) + 0.25 * odd.y;
    float along_m = span_m.x + jitter * STEP * voxel_m, end_m = min(span_m.y, FADING_M.y);
    for (int i = 0; i < STEPS && along_m < end_m && through > 0.03; i++) {
        // Steps lengthen as they run out, and as pixels widen.
        float width = width_a_metre * along_m, stride = clamp(width, STEP, 1.5) * (1.0 + 3.0 * float(i * i) / float(STEPS * STEPS));
        // Clear air is crossed in a loop of its own, which is cheap even where both sides of a branch are run.
        vec3 at;
        float outline;
        for (int leap = 0; leap < LEAPS; leap++) {
            at = eye + (per_m + bend * along_m) * along_m;
            outline = cloud_distance(at);
            if (outline < 0.6 * REACH || along_m >= end_m || leap == LEAPS - 1) break;
            along_m += stride * ceil((outline - 0.6 * REACH) / stride) * voxel_m;
        }
        // A long step blurs the edge, outward as much as inward.
        float blur = min(0.5 * stride, 0.6), depth = cloud_depth(at, outline, width, QUALITY > 0) + 0.4 * blur, here_m = along_m;
        along_m += stride * voxel_m;
        if (depth <= 0.0 || here_m >= end_m) continue;
        float density = saturate(depth / (mix(u_cloud_look.y, u_cloud_look.z, frayed(at.y)) + blur));
        float stopped = through * (1.0 - exp(-u_cloud_look.x * density * density * stride));
        light += stopped * cloud_color(cosine, at, outline, shading_depth(at, toward, width));
        weighted_m += stopped * here_m;
        through -= stopped;
    }
    if (through == 1.0) return;
    seen_m = weighted_m / (1.0 - through);
    // What the march left off at is as good as nothing, even of the sun.
    float rest = saturate((through - 0.03) / 0.97);
    light *= (1.0 - rest) / (1.0 - through);
    through = rest;
    if (u_gloom > 0.0 && u_eye.y < u_cloud_layer.x + u_cloud_layer.y) {
        light = mix(light, (1.0 - through) * deck_color(sky_light(ray), eye + per_m * seen_m, width_a_metre * seen_m), u_gloom);
    }
#ifdef WITH_HAZE
    vec3 air, clear;
    air_with_haze(ray, seen_m, u_cloud_haze, air, clear);
    light = light * clear + air * (1.0 - through);
#endif
    o_light = mix(vec4(light, through), o_light, smoothstep(FADING_M.x, FADING_M.y, seen_m));
}
#endif
