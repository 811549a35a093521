// The bands of soil and rock that digging lays bare.
#include "land.glsl"

// The depth dug, in metres.
uniform sampler2D u_dug;
// Each one's colour and thickness, from the top down.
uniform vec4 u_horizons[17];
uniform float u_horizon_count;

// The colour at a depth, and how many times coarser than at the top its grain is.
vec4 horizon_at(float depth_m) {
    vec4 found = vec4(u_horizons[0].rgb, 1.0);
    float top_m = 0.0;
    for (int i = 1; i < int(u_horizon_count); i++) {
        top_m += u_horizons[i - 1].a;
        // Sharper than in the colour map, whose borders must span its cells.
        float blend_m = 0.12 * min(u_horizons[i - 1].a, u_horizons[i].a);
        found.rgb = mix(found.rgb, u_horizons[i].rgb, smoothstep(-blend_m, blend_m, depth_m - top_m));
        if (depth_m > top_m) found.a = exp2(1.4 * i / (u_horizon_count - 1.0));
    }
    return found;
}
