// The low clouds' smooth outline, in layer space: voxels east, up from the base, and south.
#include "frame.glsl"

uniform sampler3D u_clouds;
// In metres: the base's height, the height from there to the last slice, and a voxel's width and height.
uniform vec4 u_cloud_layer;
// Where in the world the tile begins, before it drifts.
uniform vec2 u_cloud_origin;
// The tile's side and its slices; and the height at which a deck is widest.
uniform vec3 u_cloud_voxels;

// Wind aloft is this much faster than on the ground.
const float ALOFT = 3.0;

vec2 cloud_drift_m() { return u_cloud_origin + ALOFT * u_wind_travel; }

vec2 layer_xz(vec2 world_xz) { return (world_xz - cloud_drift_m()) / u_cloud_layer.z; }

// The distance to the outline, which is negative inside. `decode` in `layer/distance.rs` says how it is stored.
float cloud_distance(vec3 at) {
    float share = textureLod(u_clouds, (at.xzy + vec3(0.5, 0.5, 1.5)) / u_cloud_voxels.xxy, 0.0).r;
    return max(10.0 * share - 3.0, 80.0 * share - 52.0);
}

// The share of light from a direction that gets through the layer to a place.
float cloud_shadow(vec3 world, vec3 toward) {
    vec2 slant = toward.xz / max(toward.y, 0.1), base = layer_xz(world.xz + slant * (u_cloud_layer.x - world.y));
    vec3 foot = vec3(base.x, 0.0, base.y), rise = vec3(slant * u_cloud_layer.w / u_cloud_layer.z, 1.0).xzy;
    float distance = min(cloud_distance(foot + 0.8 * rise), cloud_distance(foot + u_cloud_voxels.z * rise));
    // Light that has been scattered on the way through keeps shadows from going black.
    return 1.0 - 0.82 * smoothstep(0.5, -0.9, distance);
}

// Height above the curved Earth's level, as a quadratic in the distance along a ray.
const float CURVATURE = 0.5 / 6.36e6;

// Where a ray from the eye first enters the layer and where it then leaves. If it never does, both are NOTHING_M.
vec2 cloud_span_m(vec3 ray) {
    vec2 above_m = u_eye.y - u_cloud_layer.x - vec2(-0.6 * u_cloud_layer.w, u_cloud_layer.y);
    vec2 squares = ray.y * ray.y - 4.0 * CURVATURE * above_m, roots = sqrt(max(squares, 0.0));
    // Each is written so that it loses no digits: crossings of the base and the top, going up and going down.
    vec2 rising_m = ray.y > 0.0 ? -2.0 * above_m / (ray.y + roots) : (roots - ray.y) / (2.0 * CURVATURE);
    vec2 falling_m = 2.0 * above_m / max(roots - ray.y, 1e-9);
    if (above_m.x < 0.0) return rising_m;
    if (above_m.y > 0.0 && (ray.y >= 0.0 || squares.y < 0.0)) return vec2(NOTHING_M);
    return vec2(max(falling_m.y, 0.0), ray.y < 0.0 && squares.x > 0.0 ? falling_m.x : rising_m.y);
}
