// Lights every opaque surface by the sun or the moon, and the sky.
#include "screen.glsl"

#ifdef FRAGMENT
#include "surface.glsl"
#include "cascades.glsl"

#ifdef WITH_SSAO
// The share of the sky in view, and the logarithm of the distance that it was found at.
uniform sampler2D u_ssao;

// The mean over a square of four, which holds each of the pass's patterns once, less any that are of another surface.
float unoccluded(float distance_m) {
    vec2 uv = 0.5 * v_clip + 0.5;
    vec4 weights = 1.0 / (0.03 + abs(textureGather(u_ssao, uv, 1) - log2(distance_m)));
    return dot(textureGather(u_ssao, uv, 0), weights) / dot(weights, vec4(1.0));
}
#else
float unoccluded(float distance_m) { return 1.0; }
#endif

#ifdef OVERLAY
// The colour and opacity of `view.show`.
uniform sampler2D u_overlay;
#endif

void main() {
    Surface surface = surface_here();
    vec3 offset = offset_of(surface);
#ifdef OVERLAY
    // Here, so that grass and objects are tinted with the ground under them. Neighbouring pixels may show
    // other things, so the mip level comes from the distance.
    float level = log2(surface.distance_m * u_pixel_angle / u_cell_m.x);
    vec4 tint = textureLod(u_overlay, map_place(u_eye.xz + offset.xz).xy, max(level, 0.0));
    surface.albedo = mix(surface.albedo, 0.55 * tint.rgb, tint.a);
#endif
    // Grass has its own shade worked out already.
    float near_open = mix(unoccluded(surface.distance_m), 1.0, 0.7 * surface.leaf), open = surface.open * near_open;
    vec3 sun = direct_light(u_eye + offset), direct = sun * unshadowed(offset, surface.normal, QUALITY == 0 ? 2 : 2 + 3 * QUALITY);
    vec3 light = direct * surface.sunny * mix(1.0, near_open, 0.3) * response(surface, u_light_direction);
    // What hides the sky is ground much like this, and about half of it is sunlit. So shade on sand is warm.
    float hemmed = 1.0 - 0.85 * open * (0.7 + 0.3 * surface.normal.y);
    light += hemmed * near_open * surface.albedo * surface.albedo * (sun * 0.5 * saturate(u_light_direction.y + 0.15) / PI + u_ambient);
#ifdef WITH_CANOPY
    // Sunlight that has passed through leaves, or come off them, keeps the shade of a wood from being black and blue.
    float scattered = texelFetch(u_scene_normal, ivec2(gl_FragCoord.xy), 0).w * near_open;
    light += scattered * surface.albedo * (vec3(0.036, 0.034, 0.018) * sun * land_unshadowed(u_eye.xz + offset.xz) + 0.5 * luminance(u_ambient));
#endif

    vec3 mirrored = reflect(surface.ray, surface.normal), sky = ambient_light(mirrored);
#if QUALITY > 0
    sky = mix(sky, sky_light(mirrored), surface.gloss * smoothstep(-0.25, 0.05, mirrored.y) * smoothstep(0.0, 0.7, surface.gloss));
#endif
    float shine = sheen(dot(surface.normal, -surface.ray), surface.gloss);
    emit(light + open * mix(surface.albedo * ambient_light(surface.normal), sky, shine));
}
#endif
