// The ground. Its normal comes from the normal map, so the light does not change with a patch's level.
#include "land.glsl"

#ifdef VERTEX
const int SIDE = 17;
// The patch's corner from the eye, its cell size, and the depth of its skirt.
layout(location = 0) in vec4 a_patch;
// Its coarseness, and its row of works.
layout(location = 1) in vec2 a_detail;
// A row for each patch.
uniform sampler2D u_patch_heights;
#ifdef MIRRORED
uniform vec4 u_water_body;
#endif
uniform float u_wall_foot_m;
#if WORKS
// The slope that rivers and roads add, their gravel and their verge.
uniform sampler2D u_patch_works;
out vec4 v_works;
#endif
out vec3 v_offset;
// Above 0 on the walls of a map that is cut off.
out float v_wall;
// For the debug views: the place in the patch, and its coarseness.
out vec3 v_mesh;

void main() {
    int index = gl_VertexID % (SIDE * SIDE);
    vec2 point = vec2(index % SIDE, index / SIDE), offset_xz = a_patch.xy + point * a_patch.z;
    float height_m = texelFetch(u_patch_heights, ivec2(index, gl_InstanceID), 0).r, skirt_m = a_patch.w * float(index != gl_VertexID);
#if WORKS
    v_works = texelFetch(u_patch_works, ivec2(index, a_detail.y), 0);
#endif
    v_wall = 0.0;
    if (u_cut_off > 0.0) {
        // What overhangs the map is moved onto its edge, and the skirts there are let down as walls.
        offset_xz = clamp(offset_xz, -u_eye.xz, u_map_size_m - u_eye.xz);
        v_wall = float(index != gl_VertexID && inside_map_m(u_eye.xz + offset_xz) < 0.1 * a_patch.z);
        float to_foot_m = height_m - u_wall_foot_m;
        skirt_m = v_wall > 0.0 ? to_foot_m : min(skirt_m, to_foot_m);
    }
#ifdef MIRRORED
    // From below, the skirts of a shallow bed would show as cracks in the water.
    skirt_m = min(skirt_m, max(height_m - u_water_body.x, 0.0));
#endif
    height_m -= skirt_m;
    v_offset = vec3(offset_xz.x, height_m - u_eye.y, offset_xz.y);
    gl_Position = u_clip_from_offset * vec4(v_offset, 1.0);
    v_mesh = vec3(point, a_detail.x);
}
#elif defined(CASTING)
void main() {}
#else
#include "ground.glsl"
#include "grass.glsl"
#include "gbuffer.glsl"
#include "canopy.glsl"
#include "debug.glsl"

uniform sampler2D u_tangents;
#if WORKS
in vec4 v_works;
#endif
in vec3 v_offset;
in float v_wall;
in vec3 v_mesh;
const vec3 WALL_ALBEDO = vec3(0.2, 0.16, 0.12);

// 1 on a line at each whole number.
float lines(vec3 at) {
    vec3 pixels = abs(fract(at + 0.5) - 0.5) / max(fwidth(at), 1e-6);
    return saturate(1.0 - min(pixels.x, min(pixels.y, pixels.z)));
}

void main() {
    vec4 place = map_place(u_eye.xz + v_offset.xz);
    // A triangle seen edge on would get the mean of the whole map, and crests would be dotted.
    float level = max(min(textureQueryLod(u_normals, place.xy).y, log2(6.0 * length(v_offset) * u_pixel_angle / u_cell_m.x)), FINEST_LEVEL);
    // The far backdrop repeats every few pixels, and would be a speckle.
    level += 2.5 * smoothstep(2.0, 12.0, -inside_map_m(u_eye.xz + v_offset.xz) / max(u_mirror_strip_m, 1e-9)) * step(1e-9, u_mirror_strip_m);
    vec4 land = normal_and_grass(place.xy, level);
    vec3 normal = land_normal(land.rgb, place);
    vec2 bare = vec2(0.0);
#if WORKS
    normal = normalize(normal - vec3(v_works.x, 0.0, v_works.y) * normal.y);
    // Their borders are ragged.
    bare = clamp(v_works.zw + 3.0 * v_works.zw * (1.0 - v_works.zw) * (value_noise(1.7 * (u_eye.xz + v_offset.xz)).x - 0.5), 0.0, 1.0);
    land.a *= 1.0 - max(bare.x, bare.y);
#endif
    vec3 tangent = world_from_map(textureLod(u_tangents, place.xy, 0.0).rgb) * vec3(1.0, place.z, 1.0);
    tangent = normalize(tangent - normal * dot(normal, tangent));

    Ground ground = ground_at(v_offset, place.xy, level, mat3(tangent, normal, cross(tangent, normal)), bare);
#ifndef WITH_TEXTURES
    ground.albedo = vec3(0.25);
#endif
#ifdef WITH_BUMP
    normal = normalize(normal + ground.bump - normal * dot(normal, ground.bump));
#endif
    if (v_wall > 0.0) {
        vec2 from_middle = 2.0 * (u_eye.xz + v_offset.xz) / u_map_size_m - 1.0;
        normal = abs(from_middle.x) > abs(from_middle.y) ? vec3(sign(from_middle.x), 0.0, 0.0) : vec3(0.0, 0.0, sign(from_middle.y));
        ground = Ground(WALL_ALBEDO, vec3(0.0), 0.0, 1.0, 1.0);
        land.a = 0.0;
    }
    if (DEBUG_VIEW == DEBUG_WIREFRAME) ground.albedo = mix(vec3(0.5), vec3(0.01), lines(vec3(v_mesh.xy, v_mesh.x - v_mesh.y)));
    if (DEBUG_VIEW == DEBUG_LOD) ground.albedo = (0.45 + 0.4 * cos(1.1 * v_mesh.z + vec3(0.0, 2.1, 4.2))) * (1.0 - 0.9 * lines(v_mesh.xyx / 16.0));
    if (DEBUG_VIEW == DEBUG_TANGENTS) normal = tangent;
    float hidden = thatch(land.a, length(v_offset));
    float leaf = FAR_LEAF * grass_share(land.a) * (1.0 - hidden) * smoothstep(-0.05, 0.5, dot(normal, u_light_direction));
    vec4 finish = vec4(ground.gloss, ground.open * (1.0 - 0.3 * hidden), ground.sunny * (1.0 - 0.35 * hidden), leaf);
    float scattered = 0.0;
#ifdef WITH_CANOPY
    if (v_wall <= 0.0) scattered = under_canopy(v_offset, ground.albedo, normal, finish);
#endif
    emit_gbuffer(v_offset, ground.albedo, normal, finish);
    o_normal.w = scattered;
}
#endif
