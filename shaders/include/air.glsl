// Aerial perspective: what the air between the eye and a thing takes from it, and adds.
#include "light.glsl"

// Extinction at sea level, per metre.
uniform vec3 u_rayleigh;
uniform vec3 u_mie;
uniform float u_haze;
// The fog's extinction per metre and its height; the murk's extinction; and the height of the floor.
uniform vec4 u_fog;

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

// The height at which a ray enters the air, and how far it then goes. A mirror's eye is under the water.
#ifdef MIRRORED
uniform vec4 u_water_body;

vec2 in_air_m(vec3 ray, float distance_m) { return vec2(u_water_body.x, max(distance_m - (u_water_body.x - u_eye.y) / max(ray.y, 1e-6), 0.0)); }
#else
vec2 in_air_m(vec3 ray, float distance_m) { return vec2(u_eye.y, distance_m); }
#endif

float through_fog(vec3 ray, float distance_m) {
    vec2 path_m = in_air_m(ray, distance_m) - vec2(u_fog.w, 0.0);
    float murk_m = column_m(path_m.x, ray.y, path_m.y, 0.4 * (u_cloud_layer.x - u_fog.w));
    return exp(-u_fog.x * column_m(path_m.x, ray.y, path_m.y, u_fog.y) - u_fog.z * murk_m);
}

void air_with_haze(vec3 ray, float distance_m, float haze, out vec3 light, out vec3 through) {
    vec2 path_m = in_air_m(ray, distance_m);
    float molecules_m = column_m(path_m.x, ray.y, path_m.y, RAYLEIGH_SCALE_M);
    through = exp(-haze * (u_rayleigh * molecules_m + u_mie * column_m(path_m.x, ray.y, path_m.y, MIE_SCALE_M)));
    // A little air glows with the light that falls on it here, which at dusk is far less than the horizon's.
    float cosine = dot(ray, u_light_direction);
    vec3 scattered = mix(vec3(0.06 + 0.06 * cosine * cosine), vec3(phase(0.6, cosine)), u_mie / (u_mie + u_rayleigh));
    vec3 near = (u_ambient + 0.5 * (u_light_low + u_light_high) * scattered) * (1.0 - through);
    // Much air gives the matching share of the sky, so that distant things fade into it exactly.
    vec3 far = sky_light(ray) * min((1.0 - through) / (1.0 - through_all_air(ray.y)), 1.0);
    light = mix(near, far, smoothstep(0.9, 0.3, through.g));
}

void air_between(vec3 ray, float distance_m, out vec3 light, out vec3 through) { air_with_haze(ray, distance_m, u_haze, light, through); }
