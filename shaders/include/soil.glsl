// Soil underfoot: sphere tracing of the baked distance field (Donnelly 2005), and parallax farther off.
// Places are (u, v, height from 0 to 1), and directions are metres along u, along v and outward.
#include "frame.glsl"

uniform sampler2D u_soil_color;
uniform vec3 u_soil_mean;
uniform sampler2D u_soil_normal;
uniform sampler2D u_soil_height;
uniform float u_soil_mean_height;
uniform sampler3D u_soil_distance;
uniform vec3 u_soil_voxels;
// A tile's width and length, and the relief.
uniform vec3 u_soil_size_m;

// The move for one unit of the field. Its distances are in voxels, which are not cubes, over its depth.
vec3 soil_stride(vec3 direction) {
    return normalize(direction / u_soil_size_m * u_soil_voxels) * u_soil_voxels.z / (u_soil_voxels - vec3(0.0, 0.0, 1.0));
}

// Heights 0 and 1 are the middles of the bottom and the top slice.
float soil_distance(vec3 at) {
    return textureLod(u_soil_distance, vec3(at.xy, (at.z * (u_soil_voxels.z - 1.0) + 0.5) / u_soil_voxels.z), 0.0).r;
}

// Where a ray meets the soil, if it would cross the soil's mean height at `uv`.
vec3 trace_soil(vec2 uv, vec3 ray) {
    vec3 stride = soil_stride(ray), at = vec3(uv + stride.xy / stride.z * (1.0 - u_soil_mean_height), 1.0);
    for (int i = 0; i < 8 + 4 * QUALITY; i++) at += stride * soil_distance(at);
    return at;
}

// Offset-limited parallax (Welsh 2004): the shift is never more than the height.
vec2 shift_soil(vec2 uv, vec3 ray, float level) {
    return uv - ray.xy * (textureLod(u_soil_height, uv, level).r - u_soil_mean_height) * u_soil_size_m.z / u_soil_size_m.xy;
}

// The share of the light that gets past the clods: how nearly a ray toward it is stopped.
float soil_sunny(vec3 at, vec3 toward) {
    vec3 stride = soil_stride(toward);
    float sunny = 1.0, along = 2.0 / u_soil_voxels.z;
    at.z += 0.7 / u_soil_voxels.z;
    for (int i = 0; i < 2 + QUALITY; i++, along *= QUALITY == 0 ? 3.0 : 1.9) {
        vec3 there = at + stride * along;
        sunny = min(sunny, (soil_distance(there) + max(there.z - 1.0, 0.0)) * u_soil_voxels.z);
    }
    return smoothstep(0.05, 0.8, sunny);
}
