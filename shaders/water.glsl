// The sea and the lakes: planes laid over the ground that shows through them.
#include "screen.glsl"
#include "light.glsl"

#ifdef FRAGMENT
// Clear coastal water, per metre.
const vec3 EXTINCTION = vec3(0.33, 0.065, 0.05);
const vec3 DEEP_ALBEDO = vec3(0.004, 0.028, 0.06);

// xy: the slope of the ripples. z: the variance of the slope in those too small for the pixel.
vec3 ripples(vec2 world_xz, float pixel_m) {
    vec3 sum = vec3(0.0, 0.0, 0.0015);
    vec2 along = vec2(0.8, 0.6);
    float wavelength_m = 19.0;
    for (int i = 0; i < 3 + QUALITY; i++, wavelength_m *= QUALITY == 0 ? 0.2 : 0.34) {
        // Crests are long across their way, and move at the speed of deep-water waves.
        mat2 wave_from_world = mat2(along.x, -0.45 * along.y, along.y, 0.45 * along.x);
        vec2 at = wave_from_world * world_xz / wavelength_m - vec2(u_clock_s * 1.25 / sqrt(wavelength_m), 0.0);
        float seen = smoothstep(1.0, 0.25, pixel_m / wavelength_m);
        sum += vec3(0.07 * seen * value_noise(at).yz * wave_from_world, 0.003 * (1.0 - seen));
        along = mat2(0.8, 0.6, -0.6, 0.8) * along * vec2(1.0, i % 2 == 0 ? -1.0 : 1.0);
    }
    return sum;
}

void main() {
    vec3 ray = view_ray();
    float bed_m = solid_distance_m(), surface_m = water_distance_m(ray);
    if (surface_m >= bed_m) discard;
    vec3 world = u_eye + ray * surface_m;
    float depth_m = min((bed_m - surface_m) * -ray.y, 1e3);

    vec3 ripple = ripples(world.xz, surface_m * u_pixel_angle / sqrt(max(-ray.y, 0.01)));
    vec3 normal = normalize(vec3(-ripple.x, 1.0, -ripple.y));
    // Unseen ripples tilt toward the eye on average, so distant water is never a perfect mirror.
    float tilt = sqrt(ripple.z);
    float fresnel = 0.02 + 0.98 * pow(1.0 - saturate(dot(normal, -ray) + tilt), 5.0);
    vec3 mirrored = reflect(ray, normal);
    mirrored = normalize(vec3(mirrored.x, abs(mirrored.y) + tilt, mirrored.z));

    // Glitter: the share of facets that mirror the light, for Gaussian slopes (Cox and Munk 1954).
    float lit = lit_share(world);
    vec3 halfway = normalize(u_light_direction - ray);
    float facing = max(dot(halfway, normal), 0.01), tangent2 = 1.0 / (facing * facing) - 1.0;
    float glint = 0.02 + 0.98 * pow(1.0 - saturate(dot(halfway, -ray)), 5.0);
    glint *= exp(-tangent2 / (2.0 * ripple.z)) / (8.0 * PI * ripple.z * max(-ray.y, 0.15));

    // Light goes down and comes back up, both ways bent toward the vertical.
    vec3 through = exp(-EXTINCTION * depth_m * 2.3);
    vec3 light = DEEP_ALBEDO * diffuse_light(vec3(0.0, 1.0, 0.0), lit, 1.0) * (1.0 - through) * (1.0 - fresnel);
    light += fresnel * sky_light(mirrored) + glint * lit * u_light;
    float wet = smoothstep(0.0, 0.1, depth_m);
    emit(light * wet, mix(vec3(1.0), through * (1.0 - fresnel), wet));
}
#endif
