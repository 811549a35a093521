// Spheres, boxes and models. With LAYERED they wear a layer's material, projected along their own three axes.
#include "frame.glsl"

#ifdef VERTEX
// The origin from the eye, and the scale; the cosine and sine of the turn, and a random number.
layout(location = 0) in vec4 a_place;
layout(location = 1) in vec3 a_turn;
// u and v ride in the fourth components.
layout(location = 2) in vec4 a_position;
layout(location = 3) in vec4 a_normal;
layout(location = 4) in vec3 a_color;
out vec3 v_offset, v_own, v_normal, v_color;
out vec2 v_uv;
flat out vec4 v_turn;

void main() {
    v_own = a_position.xyz * a_place.w;
    v_offset = a_place.xyz + mat3(a_turn.x, 0.0, a_turn.y, 0.0, 1.0, 0.0, -a_turn.y, 0.0, a_turn.x) * v_own;
    v_normal = a_normal.xyz;
    v_color = a_color;
    v_uv = vec2(a_position.w, a_normal.w);
    v_turn = vec4(a_turn, a_place.w);
    gl_Position = u_clip_from_offset * vec4(v_offset, 1.0);
}
#else
uniform vec3 u_object_color;
// Gloss, the least alpha that is not a hole, the layer, and the height.
uniform vec4 u_object_material;
uniform sampler2D u_object_colors;
uniform sampler2D u_object_normals;
in vec3 v_offset, v_own, v_normal, v_color;
in vec2 v_uv;
flat in vec4 v_turn;

#ifdef CASTING
void main() {
#if !LAYERED
    if (texture(u_object_colors, v_uv).a < u_object_material.y) discard;
#endif
}
#else
#include "bump.glsl"
#include "gbuffer.glsl"

uniform sampler2DArray u_material_colors;
uniform sampler2DArray u_material_normals;
uniform vec4 u_layer_looks[16];

void main() {
    vec3 normal = normalize(gl_FrontFacing ? v_normal : -v_normal), bump = bump_of(texture(u_object_normals, v_uv).rgb, normal, v_own, v_uv);
    vec4 mapped = texture(u_object_colors, v_uv);
#if LAYERED
    vec4 look = u_layer_looks[int(u_object_material.z)];
    vec3 weights = pow(abs(normal), vec3(6.0)), at = v_own / min(look.a, 2.5 * u_object_material.w) + 7.0 * v_turn.z, shade = vec3(0.0);
    weights /= weights.x + weights.y + weights.z;
    for (int axis = 0; axis < 3; axis++) {
        mat2x3 axes = mat2x3(axis == 0 ? vec3(0.0, 0.0, 1.0) : vec3(1.0, 0.0, 0.0), axis == 1 ? vec3(0.0, 0.0, 1.0) : vec3(0.0, -1.0, 0.0));
        vec3 uv = vec3(at * axes, u_object_material.z), stored = texture(u_material_normals, uv).xyz * 2.0 - 1.0;
        shade += weights[axis] * texture(u_material_colors, uv).rgb;
        bump += weights[axis] * (axes * vec2(stored.x, -stored.y)) / max(stored.z, 0.4);
    }
    mapped.rgb *= shade / max(look.rgb, 1e-4) * (0.85 + 0.3 * v_turn.z);
#else
    if (mapped.a < u_object_material.y) discard;
#endif
#ifdef WITH_BUMP
    normal = normalize(normal + bump - normal * dot(normal, bump));
#endif
    vec3 albedo = u_object_color * v_color * mapped.rgb;
#ifndef WITH_TEXTURES
    albedo = vec3(0.25);
#endif
    normal.xz = mat2(v_turn.x, v_turn.y, -v_turn.y, v_turn.x) * normal.xz;
    // The ground hides some of the sky from its foot.
    float open = 0.55 + 0.45 * smoothstep(0.0, 0.5, v_own.y / max(u_object_material.w * v_turn.w, 1e-6));
    emit_gbuffer(v_offset, min(albedo, 0.95), normal, vec4(u_object_material.x, open, 1.0, 0.0));
}
#endif
#endif
