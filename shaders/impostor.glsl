// Far plants and rocks: each a square that faces the eye, with the nearest frame of the atlas that `impostor.rs` makes.
#include "instance.glsl"

uniform float u_species_variants;
// The atlas's columns, and its rows for each variant.
const vec2 FRAMES = vec2(8.0, 3.0);
const float ROW_ANGLE = radians(35.0);

#ifdef VERTEX
// Within a frame, from 0 to 1.
out vec2 v_uv;
// The column and the row between frames, the variant's first row, and the mip level.
flat out vec4 v_frame;
#ifndef CASTING
out vec3 v_offset;
out vec2 v_light;
flat out vec4 v_turn;
// With how far it has faded in.
flat out vec4 v_tint;
// From the middle of its bounds to their front.
flat out vec3 v_depth;
#endif

void main() {
    vec4 turn = instance_turn();
    vec3 middle = a_place.xyz + a_place.w * rotated(turn, vec3(0.0, 0.5 * (u_species.y + u_species.z), 0.0));
#ifdef CASTING
    vec3 toward = u_light_direction;
#else
    // The ground's mesh may be a pixel too low, and on a skyline the gap would show.
    middle.y -= 0.6 * u_pixel_angle * length(middle) * float(!is_orthographic());
    vec3 toward = is_orthographic() ? vec3(0.0, 1.0, 0.0) : -normalize(middle);
#endif
    vec3 own = rotated(vec4(-turn.xyz, turn.w), toward) + vec3(1e-5, 0.0, 0.0);
    float sine = saturate(own.y), cosine = sqrt(1.0 - sine * sine), half_m = 0.5 * (u_species.z - u_species.y);
    vec3 half_frame_m = a_place.w * vec3(u_species.x, half_m * cosine + u_species.x * sine, u_species.x * cosine + half_m * sine);
    vec3 right = rotated(turn, normalize(vec3(own.z, 0.0, -own.x))), up = cross(toward, right);

    v_uv = vec2(gl_VertexID & 1, gl_VertexID >> 1);
    vec3 offset = middle + (2.0 * v_uv.x - 1.0) * half_frame_m.x * right + (1.0 - 2.0 * v_uv.y) * half_frame_m.y * up;
    offset += sway() * u_species.z * a_place.w * (1.0 - v_uv.y) * 0.8;
    float texels = textureSize(u_species_maps, 0).x / FRAMES.x, level = 0.0;
#ifdef CASTING
    gl_Position = u_clip_from_offset * vec4(offset - 0.3 * half_frame_m.z * toward, 1.0);
#else
    level = log2(texels * ray_length_m(middle) * u_pixel_angle / (2.0 * sqrt(half_frame_m.x * half_frame_m.y)));
    gl_Position = u_clip_from_offset * vec4(offset, 1.0);
    // It has the depth of its near side, or a slope behind it would cut into it.
    vec4 nearer = u_clip_from_offset * vec4(offset + toward * min(0.5 * half_frame_m.z, 0.5 * length(middle)), 1.0);
#ifndef MIRRORED
    gl_Position.z = nearer.z / nearer.w * gl_Position.w;
#endif
    v_offset = offset;
    v_light = instance_light(mix(1.0 - v_uv.y, 0.6, sine * sine));
    v_turn = turn;
    v_tint = vec4(instance_tint(u_species.w), instance_fades().x);
    v_depth = toward * half_frame_m.z;
#endif
    float column = atan(own.x, -own.z) * FRAMES.x / (2.0 * PI) + FRAMES.x;
    v_frame = vec4(column, asin(sine) / ROW_ANGLE, mod(floor(a_turn.w), 8.0) * FRAMES.y, clamp(floor(level + 0.3), 0.0, log2(texels) - 3.0));
}
#else
in vec2 v_uv;
flat in vec4 v_frame;

// Near the change from one frame to the next, each patch of the picture changes in its own time.
vec2 atlas_uv() {
    float jitter = 0.5 * (fract(dot(floor(24.0 * v_uv), vec2(0.7549, 0.5698))) - 0.5);
    vec2 frame = floor(v_frame.xy + 0.5 + jitter);
    vec2 inside = vec2(0.5 * exp2(v_frame.w) * FRAMES.x / textureSize(u_species_maps, 0).x);
    frame.y = min(frame.y, FRAMES.y - 1.0) + v_frame.z;
    return (frame + clamp(v_uv, inside, 1.0 - inside)) / (FRAMES * vec2(1.0, u_species_variants));
}

#ifdef CASTING
void main() {
    if (textureLod(u_species_maps, vec3(atlas_uv(), 0.0), 0.0).a < 0.5) discard;
}
#else
in vec3 v_offset;
in vec2 v_light;
flat in vec4 v_turn;
flat in vec4 v_tint;
flat in vec3 v_depth;

void main() {
    vec2 uv = atlas_uv();
    vec4 color = species_texel(uv, 0.0, v_frame.w);
    if (color.a < 0.42 || is_faded(vec2(v_tint.a, 0.0))) discard;
    vec4 form = 2.0 * species_texel(uv, 1.0, v_frame.w) - 1.0;
    emit_instance(v_offset + form.a * v_depth, from_srgb(color.rgb) * v_tint.rgb, rotated(v_turn, form.xyz), v_light, u_species.w);
}
#endif
#endif
