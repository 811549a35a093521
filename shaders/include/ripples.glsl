// The shape of the water: the baked ripple map at several sizes, and the rings of raindrops.
#include "frame.glsl"

// Slopes and sideways shifts, one frame a slice.
uniform sampler3D u_ripples;
uniform float u_rain;

struct Ripples {
    vec2 slope;
    vec2 shift;
    // The variance of the slope in those too small for the pixel.
    float unseen;
    // A fine pattern about 0, and the light that it gathers or spreads on the bed.
    float crowding;
    float lens;
};

// The slope of the rings that raindrops make: in each cell of a few lattices, one spreads and fades.
vec2 rings(vec2 world_xz, float pixel_m) {
    vec2 slope = vec2(0.0);
    for (int i = 0; i < 3; i++) {
        vec2 at = world_xz / (0.9 - 0.17 * i) + 0.37 * i;
        ivec2 cell = ivec2(floor(at)) + 977 * i;
        float age = 1.1 * u_clock_s + 8.0 * hash(cell);
        cell += 31 * int(age);
        vec2 from_drop = fract(at) - 0.35 - 0.3 * vec2(hash(cell + 1), hash(cell + 2));
        float away = max(length(from_drop), 1e-4), ahead = away - 0.3 * fract(age);
        float falls = step(hash(cell + 3), 0.15 + u_rain);
        slope += falls * from_drop / away * sin(75.0 * ahead) * smoothstep(0.07, 0.0, abs(ahead)) * (1.0 - fract(age));
    }
    return 0.5 * slope * smoothstep(0.14, 0.02, pixel_m);
}

// `fetch` is 1 on the open sea, and less where the wind has had less water to work on.
Ripples ripples(vec2 world_xz, float pixel_m, float fetch) {
    float speed = length(u_wind), texels = textureSize(u_ripples, 0).x;
    // Gusts ruffle some stretches and leave others smooth.
    float ruffled = value_noise((world_xz - 0.5 * u_wind_travel) * vec2(1.0, 0.6) / (30.0 + 260.0 * fetch * fetch)).x;
    float steepness = (0.004 + 0.018 * sqrt(speed)) * (0.1 + 0.9 * fetch) * (0.65 + 0.7 * ruffled);
    Ripples sum = Ripples(vec2(0.0), vec2(0.0), 0.004 * u_rain, 0.0, 0.0);
    vec2 along = mat2(0.96, -0.28, 0.28, 0.96) * u_wind_prevailing;
    float tile_m = 73.0 * fetch;
    for (int i = 0; i < (QUALITY == 0 ? 2 : 4); i++, tile_m *= QUALITY == 0 ? 0.13 : 0.31) {
        mat2 wave_from_world = mat2(along.x, -along.y, along.y, along.x);
        // The time that deep water takes for the loop; see `ripples.rs`.
        vec3 at = vec3(wave_from_world * (world_xz - 0.05 * u_wind_travel) / tile_m + 0.012 * sum.shift, u_clock_s / (0.64 * sqrt(tile_m)));
        // Bending the lattice keeps the tiles from lining up.
        at.xy += 0.5 * value_noise(at.xy * 0.45 + 9.0 * i).yz * float(i == 0);
        float level = max(log2(pixel_m * texels / tile_m), 0.0), seen = smoothstep(4.5, 2.5, level);
        vec4 wave = seen * 7.0 * (textureLod(u_ripples, at, level) - 0.5);
        sum.slope += steepness * wave.xy * wave_from_world;
        sum.shift += wave.zw * wave_from_world;
        sum.unseen += steepness * steepness * (0.04 + 0.96 * saturate(level / 4.5));
        if (i == min(1 + QUALITY, 2)) sum.crowding = 0.25 * wave.z;
        if (i == min(1 + QUALITY, 2)) sum.lens = seen * (smoothstep(0.5, 0.0, abs(wave.z + 0.6 * wave.w)) - 0.2) * 6.0 * steepness;
        along = mat2(0.88, 0.475, -0.475, 0.88) * (i % 2 == 0 ? along : u_wind_prevailing * mat2(0.6, 0.8, -0.8, 0.6));
    }
    // A loop, so that a software renderer skips it in dry weather.
    for (int wet = 0; wet < int(ceil(u_rain)); wet++) sum.slope += rings(world_xz, pixel_m);
    return sum;
}
