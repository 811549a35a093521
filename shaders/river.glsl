// Running water, blended over the picture. It does its own test of depth, since the ground's mesh is off by a few pixels.
#include "ribbon.glsl"

#ifdef VERTEX
out vec3 v_offset, v_place;
out vec2 v_along;
// Depth, speed, foam and opacity.
out vec4 v_water;

void main() {
    v_offset = ribbon_corner(1.3, v_place, v_along);
    v_water = a_values;
    gl_Position = u_clip_from_offset * vec4(v_offset, 1.0);
}
#else
#include "pixel.glsl"
#include "canopy.glsl"
#include "cascades.glsl"
#include "ripples.glsl"
#include "water_light.glsl"

in vec3 v_offset, v_place;
in vec2 v_along;
in vec4 v_water;
layout(location = 0) out vec4 o_light;
layout(location = 0, index = 1) out vec4 o_through;

// A pattern is carried along for this long, while another takes its place (Vlachos 2010).
const float CARRIED_S = 1.6;

const vec3 SILT = vec3(0.022, 0.04, 0.03);

struct Current {
    // Across the river, and along it.
    vec2 slope;
    // About 0: where foam gathers.
    float lace;
    // The share of the ripples that is too fine for the pixel.
    float unseen;
};

// `at_m` is across and along, and `size_m` that of the largest boils.
Current current(vec2 at_m, float speed, float size_m, float footprint_m) {
    Current sum = Current(vec2(0.0), 0.0, 0.0);
    float texels = textureSize(u_ripples, 0).x, time = u_clock_s / CARRIED_S + value_noise(at_m / (3.0 * size_m)).x;
    for (int turn = 0; turn < 2; turn++) {
        float age = fract(time + 0.5 * turn), weight = sqrt(1.0 - abs(2.0 * age - 1.0));
        vec2 carried_m = at_m - vec2(0.0, speed * CARRIED_S * (age - 0.5)) + 13.7 * mod(floor(time + 0.5 * turn), 16.0) + 5.1 * turn;
        float tile_m = 7.0 * size_m;
        for (int i = 0; i < (QUALITY == 0 ? 1 : 2); i++, tile_m *= 0.29) {
            float level = max(log2(footprint_m * texels / tile_m), 0.0), seen = smoothstep(5.0, 3.0, level);
            vec4 wave = weight * seen * 7.0 * (textureLod(u_ripples, vec3(carried_m.yx * vec2(0.75, 1.0) / tile_m, u_clock_s / (0.5 * sqrt(tile_m))), level) - 0.5);
            sum.slope += wave.yx;
            sum.lace += 0.04 * wave.z;
            sum.unseen = saturate(level / 4.5);
        }
        // Long streaks, torn into ever finer lace. Each octave bends the next.
        vec2 bent_m = carried_m;
        for (int i = 0; i < 4 + QUALITY; i++) {
            float cell_m = 1.6 * size_m * exp2(-1.25 * i), seen = smoothstep(1.6 * cell_m, 0.4 * cell_m, footprint_m);
            vec3 noise = value_noise(bent_m * vec2(1.0, 0.22 + 0.17 * i) / cell_m);
            sum.lace += weight * seen * (0.55 - 0.04 * i) * (i == 0 ? noise.x - 0.5 : 0.36 - abs(2.0 * noise.x - 1.0));
            bent_m += 0.22 * cell_m * noise.zy;
        }
    }
    return sum;
}

