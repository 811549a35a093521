// The sea and the lakes: planes laid over the ground that shows through them.
#include "screen.glsl"
#include "light.glsl"

#ifdef FRAGMENT
// Clear coastal water, per metre.
const vec3 EXTINCTION = vec3(0.33, 0.065, 0.05);
const vec3 DEEP_ALBEDO = vec3(0.004, 0.028, 0.06);

uniform float u_rain;

// xy: the slope of the ripples. z: the variance of the slope in those too small for the pixel.
// `fetch` is 1 on the open sea, and less where the wind has had less water to work on.
vec3 ripples(vec2 world_xz, float pixel_m, float fetch) {
    float speed = length(u_wind), steepness = (0.012 + 0.03 * sqrt(speed)) * (0.5 + 0.5 * fetch);
    vec3 sum = vec3(0.0, 0.0, 0.0008 + 0.004 * u_rain);
    vec2 along = u_wind_prevailing;
    float wavelength_m = (4.0 + 2.5 * speed) * fetch;
    for (int i = 0; i < 3 + QUALITY; i++, wavelength_m *= QUALITY == 0 ? 0.2 : 0.34) {
        // Crests are long across their way. They move at the speed of deep-water waves, and swing as the wind does.
        mat2 wave_from_world = mat2(along.x, -0.45 * along.y, along.y, 0.45 * along.x);
        vec2 at = wave_from_world * (world_xz - 0.12 * u_wind_travel) / wavelength_m - vec2(u_clock_s / sqrt(wavelength_m), 0.0);
        float seen = smoothstep(1.0, 0.25, pixel_m / wavelength_m);
        sum += vec3(steepness * seen * value_noise(at).yz * wave_from_world, 0.6 * steepness * steepness * (1.0 - seen));
        along = mat2(0.8, 0.6, -0.6, 0.8) * (i % 2 == 0 ? along : u_wind_prevailing * mat2(0.28, 0.96, -0.96, 0.28));
    }
    return sum;
}

// The slope of the rings that raindrops make: in each cell of a few lattices, one spreads and fades.
vec2 rings(vec2 world_xz, float pixel_m) {
    vec2 slope = vec2(0.0);
    for (int i = 0; i < 3; i++) {
        vec2 at = world_xz / (0.9 - 0.17 * i) + 0.37 * i;
        ivec2 cell = ivec2(floor(at)) + 977 * i;
        float age = 1.1 * u_clock_s + 8.0 * hash(cell);
        cell += 31 * int(age);
        vec2 from_drop = fract(at) - 0.35 - 0.3 * vec2(hash(cell + 1), hash(cell + 2));
        float away = max(length(from_drop), 1e-4), ahead = away - 0.3 * fract(age);
        float falls = step(hash(cell + 3), 0.15 + u_rain);
        slope += falls * from_drop / away * sin(75.0 * ahead) * smoothstep(0.07, 0.0, abs(ahead)) * (1.0 - fract(age));
    }
    return 0.5 * slope * smoothstep(0.14, 0.02, pixel_m);
}

void main() {
    vec3 ray = view_ray();
    float bed_m = solid_distance_m(), surface_m = water_distance_m(ray);
    if (surface_m >= bed_m) discard;
    vec3 world = u_eye + ray * surface_m;
    float depth_m = min((bed_m - surface_m) * -ray.y, 1e3);

    float pixel_m = surface_m * u_pixel_angle / sqrt(max(-ray.y, 0.01));
    vec3 ripple = ripples(world.xz, pixel_m, world.y > u_sea_level_m + 0.05 && surface_m < 1e5 ? 0.2 : 1.0);
    if (u_rain > 0.0 && pixel_m < 0.14) ripple.xy += rings(world.xz, pixel_m);
    vec3 normal = normalize(vec3(-ripple.x, 1.0, -ripple.y));
    // Unseen ripples tilt toward the eye on average, so distant water is never a perfect mirror.
    float tilt = 1.4 * sqrt(ripple.z);
    float fresnel = 0.02 + 0.98 * pow(1.0 - saturate(dot(normal, -ray) + tilt), 5.0);
    vec3 mirrored = reflect(ray, normal);
    mirrored = normalize(vec3(mirrored.x, abs(mirrored.y) + tilt, mirrored.z));

    // Glitter: the share of facets that mirror the light, for Gaussian slopes (Cox and Munk 1954).
    vec3 direct = direct_light(world);
    vec3 halfway = normalize(u_light_direction - ray);
    float facing = max(dot(halfway, normal), 0.01), tangent2 = 1.0 / (facing * facing) - 1.0;
    float glint = 0.02 + 0.98 * pow(1.0 - saturate(dot(halfway, -ray)), 5.0);
    glint *= exp(-tangent2 / (2.0 * ripple.z)) / (8.0 * PI * ripple.z * max(-ray.y, 0.15));

    // Light goes down and comes back up, both ways bent toward the vertical.
    vec3 through = exp(-EXTINCTION * depth_m * 2.3);
    vec3 light = DEEP_ALBEDO * diffuse_light(vec3(0.0, 1.0, 0.0), direct, 1.0) * (1.0 - through) * (1.0 - fresnel);
    light += fresnel * sky_light(mirrored) + glint * direct;
    float wet = smoothstep(0.0, 0.1, depth_m);
    emit(light * wet, mix(vec3(1.0), through * (1.0 - fresnel), wet));
}
#endif
