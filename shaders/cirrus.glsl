// The sheet of cirrus, over the sky and the stars. `skybox/high.rs` draws the same.
#define MEDIUM
#include "screen.glsl"
#include "air.glsl"

#ifdef FRAGMENT
uniform sampler2D u_cirrus;
// Its height and the width of its tile, in metres; and the optical depth of white.
uniform vec3 u_cirrus_sheet;
uniform vec3 u_cirrus_light;
uniform vec3 u_cloud_ambient;
uniform float u_gloom;

void main() {
    vec3 ray = view_ray();
    float rise_m = u_cirrus_sheet.x - u_eye.y;
    if (ray.y < 0.0 || rise_m < 0.0) discard;
    float along_m = 2.0 * rise_m / (ray.y + sqrt(ray.y * ray.y + 4.0 * CURVATURE * rise_m) + 1e-9);
    float slant = ray.y + 2.0 * CURVATURE * along_m;
    vec2 at_m = u_eye.xz + ray.xz * along_m - cloud_drift_m(), wind = u_wind_prevailing;
    vec2 at = vec2(dot(at_m, wind), wind.x * at_m.y - wind.y * at_m.x) / u_cirrus_sheet.y;
    float texels = 0.7 * along_m * u_pixel_angle / sqrt(slant + 1e-6) / u_cirrus_sheet.y * float(textureSize(u_cirrus, 0).x);
    float root = textureLod(u_cirrus, at, log2(max(texels, 1.0))).r, depth = u_cirrus_sheet.z * root * root;
    float opacity = (1.0 - exp(-depth / (0.35 + 0.65 * slant) * smoothstep(2.4e5, 6e4, along_m))) * (1.0 - u_gloom);
    float cosine = dot(ray, u_light_direction);
    vec3 light = u_cirrus_light * (0.3 * phase(0.8, cosine) + 0.45 * phase(0.4, cosine) + 0.13) + 0.7 * u_cloud_ambient;
    emit(opacity * (light * mix(through_all_air(ray.y), vec3(1.0), 0.3) + 0.6 * sky_light(ray)), vec3(1.0 - opacity));
}
#endif
