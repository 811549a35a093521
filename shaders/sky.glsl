// The sky, the sun and the moon, wherever no opaque surface was drawn.
#define MEDIUM
#include "screen.glsl"
#include "light.glsl"
#include "moon.glsl"

#ifdef FRAGMENT
uniform vec3 u_sun_direction;
uniform vec3 u_sunlight;
uniform vec3 u_moon_color;

const float SUN_RADIUS = 0.007;

// The disc, far dimmer than the real one so that it keeps its colour as it sets, and the glare that the eye adds.
vec3 sun(vec3 ray) {
    float away = distance(ray, u_sun_direction);
    float disc = saturate((SUN_RADIUS - away) / u_pixel_angle + 0.5);
    return u_sunlight * (40.0 * disc + 1.2 * exp(-away / 0.009) * step(away, 0.1));
}

vec3 moon(vec3 ray) {
    float cover = on_moon(ray);
    if (cover == 0.0) return vec3(0.0);
    vec3 across = (ray - u_moon_direction) / MOON_RADIUS;
    float facing = sqrt(max(1.0 - dot(across, across), 0.0));
    float lit = max(dot(across - facing * u_moon_direction, u_sun_direction), 0.0);
    vec3 east = normalize(cross(u_moon_direction, vec3(0.0, 1.0, 1e-4)));
    vec2 face = vec2(dot(across, east), dot(across, cross(east, u_moon_direction)));
    float seas = smoothstep(0.45, 0.75, 0.7 * value_noise(2.2 * face + 7.0).x + 0.3 * value_noise(6.0 * face).x);
    // Dust is as bright at the limb as in the middle (Lommel and Seeliger); the dark side has earthshine.
    return cover * u_moon_color * (1.0 - 0.55 * seas) * (2.0 * lit / (lit + facing + 0.05) + 0.003);
}

void main() {
    vec3 ray = view_ray();
#ifdef MIRRORED
    // Water works out the glitter of the sun and the moon for itself.
    emit(sky_light(ray), vec3(0.0));
#else
    emit(sky_light(ray) + step(0.0, ray.y) * (sun(ray) + moon(ray)), vec3(0.0));
#endif
}
#endif
