// The cloud layer's density, from the baked volume.
#include "frame.glsl"

uniform sampler3D u_clouds;
// The threshold and rate of the cover curve.
uniform vec2 u_cloud_curve;
uniform float u_cloud_base_m;

float cloud_density(vec2 world_xz) {
    vec3 at = vec3(world_xz / 9000.0, 0.0) + u_clock_s * vec3(0.001, 0.0004, 0.001);
    float raw = texture(u_clouds, at).r + 0.2 * (texture(u_clouds, 4.3 * at.yxz).r - 0.5);
    return 1.0 - exp(-u_cloud_curve.y * max(raw - u_cloud_curve.x, 0.0));
}
