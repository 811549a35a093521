// Fog that lies in the low ground, and the murk of rain and snow that reaches up to the clouds.
#include "screen.glsl"
#include "air.glsl"

#ifdef FRAGMENT
// The fog's extinction per metre and its height; the murk's extinction; and the height of the floor.
uniform vec4 u_fog;

void main() {
    vec3 ray = view_ray();
    float distance_m = min(scene_distance_m(ray), 1e6), from_m = u_eye.y - u_fog.w;
    float murk_m = column_m(from_m, ray.y, distance_m, 0.4 * (u_cloud_layer.x - u_fog.w));
    float through = exp(-u_fog.x * column_m(from_m, ray.y, distance_m, u_fog.y) - u_fog.z * murk_m);
    vec3 direct = u_light_low * (0.06 + 0.5 * phase(0.6, dot(ray, u_light_direction)));
    emit((1.0 - through) * (0.8 * ambient_light(vec3(0.0, 1.0, 0.0)) + direct), vec3(through));
}
#endif
