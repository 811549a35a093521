// Fog that lies in the low ground, and the murk of rain and snow that reaches up to the clouds.
#define MEDIUM
#include "screen.glsl"
#include "air.glsl"

#ifdef FRAGMENT
void main() {
    vec3 ray = view_ray();
    float through = through_fog(ray, min(scene_distance_m(), 1e6));
    vec3 direct = u_light_low * (0.06 + 0.5 * phase(0.6, dot(ray, u_light_direction)));
    emit((1.0 - through) * (0.8 * ambient_light(vec3(0.0, 1.0, 0.0)) + direct), vec3(through));
}
#endif
