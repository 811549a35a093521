// Soil underfoot: sphere tracing of the baked distance field (Donnelly 2005).

uniform sampler2D u_soil_color;
uniform vec3 u_soil_mean;
uniform sampler2D u_soil_normal;
uniform sampler2D u_soil_height;
uniform sampler3D u_soil_distance;
uniform vec3 u_soil_voxels;
// A tile's width and length, and the relief.
uniform vec3 u_soil_size_m;
// Where the eye is within its tile.
uniform vec2 u_soil_origin;

// Where a ray that enters the top of the soil at `uv` meets it. `ray` is (east, south, up).
vec2 trace_soil(vec2 uv, vec3 ray) {
    // The field's distances are in voxels, which are not cubes. It stores distance over depth.
    vec3 stride = normalize(ray / u_soil_size_m * u_soil_voxels) * u_soil_voxels.z / u_soil_voxels;
    vec3 at = vec3(uv, 1.0 - 0.5 / u_soil_voxels.z);
    for (int i = 0; i < 8 + 4 * QUALITY; i++) {
        at += stride * textureLod(u_soil_distance, at, 0.0).r;
    }
    return at.xy;
}

// The soil's colour over its mean. `level` is log₂ of the pixel's footprint in metres.
vec3 soil_at(vec2 offset_m, float level, vec3 ray, out vec4 normal) {
    vec2 uv = trace_soil(u_soil_origin + offset_m / u_soil_size_m.xy, ray);
    level += log2(u_soil_voxels.x / u_soil_size_m.x);
    normal = textureLod(u_soil_normal, uv, level);
    // Hollows see less of the sky.
    return textureLod(u_soil_color, uv, level).rgb / max(u_soil_mean, 1e-4) * (0.8 + 0.5 * textureLod(u_soil_height, uv, level).r);
}
