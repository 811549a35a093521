// Clouds on a level layer, fading into the distance.
#include "screen.glsl"
#include "light.glsl"
#include "cloud_layer.glsl"

#ifdef FRAGMENT
void main() {
    vec3 ray = view_ray();
    float distance_m = (u_cloud_base_m - u_eye.y) / ray.y;
    float density = cloud_density(u_eye.xz + ray.xz * distance_m);
    if (!(distance_m > 0.0 && distance_m < scene_distance_m(ray))) discard;
    float opacity = density * exp(-distance_m / 40000.0);
    emit(opacity * (0.25 * u_light + 0.5 * u_horizon) * (1.0 - 0.5 * density * density), vec3(1.0 - opacity));
}
#endif
