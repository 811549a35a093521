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
#include "soil.glsl"

uniform sampler2D u_normals;
uniform sampler2D u_tangents;
uniform sampler2D u_snow;
uniform float u_shore_m;
in vec3 v_offset;
layout(location = 0) out vec4 o_light;
layout(location = 1) out vec4 o_distance_m;

// A direction map holds (east, north, up).
vec3 world_from_map(vec3 stored) { return (stored.xzy * 2.0 - 1.0) * vec3(1.0, 1.0, -1.0); }

void main() {
    vec3 world = u_eye + v_offset;
    float distance_m = length(v_offset);
    vec4 place = map_place(world.xz);
    vec3 normal = normalize(world_from_map(texture(u_normals, place.xy).rgb) * vec3(place.z, 1.0, place.w));
    vec3 tangent = world_from_map(texture(u_tangents, place.xy).rgb) * vec3(1.0, place.z, 1.0);
    tangent = normalize(tangent - normal * dot(normal, tangent));
    mat3 world_from_surface = mat3(tangent, normal, cross(tangent, normal));
    float snow = texture(u_snow, place.xy).r;

    vec2 soil_uv = u_soil_origin + v_offset.xz / u_soil_size_m.xy;
    vec2 dx = dFdx(soil_uv), dy = dFdy(soil_uv);
    float near = smoothstep(40.0, 8.0, distance_m);
#ifdef WITH_SOIL
    if (distance_m < 12.0) {
        soil_uv = mix(soil_uv, trace_soil(soil_uv, (v_offset * world_from_surface).xzy), smoothstep(12.0, 7.0, distance_m));
    }
#endif
    vec3 albedo = vec3(0.25);
#ifdef WITH_TEXTURES
    vec3 soil = textureGrad(u_soil_color, soil_uv, dx, dy).rgb;
    float clod = textureGrad(u_soil_height, soil_uv, dx, dy).r;
    float mottle = value_noise(world.xz / 45.0).x;
    vec3 grass = mix(vec3(0.07, 0.13, 0.03), vec3(0.13, 0.16, 0.045), mottle);
    albedo = mix(grass, soil, near * smoothstep(0.2, 0.6, clod + 0.4 * value_noise(world.xz / 2.0).x));
    albedo = mix(albedo, vec3(0.2, 0.18, 0.16), smoothstep(0.85, 0.72, normal.y));
    albedo = mix(albedo, vec3(0.55, 0.47, 0.33), smoothstep(4.0, 2.0, world.y - u_shore_m));
#endif
    albedo = mix(albedo, vec3(0.85), snow);
#ifdef WITH_BUMP
    vec3 bump = world_from_map(textureGrad(u_soil_normal, soil_uv, dx, dy).rgb);
    normal = normalize(mix(normal, world_from_surface * bump, near * (1.0 - 0.7 * snow)));
#endif
    o_light = vec4(albedo * diffuse_light(normal, lit_share(world), 1.0), 1.0);
    o_distance_m = vec4(distance_m);
}
#endif
