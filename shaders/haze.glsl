// The air between the eye and whatever was drawn.
#include "screen.glsl"
#include "air.glsl"

#ifdef FRAGMENT
void main() {
    vec3 ray = view_ray(), light, through;
    float distance_m = scene_distance_m(ray);
    if (distance_m >= NOTHING_M) discard;
    air_between(ray, distance_m, light, through);
    emit(light, through);
}
#endif
