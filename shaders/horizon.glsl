// Marches from each point of the map toward the light, and keeps the highest horizon.
#include "screen.glsl"
#include "light.glsl"

#ifdef FRAGMENT
const int STEPS = 40;

float ground_m(vec2 world_xz) { return textureLod(u_heights, map_place(world_xz).xy, 0.0).r; }

void main() {
    vec2 here = world_from_shadow(v_clip);
    float level = max(length(u_light_direction.xz), 1e-4);
    float from_m = max(ground_m(here), u_sea_level_m), longest_m = max(u_map_size_m.x, u_map_size_m.y);
    float horizon = -1.0;
    // Steps grow by a constant ratio, from a texel of this map to half of the terrain.
    float away_m = max(u_cell_m.x, longest_m / 700.0), growth = pow(0.5 * longest_m / away_m, 1.0 / STEPS);
    for (int i = 0; i < STEPS; i++, away_m *= growth) {
        vec2 there = here + u_light_direction.xz / level * away_m;
        if (!is_cut_away(there)) horizon = max(horizon, (ground_m(there) - from_m) / away_m);
    }
    // The edge is softer than the sun would make it, to hide the map's texels.
    emit(vec3(smoothstep(-0.04, 0.02, asin(u_light_direction.y) - atan(horizon))));
}
#endif
