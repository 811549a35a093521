// Soil underfoot: sphere tracing of the baked distance field (Donnelly 2005).

uniform sampler2D u_soil_color;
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
