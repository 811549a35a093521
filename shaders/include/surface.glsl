// The opaque surface that a pixel shows, as `gbuffer.glsl` wrote it, and how it takes light.
#include "pixel.glsl"

uniform sampler2D u_scene_albedo;
uniform sampler2D u_scene_normal;
uniform sampler2D u_scene_material;
uniform float u_rain;

struct Surface {
    vec3 ray;
    float distance_m;
    vec3 albedo;
    vec3 normal;
    float gloss;
    float open;
    float sunny;
    float leaf;
};

Surface surface_here() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    vec3 root = texelFetch(u_scene_albedo, pixel, 0).rgb;
    vec4 finish = texelFetch(u_scene_material, pixel, 0);
    // Water in the pores darkens all but snow, and a film of it shines.
    float wet = sqrt(u_rain) * smoothstep(0.84, 0.7, luminance(root));
    return Surface(ray_at(gl_FragCoord.xy), scene_distance_m(), root * root * (1.0 - 0.5 * wet),
        texelFetch(u_scene_normal, pixel, 0).xyz, mix(finish.x, 1.0, 0.35 * wet), finish.y, finish.z, finish.w);
}

vec3 offset_of(Surface surface) { return ray_start(gl_FragCoord.xy) + surface.ray * surface.distance_m; }

// Schlick 1994, for glass or stone, and rising at grazing angles only as far as it is smooth.
float sheen(float cosine, float gloss) {
    float grazing = 1.0 - saturate(cosine), square = grazing * grazing;
    return gloss * (0.05 + 0.7 * gloss * square * square * grazing);
}

// The luminance that one unit of light from a direction gives. Both highlights are normalised, and
// Phong's exponent is a quarter of Blinn's so that they are as wide when seen head on.
vec3 response(Surface surface, vec3 toward) {
    float facing = dot(surface.normal, toward), power = exp2(3.0 + 8.0 * surface.gloss);
    vec3 halfway = normalize(toward - surface.ray);
#ifdef PHONG
    float lobe = pow(max(dot(reflect(surface.ray, surface.normal), toward), 1e-6), 0.25 * power);
#else
    float lobe = pow(max(dot(surface.normal, halfway), 1e-6), power);
#endif
    float highlight = lobe * (power + 8.0) / 8.0 * sheen(dot(halfway, toward), surface.gloss);
    // A leaf with the light behind it glows, in a deeper colour.
    float behind = saturate(dot(surface.ray, toward));
    vec3 through = surface.leaf * surface.albedo * vec3(1.15, 1.1, 0.45) * (0.1 + 0.6 * behind * behind * behind);
    return ((surface.albedo + highlight) * saturate(facing) + through) / PI;
}
