// The ground. Patches morph into their parents as they recede, so that no crack opens between them.
#include "light.glsl"

#ifdef VERTEX
const int CELLS = 16;
// The patch's corner, and its cell size.
layout(location = 0) in vec4 a_patch;
uniform float u_patch_reach;
uniform float u_patch_altitude_m;
out vec3 v_offset;

void main() {
    vec2 point = vec2(gl_VertexID % (CELLS + 1), gl_VertexID / (CELLS + 1));
    float widths = length(vec3(a_patch.xy + point * a_patch.z - u_eye.xz, u_patch_altitude_m)) / (a_patch.z * CELLS);
    // A finer neighbour reaches to `reach` + 1.42 widths, and a coarser one starts at twice `reach`.
    float morph = saturate((widths - u_patch_reach - 1.42) / (u_patch_reach - 1.45));
    vec2 world_xz = a_patch.xy + (point - mod(point, 2.0) * morph) * a_patch.z;
    v_offset = vec3(world_xz.x, ground_m(world_xz), world_xz.y) - u_eye;
    gl_Position = u_clip_from_offset * vec4(v_offset, 1.0);
}
#else
#include "ground.glsl"

uniform sampler2D u_normals;
uniform sampler2D u_tangents;
uniform float u_rain;
in vec3 v_offset;
layout(location = 0) out vec4 o_light;
layout(location = 1) out vec4 o_distance_m;

// A direction map holds (east, north, up).
vec3 world_from_map(vec3 stored) { return (stored.xzy * 2.0 - 1.0) * vec3(1.0, 1.0, -1.0); }

void main() {
    vec3 world = u_eye + v_offset;
    vec4 place = map_place(world.xz);
    vec3 normal = normalize(world_from_map(texture(u_normals, place.xy).rgb) * vec3(place.z, 1.0, place.w));
    vec3 tangent = world_from_map(texture(u_tangents, place.xy).rgb) * vec3(1.0, place.z, 1.0);
    tangent = normalize(tangent - normal * dot(normal, tangent));

    Ground ground = ground_at(v_offset, place.xy, mat3(tangent, normal, cross(tangent, normal)));
#ifndef WITH_TEXTURES
    ground.albedo = vec3(0.25);
#endif
#ifdef WITH_BUMP
    normal = normalize(normal + ground.bump - normal * dot(normal, ground.bump));
#endif
    // Water in the pores darkens all but snow, and a film of it mirrors the sky.
    float wet = sqrt(u_rain) * smoothstep(0.7, 0.5, luminance(ground.albedo));
    vec3 light = ground.albedo * (1.0 - 0.5 * wet) * diffuse_light(normal, direct_light(world), ground.open);
    if (wet > 0.0) {
        vec3 ray = normalize(v_offset);
        float fresnel = 0.02 + 0.25 * pow(1.0 - saturate(dot(normal, -ray)), 5.0);
        light += wet * ground.gloss * ground.open * fresnel * sky_light(reflect(ray, normal));
    }
    o_light = vec4(light, 1.0);
    o_distance_m = vec4(length(v_offset));
}
#endif
