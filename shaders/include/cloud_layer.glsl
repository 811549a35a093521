// The layer of cloud, cut from the baked volume.
#include "frame.glsl"

uniform sampler3D u_clouds;
// The level that the field is cut at, one over its standard deviation, the weight of the banks,
// and how fast density rises inside an edge.
uniform vec4 u_cloud_cut;
// The base's height, the thickness, and the width of a tile and of a voxel, in metres.
uniform vec4 u_cloud_layer;

// Wind aloft is this much faster than on the ground.
const float ALOFT = 3.0;

// A far larger copy of the volume, turned so that the two never line up, hides the repeat.
float cloud_banks(vec2 world_xz) {
    vec2 turned = mat2(0.788, 0.616, -0.616, 0.788) * (world_xz - 0.8 * ALOFT * u_wind_travel);
    return u_cloud_cut.z * textureLod(u_clouds, vec3(turned / (4.37 * u_cloud_layer.z), 0.4 + 1e-4 * u_clock_s), 1.0).r;
}

// How deep inside a cloud a point is, in standard deviations. `height` is 0 at the base and 1 at
// the top. The volume rises slowly through the layer, so clouds change shape as they drift.
float cloud_depth(vec2 world_xz, float height, float banks, float level) {
    vec3 at = vec3(world_xz - ALOFT * u_wind_travel, 1.3 * height * u_cloud_layer.y - 2.5 * u_clock_s) / u_cloud_layer.z;
    float depth = (textureLod(u_clouds, at, level).r + banks - u_cloud_cut.x) * u_cloud_cut.y;
    // Flat bases, and tops that only the strongest clouds reach.
    return depth - (1.3 + 1.5 * height) * height - 1.5 * smoothstep(0.05, -0.01, height);
}

// The share of light from a direction that gets through the layer to a place.
float cloud_shadow(vec3 world, vec3 toward) {
    float below_m = u_cloud_layer.x + 0.2 * u_cloud_layer.y - world.y;
    vec2 crossing = world.xz + toward.xz * below_m / max(toward.y, 0.1);
    // Light that has been scattered on the way through keeps shadows from going black.
    return 1.0 - 0.82 * smoothstep(0.0, 0.6, cloud_depth(crossing, 0.2, cloud_banks(crossing), 0.0));
}

// Height above the curved Earth's level, as a quadratic in the distance along a ray.
const float CURVATURE = 0.5 / 6.36e6;

// Where a ray from the eye first enters the layer and where it then leaves. If it never does, both are NOTHING_M.
vec2 cloud_span_m(vec3 ray) {
    vec2 above_m = u_eye.y - u_cloud_layer.x - vec2(0.0, u_cloud_layer.y);
    vec2 squares = ray.y * ray.y - 4.0 * CURVATURE * above_m, roots = sqrt(max(squares, 0.0));
    // Each is written so that it loses no digits: crossings of the base and the top, going up and going down.
    vec2 rising_m = ray.y > 0.0 ? -2.0 * above_m / (ray.y + roots) : (roots - ray.y) / (2.0 * CURVATURE);
    vec2 falling_m = 2.0 * above_m / max(roots - ray.y, 1e-9);
    if (above_m.x < 0.0) return rising_m;
    if (above_m.y > 0.0 && (ray.y >= 0.0 || squares.y < 0.0)) return vec2(NOTHING_M);
    return vec2(max(falling_m.y, 0.0), ray.y < 0.0 && squares.x > 0.0 ? falling_m.x : rising_m.y);
}
