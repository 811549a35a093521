// One body of water, as a plane across the whole picture. With OUTLINE it only marks its pixels' depths.
#include "waters.glsl"

// Its level, and its index among the lakes or -1 for the sea.
uniform vec4 u_water_body;

#ifdef VERTEX
invariant gl_Position;

void main() {
    vec2 clip = vec2(gl_VertexID & 1, gl_VertexID >> 1) * 4.0 - 1.0;
    // A plane's depth is linear across the picture, and passes the far plane at the horizon. It is
    // brought a little nearer, since depths are coarse and the fragment stage decides exactly.
    float nearness = 1.02 * (u_ray_from_clip * vec3(clip, 1.0)).y / (u_water_body.x - u_eye.y);
    gl_Position = vec4(clip, 1.0 + u_clip_from_offset[3].z * nearness, 1.0);
    if (is_orthographic()) gl_Position.z = (u_clip_from_offset * vec4(0.0, 0.999 * (u_water_body.x - u_eye.y), 0.0, 1.0)).z;
}
#else
#include "pixel.glsl"

float to_surface_m(vec3 ray) { return min((u_water_body.x - u_eye.y) / min(ray.y, -1e-9), 0.5 * NOTHING_M); }

#ifdef OUTLINE
void main() {
    vec3 ray = ray_at(gl_FragCoord.xy);
    float surface_m = to_surface_m(ray);
    vec2 world_xz = u_eye.xz + ray_start(gl_FragCoord.xy).xz + ray.xz * surface_m, uv = map_place(world_xz).xy;
    if (surface_m >= scene_distance_m() || is_cut_away(world_xz)) discard;
    if (u_water_body.y >= 0.0 && !(near_lake(int(max(u_water_body.y, 0.0)), uv) && near_water(uv))) discard;
}
#else
#include "cascades.glsl"
#include "ripples.glsl"
#include "water_light.glsl"

layout(location = 0) out vec4 o_light;
layout(location = 1) out vec4 o_distance_m;

#ifdef REFLECTING
uniform sampler2D u_mirror_color;
uniform sampler2D u_mirror_distance;
uniform mat4 u_mirror_clip_from_offset;

vec2 in_mirror(vec3 offset) {
    vec4 clip = u_mirror_clip_from_offset * vec4(offset, 1.0);
    return 0.5 + 0.5 * clip.xy / max(clip.w, 1e-6);
}

// What is seen from the water along `toward`, smeared up and down by ripples too fine to see.
vec4 reflection(vec3 ray, float surface_m, vec3 toward, float blur) {
    // The mirror's eye is as far under the water as the real one is over it.
    vec3 from = ray * vec3(1.0, -1.0, 1.0) * surface_m;
    // Close by, the distance is read where the ripple looks, or a hill's outline would be ruled across the waves.
    float beyond_m = clamp(textureLod(u_mirror_distance, in_mirror(from + 4.0 * surface_m * smoothstep(800.0, 200.0, surface_m) * toward), 0.0).r - surface_m, 0.4 * surface_m, 1e3 * surface_m);
    const int TAPS = 2 + 2 * QUALITY;
    vec2 low = in_mirror(from + beyond_m * vec3(toward.x, max(toward.y - blur, 0.0), toward.z));
    vec2 high = in_mirror(from + beyond_m * (toward + vec3(0.0, blur, 0.0)));
    float start = fract(dot(floor(gl_FragCoord.xy), vec2(0.7548777, 0.5698403)));
    vec4 sum = vec4(0.0);
    for (int i = 0; i < TAPS; i++) sum += min(textureLod(u_mirror_color, mix(low, high, (i + 0.25 + 0.5 * start) / TAPS), 0.0), 30.0);
    // Rough water draws on more of the sky than these taps span, and each cloud would be a streak.
    float lost = 0.7 * smoothstep(0.02, 0.07, blur) * smoothstep(3.0 * surface_m, 30.0 * surface_m, beyond_m);
    return mix(sum / TAPS, vec4(sky_light(toward), 0.0), max(lost, smoothstep(1.0, 1.25, 0.5 * (low.y + high.y))));
}
#else
vec4 reflection(vec3 ray, float surface_m, vec3 toward, float blur) { return vec4(sky_light(toward), 0.0); }
#endif

