// Mist that lies in the valleys, under a ceiling that follows the land.
#define MEDIUM
#include "screen.glsl"
#include "light.glsl"

#ifdef FRAGMENT
// The ceiling, and the depth under it over which the mist thickens.
uniform sampler2D u_mist;
// The highest ceiling, the extinction of thick mist for each metre, and the width of its billows.
uniform vec3 u_mist_look;

const int STEPS = 8 + 8 * QUALITY;

// How far under the ceiling a place is, in depths of that soft top.
float sunk(vec3 world) {
    vec2 local = textureLod(u_mist, map_place(world.xz).xy, 0.0).rg;
    vec2 at = (world.xz - 0.3 * u_wind_travel) / u_mist_look.z;
    float billows = value_noise(at).x + 0.5 * value_noise(2.7 * at.yx + 5.0).x - 0.9;
    return (local.x - world.y) / local.y + 1.1 * billows;
}

// The integral of a density that rises from 0 to 1 as x does, and then stays.
float ramp_integral(float x) { return 0.5 * saturate(x) * saturate(x) + max(x - 1.0, 0.0); }

void main() {
    vec3 ray = view_ray();
    float to_ceiling_m = (u_mist_look.x - u_eye.y) / (abs(ray.y) < 1e-5 ? 1e-5 : ray.y);
    float from_m = ray.y < 0.0 ? max(to_ceiling_m, 0.0) : 0.0;
    float end_m = min(min(scene_distance_m(), ray.y < 0.0 ? NOTHING_M : to_ceiling_m), from_m + 3.0 * u_map_size_m.x);
    if (end_m <= from_m) discard;
    // With the depth linear along each step, the steps need no jitter.
    float step_m = (end_m - from_m) / STEPS, before = sunk(u_eye + ray * from_m), thick_m = 0.0, weighted_m = 0.0;
    for (int i = 1; i <= STEPS; i++) {
        float along_m = from_m + step_m * i, after = sunk(u_eye + ray * along_m), change = after - before;
        float mean = abs(change) > 1e-3 ? (ramp_integral(after) - ramp_integral(before)) / change : saturate(after);
        weighted_m += along_m * (exp(-u_mist_look.y * thick_m) - exp(-u_mist_look.y * (thick_m + mean * step_m)));
        thick_m += mean * step_m;
        before = after;
    }
    float through = exp(-u_mist_look.y * thick_m);
    vec3 seen = u_eye + ray * weighted_m / max(1.0 - through, 1e-4);
    vec3 direct = direct_light(seen) * mix(0.15, 1.0, land_unshadowed(seen.xz));
    float scattered = 0.08 + 0.2 * saturate(u_light_direction.y) + 0.4 * phase(0.6, dot(ray, u_light_direction));
    emit((1.0 - through) * (0.95 * ambient_light(vec3(0.0, 1.0, 0.0)) + scattered * direct), vec3(through));
}
#endif
