// Detail between the size of a material's tile and that of the map's cells, without which the middle distance is a blur:
// ragged borders, hummocks, scrub and fallen stones on turf, and beds and stains on cliffs.
#include "land.glsl"

// The colour of loose stones, and how boldly cliffs show their beds.
uniform vec4 u_bedrock;

// What parched and rank turf multiply its colour by.
const vec3 PARCHED = vec3(1.32, 1.15, 1.3), RANK = vec3(0.7, 0.82, 0.86);

// The width of the largest features.
float hummock_m() { return clamp(2.2 * u_cell_m.x, 7.0, 45.0); }

// Four octaves of noise, each a third as wide as the last, which fade as they shrink to a pixel.
struct Octaves {
    // From -0.5 to 0.5.
    vec4 values;
    vec4 shown;
    vec2 tilt;
};

Octaves octaves_at(vec2 at_m, float pixel_m, int count) {
    const mat2 TURN = mat2(0.8, 0.6, -0.6, 0.8);
    Octaves noise = Octaves(vec4(0.0), vec4(0.0), vec2(0.0));
    float size_m = hummock_m();
    mat2 turn = TURN;
    for (int i = 0; i < count; i++, size_m /= 3.0, turn *= TURN) {
        // Each bends the lattice of the next, which hides them all.
        vec3 octave = value_noise(turn * at_m / size_m + 1.5 * noise.tilt);
        noise.shown[i] = smoothstep(0.8, 2.5, size_m / pixel_m);
        noise.values[i] = (octave.x - 0.5) * noise.shown[i];
        noise.tilt += 0.25 * octave.yz * turn * noise.shown[i];
    }
    return noise;
}

// How far to move a read of the map, in its cells, so that no border is smooth.
vec2 fraying(Octaves noise) { return 0.9 * vec2(dot(noise.values, vec4(0.4, 1.0, 0.8, 0.5)), dot(noise.values, vec4(-0.4, -0.5, 1.0, -0.7))) + 0.35 * noise.tilt; }

// From 0 where turf is rank to 1 where it is parched.
float dryness(Octaves noise) { return saturate(0.5 + dot(noise.values, vec4(0.55, 0.7, 0.7, 0.6))); }

vec3 turf_tint(float dryness) { return dryness > 0.5 ? mix(vec3(1.0), PARCHED, 2.0 * dryness - 1.0) : mix(RANK, vec3(1.0), 2.0 * dryness); }

// Gives turf its patches. `stony` is 1 beside a cliff.
vec3 weathered_turf(vec3 albedo, Octaves noise, float stony, float distance_m) {
    vec4 values = noise.values;
    // Close by, blades and real stones take over.
    float far = smoothstep(1.0, 3.5, distance_m / hummock_m());
    float scrub = smoothstep(0.27, 0.37, dot(values, vec4(-0.45, -0.45, -0.75, -0.9)));
    float stones = smoothstep(0.0, 0.12, dot(values, vec4(0.25, 0.45, 0.8, -0.9)) + 0.72 * stony - 0.62);
    albedo *= turf_tint(dryness(noise)) * mix(vec3(1.0), vec3(0.48, 0.57, 0.6), scrub * far);
    return mix(albedo, u_bedrock.rgb * (0.9 + values.w), stones * far);
}

// What a cliff's beds and water stains multiply its colour by, and how far the beds tilt it upward.
vec2 bedding(vec3 world, Octaves noise, float pixel_m) {
    float size_m = hummock_m(), along = (world.x + world.z) / size_m, level = world.y / size_m + 0.12 * noise.values.x + 0.03 * noise.values.y;
    vec3 thick = value_noise(vec2(0.15 * along, 4.0 * level)) - vec3(0.5, 0.0, 0.0), thin = value_noise(vec2(0.7 * along, 15.0 * level)) - vec3(0.5, 0.0, 0.0);
    vec2 beds = u_bedrock.a * (thick.xz * smoothstep(4.0, 10.0, size_m / pixel_m) + 0.7 * thin.xz * smoothstep(15.0, 40.0, size_m / pixel_m));
    float stain = smoothstep(0.45, 0.95, value_noise(vec2(5.0 * along + 2.0 * noise.values.z, 0.45 * level)).x + 0.6 * noise.values.x) * noise.shown.y;
    // Beds part along thin, dark lines, and the underside of a ledge is in its own shade.
    float width = 0.025 + 5.0 * pixel_m / size_m;
    float parting = u_bedrock.a * smoothstep(width, 0.0, abs(thick.x + 0.12 * thin.x)) * min(0.11 / width, 1.0) * (0.6 + 1.6 * noise.values.y);
    return vec2((1.08 + 0.6 * beds.x + 0.3 * min(beds.y, 0.2)) * (1.0 - 0.35 * stain) * (1.0 - saturate(1.3 * parting)), 0.6 * beds.y);
}
