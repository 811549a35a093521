// The stars and the Milky Way, added to the sky and dimmed by the air.
#define MEDIUM
#include "screen.glsl"
#include "air.glsl"
#include "moon.glsl"

#ifdef FRAGMENT
uniform sampler2D u_stars;
uniform sampler2D u_milky_way;
uniform mat3 u_equatorial_from_world;
uniform float u_star_exposure;
// For showing the stars by day.
uniform float u_star_least_exposure;
uniform float u_night;
uniform float u_star_texel_angle;

void main() {
    vec3 ray = view_ray(), toward = u_equatorial_from_world * ray;
    if (ray.y < 0.0) discard;
    vec2 uv = vec2(atan(toward.y, toward.x) / (2.0 * PI), acos(clamp(toward.z, -1.0, 1.0)) / PI);
    // The level is chosen by hand: derivatives jump at the seam.
    vec3 stars = textureLod(u_stars, uv, log2(u_pixel_angle / u_star_texel_angle)).rgb;
    float forced = u_star_least_exposure * (1.0 - u_night), exposure = max(u_star_exposure, forced);
    // A pixel spreads a star far wider than the eye does, so both are lifted to look as they do outdoors.
    vec3 light = stars * min(3.0 * exposure, 45.0 + 2.0 * forced) + 1.6 * exposure * textureLod(u_milky_way, uv, 0.0).rgb;
    emit(light * through_all_air(ray.y) * (1.0 - on_moon(ray)), vec3(1.0));
}
#endif
