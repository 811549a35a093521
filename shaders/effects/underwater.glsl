// The view from below the surface: light absorbed on its way down and across, and the sky in Snell's window.
#include "light.glsl"
#include "ripples.glsl"

uniform float u_wobble;
uniform vec3 u_water_color;
uniform float u_water_clarity_m;
// The eye's depth, and the metres of the scene that count as one of water.
uniform vec2 u_submerged;

vec4 effect(vec2 uv) {
    vec2 sway = sin(uv.yx * vec2(17.0, 23.0) + u_clock_s * vec2(1.7, 1.3)) + 0.5 * sin(uv * vec2(31.0, 41.0) - 2.3 * u_clock_s);
    uv += 0.007 * u_wobble * sway * vec2(u_picture_size.y / u_picture_size.x, 1.0) * smoothstep(0.5, 0.46, max(abs(uv.x - 0.5), abs(uv.y - 0.5)));
    vec3 ray = normalize(u_ray_from_clip * vec3(2.0 * uv - 1.0, 1.0));
    // As in water.glsl, for one way.
    vec3 fading = vec3(0.32, 0.02, 0.0) + vec3(1.1, 1.1, 1.15) / u_water_clarity_m;
    vec3 sun = direct_light(u_eye), daylight = diffuse_light(vec3(0.0, 1.0, 0.0), sun, 1.0);
    vec3 sun_way = -refract(-u_light_direction, vec3(0.0, 1.0, 0.0), 0.75);
    vec3 murk = (2.2 * u_water_color + 0.012) * daylight * exp(-0.5 * fading * u_submerged.x);
    vec3 ahead = murk * (exp(1.1 * ray.y) + 2.5 * phase(0.7, dot(ray, sun_way)));

    ivec2 pixel = ivec2(uv * u_picture_size);
    float solid_m = texelFetch(u_scene_distance, pixel, 0).r / u_submerged.y, surface_m = u_submerged.x / max(ray.y, 1e-5);
    float distance_m = min(min(solid_m, surface_m), 1e3), depth_m = max(u_submerged.x - ray.y * distance_m, 0.0);
    vec2 above = u_eye.xz / u_submerged.y + ray.xz * distance_m + sun_way.xz * depth_m;
    Ripples ripple = ripples(above, 2.0 * distance_m * u_pixel_angle, 0.5);

    vec4 light = texelFetch(u_color, pixel, 0);
    light.rgb *= exp(-0.5 * fading * depth_m) * (1.0 + 3.5 * ripple.lens * smoothstep(0.0, 2.0, luminance(sun)));
    if (surface_m < solid_m) {
        vec3 normal = normalize(vec3(2.0 * ripple.slope.x, -1.0, 2.0 * ripple.slope.y)), out_way = refract(ray, normal, 1.333);
        // Past 49° from the vertical the surface is a perfect mirror, of the depths.
        float passes = out_way == vec3(0.0) ? 0.0 : 1.0 - pow(1.0 - saturate(dot(out_way, -normal)), 5.0);
        vec3 mirrored = murk * exp(1.1 * reflect(ray, normal).y) * (1.6 + 14.0 * dot(ripple.slope, normalize(ray.xz + 1e-6)));
        vec3 sky = sky_light(out_way + vec3(0.0, 1e-4, 0.0)) * 1.8 + 0.05 * sun * phase(0.95, dot(out_way, u_light_direction));
        light = vec4(mix(max(mirrored, 0.3 * murk), sky, passes), 0.0);
    }
    vec3 through = exp(-0.6 * fading * distance_m);
    return light * vec4(through, through.g) + vec4(ahead * (1.0 - through), 0.0);
}
