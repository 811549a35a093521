// The star map, added to the sky.
#include "screen.glsl"

#ifdef FRAGMENT
uniform sampler2D u_stars;
uniform mat3 u_equatorial_from_world;
uniform float u_star_gain;
uniform float u_star_texel_angle;

void main() {
    if (solid_distance_m() < NOTHING_M) discard;
    vec3 ray = view_ray(), toward = u_equatorial_from_world * ray;
    vec2 uv = vec2(atan(toward.y, toward.x) / (2.0 * PI), acos(clamp(toward.z, -1.0, 1.0)) / PI);
    // The level is chosen by hand: derivatives jump at the seam.
    vec3 stars = textureLod(u_stars, uv, log2(u_pixel_angle / u_star_texel_angle)).rgb;
    emit(stars * u_star_gain * smoothstep(0.0, 0.2, ray.y), vec3(1.0));
}
#endif
