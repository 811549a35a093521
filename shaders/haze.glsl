// The air between the eye and whatever was drawn.
#define MEDIUM
#include "screen.glsl"
#include "air.glsl"

#ifdef FRAGMENT
void main() {
    vec3 ray = view_ray(), light, through;
    air_between(ray, scene_distance_m(), light, through);
    emit(light, through);
}
#endif