// Lines of foam that run up to the shore, torn into lace. `shore_m` is the distance to it.
float foam(vec2 world_xz, float shore_m, float pixel_m, float fetch, float crowding) {
    float reach_m = (2.5 + 1.3 * length(u_wind)) * fetch * fetch, out_by = shore_m / reach_m;
    float swell = fract(1.6 * sqrt(out_by) + 0.11 * u_clock_s + 1.4 * value_noise(world_xz / 19.0).x);
    float amount = smoothstep(0.0, 0.04, swell) * (1.0 - swell) * (1.0 - swell) * smoothstep(1.6, 0.2, out_by) + 0.7 * smoothstep(0.1, 0.0, out_by);
    float lace = 1.0 - 1.6 * abs(crowding) - abs(value_noise(world_xz * 2.3 + 3.0 * crowding).x - 0.5);
    amount *= u_foam * (0.3 + 1.2 * fetch);
    return mix(smoothstep(0.0, 0.45, amount + lace - 1.0) * saturate(4.0 * amount), 0.8 * saturate(amount), smoothstep(0.15, 1.0, pixel_m));
}

void main() {
    vec3 ray = ray_at(gl_FragCoord.xy);
    float surface_m = to_surface_m(ray), fetch = u_water_body.y < 0.0 ? 1.0 : 0.25;
    vec3 offset = ray_start(gl_FragCoord.xy) + ray * surface_m, world = u_eye + offset;
    // Here and there dry land has the very depth that the outline gave to water. With no depth, it shows as it is.
    float bed_m = texelFetch(u_bed_distance, ivec2(gl_FragCoord.xy), 0).r, depth_m = clamp((bed_m - surface_m) * -ray.y, 0.0, 1e3);
    float pixel_m = surface_m * u_pixel_angle / sqrt(max(-ray.y, 0.01));

    Ripples ripple = ripples(world.xz, pixel_m, fetch);
    vec3 normal = normalize(vec3(-ripple.slope.x, 1.0, -ripple.slope.y));
    // Unseen ripples tilt toward the eye on average, so distant water is never a perfect mirror.
    float tilt = 1.4 * sqrt(ripple.unseen);
    float fresnel = 0.02 + 0.98 * pow(1.0 - saturate(dot(normal, -ray) + tilt), 5.0);
    vec3 toward = reflect(ray, normal);
    toward = normalize(vec3(toward.x, abs(toward.y) + tilt * smoothstep(3.0 * tilt, 0.0, -ray.y), toward.z));

    vec3 sun = direct_light(world), direct = sun * unshadowed(offset, vec3(0.0, 1.0, 0.0), 1 + QUALITY);
    float glint = glitter(normal, ray, ripple.unseen + 3e-4);

    // Ripples bend the view of the bed, but must not fetch anything that is in front of the water.
    vec2 uv = gl_FragCoord.xy / u_picture_size, bend_m = (0.25 * ripple.slope + 0.03 * ripple.shift) * min(depth_m, 3.0);
    vec4 clip = u_clip_from_offset * vec4(offset + vec3(bend_m.x, 0.4 * bend_m.y, bend_m.y), 1.0);
    vec2 bent = 0.5 + 0.5 * clip.xy / clip.w;
    vec4 bed = textureLod(u_bed_color, textureLod(u_bed_distance, bent, 0.0).r > surface_m ? bent : uv, 0.0);
    vec3 through = transmittance(depth_m);
    // Where the surface is crowded into a crest, it is a lens that gathers the sun on the bed.
    bed *= 1.0 + ripple.lens * smoothstep(0.0, 0.5, depth_m) * smoothstep(0.0, 2.0, luminance(direct));
    vec3 lit = diffuse_light(vec3(0.0, 1.0, 0.0), direct, 1.0);
    // Light spreads far under water, so shadows in it are soft and shallow.
    vec3 within = diffuse_light(vec3(0.0, 1.0, 0.0), sun * (0.3 + 0.7 * land_unshadowed(world.xz)), 1.0);
    vec4 light = vec4(u_water_color * within * (1.0 - through), 0.0) + bed * vec4(through, through.g);
    float wet = smoothstep(0.0, 0.06, depth_m);
    light = mix(light, reflection(ray, surface_m, toward, 1.3 * tilt), fresnel * wet) + vec4(glint * direct * wet, 0.0);

    vec4 place = map_place(world.xz);
    vec3 shore = land_normal(textureLod(u_normals, place.xy, 0.0).rgb, place);
    float froth = foam(world.xz, depth_m / (length(shore.xz) + 0.015), pixel_m, fetch, ripple.crowding);
    o_light = min(mix(light, vec4(0.8 * lit, 0.0), froth * smoothstep(0.0, 0.008, depth_m)), 6e4);
    o_distance_m = vec4(min(surface_m, bed_m));
}
#endif
#endif
