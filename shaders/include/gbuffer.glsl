// What opaque geometry writes for each pixel. `surface.glsl` reads it back.
#include "frame.glsl"

layout(location = 0) out vec4 o_distance_m;
layout(location = 1) out vec4 o_albedo;
// With how much it is lit by the sunlight that crowns scatter.
layout(location = 2) out vec4 o_normal;
layout(location = 3) out vec4 o_finish;

// `finish` is the gloss, the share of the sky in view, the share of the sun that the surface's own
// fine shape lets in, and how much it is a leaf that light shines through.
void emit_gbuffer(vec3 offset, vec3 albedo, vec3 normal, vec4 finish) {
    o_distance_m = vec4(ray_length_m(offset));
    // The root spends the eight bits evenly to the eye.
    o_albedo = vec4(sqrt(max(albedo, 0.0)), 1.0);
    o_normal = vec4(normal, 0.0);
    o_finish = finish;
}