// The sky, or the land if that is in the way. A river lies at every level, so no one mirror could serve it.
vec3 reflected(vec3 world, vec3 toward) {
    vec3 light = sky_light(toward);
#ifdef WITH_REFLECTIONS
    const int STEPS = 6 + 3 * QUALITY;
    float along_m = 1.5 * u_cell_m.x, growth = pow(0.25 * u_map_size_m.x / along_m, 1.0 / (STEPS - 1)), hidden = 0.0;
    vec3 hit = world;
    for (int i = 0; i < STEPS; i++, along_m *= growth) {
        vec3 at = world + along_m * toward;
        float ground_m = textureLod(u_heights, map_place(at.xz).xy, 0.0).r, under = smoothstep(-0.015, 0.015, (ground_m - at.y) / along_m);
        hit = under > hidden + 0.2 ? vec3(at.x, ground_m, at.z) : hit;
        hidden = max(hidden, under);
    }
    vec4 place = map_place(hit.xz);
    vec3 normal = land_normal(textureLod(u_normals, place.xy, 1.0).rgb, place);
    vec3 land = textureLod(u_ground_color, place.xy, 1.0).rgb * diffuse_light(normal, u_light_low * land_unshadowed(hit.xz), 0.8);
    light = mix(light, land, 0.92 * hidden);
#ifdef WITH_CANOPY
    // The crowns that the ray passes through, before it is above them.
    float step_m = 0.4 * u_canopy_sizes_m.y, depth = 0.0;
    for (int i = 1; i < STEPS; i++) {
        vec3 at = world + step_m * i * toward;
        vec4 form = canopy_at(at.xz, 1, 0.3 * step_m);
        float share = (at.y - textureLod(u_heights, map_place(at.xz).xy, 0.0).r) / (u_canopy_sizes_m.x * form.r + 1e-6);
        depth += 1.6 * MOST_AREA * form.a * smoothstep(1.0, 0.7, share);
    }
    vec3 root = canopy_at(world.xz + step_m * toward.xz, 0, step_m).rgb;
    vec3 crowns = root * root * diffuse_light(normalize(vec3(-toward.x, 0.5, -toward.z)), 0.5 * u_light_low * land_unshadowed(world.xz), 0.7);
    light = mix(crowns, light, exp(-depth));
#endif
#endif
    return light;
}

