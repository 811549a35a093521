// A line on the ground just inside the map's edge, and a dimming of all that lies past it.
#define MEDIUM
#include "screen.glsl"

#ifdef FRAGMENT
const float WIDTH_PX = 2.0;
// Light is already multiplied by the exposure, so this looks the same by day and by night.
const vec3 COLOR = vec3(1.5, 0.75, 0.03);
const float LIGHT_BEYOND = 0.4;

void main() {
    float distance_m = scene_distance_m(), pixel_m = distance_m * u_pixel_angle;
    float inside_m = inside_map_m(u_eye.xz + (ray_start(gl_FragCoord.xy) + view_ray() * distance_m).xz);
    // The limit keeps the jump in distance at a hill's outline from passing for the edge.
    float inside_px = inside_m / clamp(fwidth(inside_m), 0.2 * pixel_m, 16.0 * pixel_m);
    // The walls of a map that is cut off stand exactly on the edge, and are neither line nor outside.
    float line = saturate(WIDTH_PX + 0.5 - inside_px) * step(0.05, inside_m / pixel_m);
    float kept = inside_m < 0.0 && u_cut_off == 0.0 ? LIGHT_BEYOND : 1.0;
    emit(line * COLOR, vec3(kept * (1.0 - line)));
}
#endif
