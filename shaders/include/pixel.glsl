// What the pixel that is being shaded looks at.
#include "land.glsl"

#ifdef FRAGMENT
uniform vec2 u_picture_size;
// From the eye to the opaque surface or the water that each pixel shows.
uniform sampler2D u_scene_distance;

vec3 ray_at(vec2 pixel) { return normalize(u_ray_from_clip * vec3(2.0 * pixel / u_picture_size - 1.0, 1.0)); }

// Where that ray starts, as an offset from the eye.
vec3 ray_start(vec2 pixel) {
    vec2 aside_m = (2.0 * pixel / u_picture_size - 1.0) * u_ortho_half_m;
    return vec3(aside_m.x, 0.0, -aside_m.y);
}

float scene_distance_m() { return texelFetch(u_scene_distance, ivec2(gl_FragCoord.xy), 0).r; }
#endif
