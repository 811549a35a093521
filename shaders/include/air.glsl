// Aerial perspective: what the air between the eye and a thing takes from it, and adds.
#include "light.glsl"

// Extinction at sea level, per metre.
uniform vec3 u_rayleigh;
uniform vec3 u_mie;
uniform float u_haze;

const float RAYLEIGH_SCALE_M = 8000.0;
const float MIE_SCALE_M = 1200.0;

// The metres at full density along a ray through a medium that thins exponentially above height 0.
float column_m(float from_m, float up, float distance_m, float scale_m) {
    // The clamps keep the exponentials finite far above and far below the layer.
    vec2 ends = clamp(vec2(from_m, from_m + up * distance_m) / scale_m, -2.0, 60.0);
    float rise = up * distance_m / scale_m;
    return distance_m * (abs(rise) < 0.01 ? exp(-ends.x) : abs((exp(-ends.x) - exp(-ends.y)) / rise));
}

// The share of light from space that gets through the whole atmosphere.
vec3 through_all_air(float up) {
    return exp(-(u_rayleigh * RAYLEIGH_SCALE_M + u_mie * MIE_SCALE_M) / (max(up, 0.0) + 0.025 * exp(-11.0 * max(up, 0.0))));
}

void air_between(vec3 ray, float distance_m, out vec3 light, out vec3 through) {
    float molecules_m = column_m(u_eye.y, ray.y, distance_m, RAYLEIGH_SCALE_M);
    through = exp(-u_haze * (u_rayleigh * molecules_m + u_mie * column_m(u_eye.y, ray.y, distance_m, MIE_SCALE_M)));
    // The sky is the air's own light, so part of the air gives part of the sky. Near air is judged
    // from a little above the horizon, whose glow at dusk comes from far away.
    float up = max(ray.y, 0.1 * through.g);
    vec3 toward = vec3(normalize(ray.xz + 1e-6) * sqrt(1.0 - min(up * up, 1.0)), up).xzy;
    light = sky_light(toward) * min((1.0 - through) / (1.0 - through_all_air(up)), 1.0);
}
