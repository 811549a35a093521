// Four layers of streaks, each on a double cone round the eye whose axis is the way that the rain
// falls (Wang and Wade 2004). The cones' tips keep the rain looking right from below and above.
#define MEDIUM
#include "screen.glsl"
#include "light.glsl"

#ifdef FRAGMENT
uniform mat3 u_cone_from_world;
uniform float u_rain;
uniform float u_rain_speed;

// Each cone is this many times as tall as it is wide.
const float TALL = 3.0;

// How much of the pixel one layer covers. `place` is the share of a turn and the metres along the axis.
float streaks(int layer, vec2 place, float radius_m, float pixel_turns) {
    int columns = int(170.0 * pow(1.55, float(layer)));
    float across = place.x * columns, width = pixel_turns * columns;
    int column = int(floor(across)) % columns + 4096 * layer;
    // A streak is as long as a drop falls while the eye takes it in.
    float length_m = u_rain_speed * (0.018 + 0.02 * u_rain) * (1.0 + 0.45 * layer), spacing_m = 3.0 * length_m;
    float along = place.y / spacing_m + u_clock_s * u_rain_speed * (0.8 + 0.4 * hash(ivec2(column, -1))) / spacing_m + hash(ivec2(column, -2));
    int drop = int(floor(along));
    if (hash(ivec2(column, drop)) > 0.12 + 0.8 * u_rain) return 0.0;
    float off = abs(fract(across) - 0.2 - 0.6 * hash(ivec2(drop, column)));
    float thick = (0.0006 + 0.0012 * u_rain) / (2.0 * PI * radius_m) * columns;
    // Thinner than a pixel, a streak grows fainter and not narrower.
    float cover = saturate(1.0 - off / max(width, thick)) * min(0.35 + thick / width, 1.0);
    return cover * smoothstep(0.24, 0.04, abs(fract(along) - 0.5)) * (0.4 + 0.6 * hash(ivec2(drop + 7, column)));
}

void main() {
    vec3 ray = view_ray(), local = u_cone_from_world * ray;
    float solid_m = scene_distance_m(), level = max(length(local.xz), 1e-4);
    float turn = atan(local.z, local.x) / (2.0 * PI) + 0.5, radius_m = 1.6, through = 1.0;
    for (int layer = 0; layer < 4; layer++, radius_m *= 2.4) {
        float distance_m = radius_m / (level + abs(local.y) / TALL);
        float cover = streaks(layer, vec2(turn, local.y * distance_m), radius_m, u_pixel_angle / (2.0 * PI * level));
        through *= 1.0 - 0.42 * cover * smoothstep(0.8, 1.2, solid_m / distance_m) * smoothstep(0.05, 0.35, level);
    }
    // A drop is a wide lens, which shows mostly the sky.
    emit((1.0 - through) * (1.35 * ambient_light(vec3(0.0, 1.0, 0.0)) + 0.1 * u_light_low), vec3(through));
}
#endif
