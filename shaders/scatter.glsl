// The meshes of scattered plants and rocks.
#include "instance.glsl"

#ifdef VERTEX
// u and v ride in the fourth components.
layout(location = 2) in vec4 a_position;
layout(location = 3) in vec4 a_normal;
// With the colour map's layer, plus 256 times the normal map's, plus the least alpha that is not a hole.
layout(location = 4) in vec4 a_color;
out vec2 v_uv;
flat out vec3 v_maps;
#ifndef CASTING
out vec3 v_offset, v_normal, v_color;
out vec2 v_light;
flat out vec2 v_fades;
#endif

void main() {
    v_uv = vec2(a_position.w, a_normal.w);
    v_maps = vec3(mod(floor(a_color.w), 256.0), floor(a_color.w / 256.0), fract(a_color.w));
    float share = max(a_position.y, 0.0) / u_species.z;
    // Boughs bob, the more toward their tips.
    float phase = 2.6 * u_clock_s + dot(a_position.xyz, vec3(13.0, 9.0, 11.0)) / u_species.z + 9.0 * instance_random(0.0);
    float bob_m = 0.05 * wind_strength() * length(a_position.xz) * sin(phase) * min(4.0 * share, 1.0);
    vec4 turn = instance_turn();
    vec3 own = rotated(turn, a_position.xyz) + sway() * u_species.z * share * share + vec3(0.0, bob_m, 0.0);
    vec3 offset = a_place.xyz + a_place.w * own;
    gl_Position = u_clip_from_offset * vec4(offset, 1.0);
#ifndef CASTING
    v_offset = offset;
    v_normal = rotated(turn, a_normal.xyz);
    v_color = a_color.rgb * instance_tint(float(v_maps.z > 0.0));
    v_light = instance_light(share);
    v_fades = instance_fades();
#endif
}
#else
in vec2 v_uv;
flat in vec3 v_maps;

// A small mip level blurs leaves and gaps into one grey, which a fixed test of alpha would make solid or clear. So
// each of its texels is then a leaf or a gap by chance (after Wyman and McGuire 2017), and has a shade of its own.
vec4 color_texel() {
    vec2 size = vec2(textureSize(u_species_maps, 0).xy), by_x = dFdx(v_uv) * size, by_y = dFdy(v_uv) * size;
    float level = clamp(floor(0.25 * log2(dot(by_x, by_x) * dot(by_y, by_y) + 1e-20) + 0.3), 0.0, log2(size.x) - 3.0);
    vec4 texel = species_texel(v_uv, v_maps.x, level);
    float blurred = saturate(level / 3.0 - 0.3) * float(v_maps.z > 0.0), chance = hash(ivec2(v_uv * size * exp2(-level - 0.5)));
    return vec4(texel.rgb * (1.0 + blurred * (0.3 * fract(64.0 * chance) - 0.15)), texel.a + blurred * (0.7 * chance - 0.33));
}

#ifdef CASTING
void main() {
    if (color_texel().a < v_maps.z) discard;
}
#else
#include "bump.glsl"

in vec3 v_offset, v_normal, v_color;
in vec2 v_light;
flat in vec2 v_fades;

void main() {
    vec4 texel = color_texel();
    float leaf = float(v_maps.z > 0.0);
    // Foliage is lit as its crown, whichever side of a leaf shows.
    vec3 normal = normalize(gl_FrontFacing || leaf > 0.0 ? v_normal : -v_normal);
#if defined(WITH_BUMP) && QUALITY > 0
    if (v_maps.y > 0.0) normal += bump_of(texture(u_species_maps, vec3(v_uv, v_maps.y)).rgb, normal, v_offset, v_uv);
#endif
#if QUALITY > 0
    // A card that is seen edge on is only a smear.
    float facing = abs(dot(normalize(cross(dFdx(v_offset), dFdy(v_offset))), normalize(v_offset)));
    texel.a *= mix(1.0, smoothstep(0.04, 0.26, facing), leaf * float(!is_orthographic()));
#endif
    if (texel.a < v_maps.z || is_faded(v_fades)) discard;
    emit_instance(v_offset, from_srgb(texel.rgb) * v_color, normal, v_light, leaf);
}
#endif
#endif
