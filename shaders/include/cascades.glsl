// Shadows near the eye, from the cascaded shadow maps.
#include "light.glsl"

#if defined(WITH_SHADOWS) && !defined(MIRRORED)
const int CASCADES = 2 + QUALITY;
uniform sampler2DShadow u_cascade_map;
uniform mat3 u_light_from_world;
// For each: its middle in the light's axes and its radius, and then the distance at which it ends.
uniform vec4 u_cascades[2 * CASCADES];

// The share of the light that reaches a surface at `offset` from the eye, from `taps` filtered comparisons.
float unshadowed(vec3 offset, vec3 normal, int taps) {
    // The fraction rises over the last quarter of each cascade. That share of the taps goes to the next.
    float distance_m = length(offset), cascade = 0.0;
    for (int i = 0; i < CASCADES; i++) cascade += saturate(4.0 * distance_m / u_cascades[2 * i + 1].x - 3.0);
    int near = min(int(cascade), CASCADES - 1);
    vec4 own = u_cascades[2 * near], next = u_cascades[2 * min(near + 1, CASCADES - 1)];
    float texel = 2.0 / textureSize(u_cascade_map, 0).y, lit = 0.0;
    vec3 at = u_light_from_world * offset, outward = u_light_from_world * normal;
    vec2 aside = vec2(0.6, 0.8) * texel;
    for (int tap = 0; tap < taps; tap++, aside = mat2(-0.737, 0.675, -0.675, -0.737) * aside) {
        bool moved = cascade - near > (tap + 0.5) / taps && near < CASCADES - 1;
        vec4 sphere = moved ? next : own;
        // Stepping off the surface keeps the filter from finding that surface itself.
        vec3 place = (at - sphere.xyz) / sphere.w + (1.5 * outward + vec3(0.0, 0.0, 1.0)) * texel;
        place.xy += aside * 1.6 * sqrt((tap + 0.5) / taps) * float(taps > 1);
        float across = (0.5 * clamp(place.x, -0.998, 0.998) + 0.5 + near + float(moved)) / CASCADES;
        lit += textureLod(u_cascade_map, vec3(across, 0.5 + 0.5 * place.y, 0.5 - 0.5 * place.z), 0.0);
    }
    float beyond = smoothstep(0.5, 1.0, distance_m / u_cascades[2 * CASCADES - 1].x);
    return mix(lit / taps, land_unshadowed(u_eye.xz + offset.xz), beyond);
}
#else
float unshadowed(vec3 offset, vec3 normal, int taps) { return land_unshadowed(u_eye.xz + offset.xz); }
#endif