void main() {
    vec3 ray = is_orthographic() ? vec3(0.0, -1.0, 0.0) : normalize(v_offset), world = u_eye + v_offset;
    vec3 sheet = normalize(cross(dFdx(v_offset), dFdy(v_offset)));
    sheet *= sign(sheet.y);
    float surface_m = ray_length_m(v_offset), pixel_m = pixel_at_m(v_offset), facing = max(dot(sheet, -ray), 0.03);
    float half_m = v_place.z, across = v_place.x / half_m, blur = fwidth(across), footprint_m = pixel_m / sqrt(facing);
    float bed_m = texelFetch(u_bed_distance, ivec2(gl_FragCoord.xy), 0).r;

    // Close by, the ground that is drawn gives the depth and the shore. From afar, the river's own section does.
    float far = smoothstep(0.06, 0.5, pixel_m / v_water.x), seen_m = (bed_m - surface_m) * facing;
    float leeway_m = far * pixel_m * (3.0 * facing / max(facing, 0.1) + 8.0 * facing);
    float section_m = v_water.x * saturate(1.0 - across * across * smoothstep(1.0, 0.2, blur));
    float depth_m = mix(clamp(seen_m, 0.0, 3.0 * v_water.x), section_m, far);
    // Boulders and banks hide some of a steep stream.
    float shown = 1.0 - 0.8 * saturate(1.5 * v_water.z) * value_noise(vec2(v_place.y / (4.0 * half_m + 6.0), sign(across) + 4.5)).x;
    float within = mix(smoothstep(1.3, 1.1, abs(across)), saturate((shown - abs(across)) / blur + 0.5), far);
    // One that is thinner than a pixel is drawn wider, and as much fainter.
    within = mix(within, pow(saturate(2.0 * shown / blur), 0.6), smoothstep(0.8, 2.0, blur));
    float cover = v_water.w * within * smoothstep(0.0, 0.02 + 0.3 * leeway_m, seen_m + leeway_m);
    cover *= 1.0 - backdrop(world.xz);
    if (cover <= 0.0 || is_cut_away(world.xz)) discard;

    // The water is slower by its banks. Its foam gathers in steps and riffles.
    float speed = v_water.y * (1.0 - 0.5 * saturate(across * across)), size_m = 0.35 * sqrt(half_m) + 0.1;
    float steps = value_noise(vec2(0.6 * across, v_place.y / (1.6 * half_m + 1.0))).x;
    float reaches = value_noise(vec2(v_place.y / 47.0, 0.5)).x, pools = value_noise(vec2(v_place.y / 13.0, 7.5)).x;
    float white = v_water.z * mix(0.25 + 1.5 * steps * steps, 0.75, smoothstep(0.6, 3.0, footprint_m / half_m));
    white = saturate(white * mix(1.0, 0.1 + 2.0 * smoothstep(0.25, 0.8, 0.5 * (reaches + pools)), far * smoothstep(40.0, 15.0, footprint_m)));
    Current flow = current(v_place.xy, speed, size_m, footprint_m);
    float rough = 0.012 + 0.012 * speed + 0.1 * white;
    vec2 along = normalize(v_along), slope = rough * (flow.slope.x * vec2(-along.y, along.x) + flow.slope.y * along);
    for (int wet = 0; wet < int(ceil(u_rain)); wet++) slope += rings(world.xz, footprint_m);
    vec3 level = normalize(mix(vec3(0.0, 1.0, 0.0), sheet, smoothstep(0.2, 0.6, v_water.z))), normal = normalize(level - vec3(slope.x, 0.0, slope.y));
    float variance = 4e-4 + 2.0 * rough * rough * flow.unseen, tilt = 1.2 * sqrt(variance);
    float fresnel = 0.02 + 0.98 * pow(1.0 - saturate(dot(normal, -ray) + tilt), 5.0);
    vec3 toward = reflect(ray, normal);
    toward = normalize(vec3(toward.x, abs(toward.y) + 0.5 * tilt, toward.z));

    vec3 sun = direct_light(world), direct = sun * unshadowed(v_offset + vec3(0.0, leeway_m, 0.0), level, 1 + QUALITY);
    vec2 uv = gl_FragCoord.xy / u_picture_size;
    vec4 clip = u_clip_from_offset * vec4(v_offset + 0.5 * vec3(slope.x, 0.4 * slope.y, slope.y) * min(depth_m, 2.0), 1.0);
    vec2 bent = 0.5 + 0.5 * clip.xy / clip.w;
    vec3 bed = textureLod(u_bed_color, textureLod(u_bed_distance, bent, 0.0).r > surface_m ? bent : uv, 0.0).rgb;
    // Wet stones are darker, and running water carries more silt than still does.
    vec3 through = transmittance(depth_m * (1.3 + 3.0 * far)) * exp(-depth_m * vec3(0.8, 0.9, 1.3) * (1.0 + far));
    vec3 within_water = diffuse_light(level, mix(sun * land_unshadowed(world.xz), direct, 0.5), 1.0);
    vec3 light = mix(u_water_color, SILT, 0.4) * within_water * (1.0 - through) + 0.55 * bed * through;
    light = mix(light, reflected(world, toward), max(fresnel, 0.04));
    // From afar a stream is known by the bright, low sky on it, which its ripples catch and a level sheet would not.
    light += 0.24 * far * (1.0 - 0.7 * saturate(2.0 * v_water.z)) * smoothstep(0.03, 0.6, blur) * sky_light(normalize(vec3(toward.x, 0.35, toward.z + 1e-3)));
    light += glitter(normal, ray, variance) * direct * (1.0 - 0.8 * far);

    float amount = min(u_foam * 1.5, 1.0) * (white + 0.02 * smoothstep(0.3, 2.0, speed) + 0.04 * speed * smoothstep(0.06, 0.0, depth_m) * (1.0 - far));
    float froth = smoothstep(0.0, 1.1, flow.lace + 1.5 * sqrt(amount) - 0.72) * saturate(10.0 * amount);
    froth = mix(froth, 0.7 * amount, smoothstep(0.15 * size_m, 1.5 * size_m, footprint_m));
    // Bubbles under the surface make the water milky.
    light = mix(light, vec3(0.3, 0.42, 0.4) * within_water, 0.55 * amount * (1.0 - far));
    light = mix(light, 0.8 * diffuse_light(normal, direct, 0.95), saturate(froth));
    // White water has a ragged edge.
    cover *= mix(1.0, smoothstep(0.0, 0.1, depth_m + 0.15 * flow.lace - 0.02), (1.0 - far) * saturate(3.0 * white));
    o_light = vec4(min(light, 6e4) * cover, 0.0);
    o_through = vec4(1.0 - cover);
}
#endif
