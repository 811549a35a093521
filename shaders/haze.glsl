// The air between the eye and whatever was drawn.
#include "screen.glsl"
#include "light.glsl"

#ifdef FRAGMENT
void main() {
    vec3 ray = view_ray();
    float distance_m = scene_distance_m(ray);
    if (distance_m >= NOTHING_M) discard;
    vec3 through = exp(-distance_m * vec3(1.4e-5, 1.9e-5, 2.8e-5));
    emit(sky_light(ray) * (1.0 - through), through);
}
#endif
