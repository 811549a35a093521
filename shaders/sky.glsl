// The sky and the sun's disc, wherever no solid was drawn.
#include "screen.glsl"
#include "light.glsl"

#ifdef FRAGMENT
void main() {
    if (solid_distance_m() < NOTHING_M) discard;
    vec3 ray = view_ray();
    emit(sky_light(ray) + 40.0 * u_light * smoothstep(0.008, 0.006, distance(ray, u_light_direction)), vec3(0.0));
}
#endif
