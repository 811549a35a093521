// The surface of a road, or with BRIDGE the stone of its bridges.
#include "ribbon.glsl"

#ifdef VERTEX
out vec3 v_offset, v_normal, v_place;
// Whether it is paved, and whether it is on a bridge.
out vec2 v_kind;

void main() {
#ifdef BRIDGE
    v_offset = offset_of(a_station.xyz);
    v_normal = a_across.xyz * vec3(a_copy.z, 1.0, a_copy.w);
    v_place = a_station.xyz;
    v_kind = vec2(0.0);
    vec3 drawn = v_offset;
#else
    vec2 along;
    v_offset = ribbon_corner(1.04, v_place, along);
    v_normal = vec3(along.x * a_values.x, 1.0, along.y * a_values.x);
    v_kind = a_values.yz;
    // The ground's mesh is off by a few pixels, and must not cover it.
    float pixel_m = pixel_at_m(v_offset);
    v_offset.y += 0.012 * a_values.w + 0.4 * pixel_m;
    vec3 drawn = v_offset - (is_orthographic() ? vec3(0.0, -1.0, 0.0) : normalize(v_offset)) * pixel_m * (6.0 + a_values.w) * smoothstep(0.02, 0.3, pixel_m);
#endif
    gl_Position = u_clip_from_offset * vec4(drawn, 1.0);
}
#elif defined(CASTING)
void main() {}
#else
#include "gbuffer.glsl"

uniform vec3 u_gravel_color, u_asphalt_color, u_bridge_color;
in vec3 v_offset, v_normal, v_place;
in vec2 v_kind;

// Noise about 0, with its gradient, which fades out where its cells are too small to see.
vec3 grain(vec2 at_m, float size_m, float footprint_m) {
    return (value_noise(at_m / size_m) - vec3(0.5, 0.0, 0.0)) * smoothstep(1.2 * size_m, 0.3 * size_m, footprint_m);
}

// The share of a pixel, `blur` wide, that a line with this half width covers.
float line(float away, float half_width, float blur) { return saturate((half_width - abs(away)) / blur + 0.5) * min(2.0 * half_width / blur, 1.0); }

void main() {
    vec3 normal = normalize(v_normal), world = u_eye + v_offset;
    float footprint_m = 0.6 * max(length(dFdx(v_offset)), length(dFdy(v_offset))), open = 1.0, gloss = 0.1;
#ifdef BRIDGE
    // Courses of dressed stone.
    vec2 face_m = abs(normal.y) > 0.7 ? v_place.xz : vec2(abs(normal.x) > abs(normal.z) ? v_place.z : v_place.x, v_place.y);
    vec2 blocks = face_m / vec2(0.8, 0.36);
    blocks.x += 0.5 * floor(blocks.y);
    vec2 to_joint = abs(fract(blocks + 0.5) - 0.5) * vec2(0.8, 0.36);
    float near = smoothstep(0.25, 0.04, footprint_m) * step(abs(normal.y), 0.7);
    float shade = 1.0 + near * (0.3 * hash(ivec2(floor(blocks))) - 0.15 - 0.4 * line(min(to_joint.x, to_joint.y), 0.012, footprint_m));
    vec3 albedo = u_bridge_color * shade * (1.0 + 0.35 * grain(face_m, 1.7, footprint_m).x + 0.25 * grain(face_m, 0.06, footprint_m).x);
    open = 0.75 + 0.25 * normal.y;
#else
    float half_m = v_place.z, across_m = v_place.x, blur_m = fwidth(across_m), paved = v_kind.x, pixel_m = pixel_at_m(v_offset);
    vec3 stones = grain(world.xz, 0.022, footprint_m), pebbles = grain(world.xz, 0.07, footprint_m), patches = grain(world.xz, 0.9, footprint_m);
    float frayed_m = (1.0 - v_kind.y) * mix(0.3, 0.06, paved) * (0.6 + patches.x + 0.7 * pebbles.x) * min(half_m, 1.0);
    if (abs(across_m) > half_m - frayed_m + 1.5 * blur_m * smoothstep(0.3 * half_m, half_m, blur_m) + 0.03 * half_m * v_kind.y || is_cut_away(world.xz) || backdrop(world.xz) == 1.0) discard;

    // Wheels pack and pale two strips, and push the loose stones aside.
    float wander_m = 0.12 * half_m * (value_noise(vec2(v_place.y / 14.0, 3.0)).x - 0.5);
    float rut = smoothstep(0.26, 0.04, abs(abs(across_m + wander_m) / half_m - 0.36)) * smoothstep(half_m, 0.2 * half_m, blur_m);
    float streaks = grain(vec2(across_m, v_place.y / 25.0), 0.2, blur_m).x, loose = mix(1.0 - 0.65 * rut, 0.35, paved);
    vec3 albedo = mix(u_gravel_color, u_asphalt_color, paved);
    albedo *= 0.92 + 0.22 * rut + 0.2 * streaks + 0.16 * patches.x + 0.25 * grain(world.xz, 9.0, footprint_m).x + loose * (0.75 * stones.x + 0.45 * pebbles.x);
    float dashes = line(fract(v_place.y / 9.0) - 0.5, 0.17, footprint_m / 9.0);
    float paint = dashes * line(across_m, 0.06, blur_m) * step(2.4, half_m) + line(abs(across_m) - 0.9 * half_m, 0.05, blur_m);
    albedo = mix(albedo, vec3(0.6, 0.58, 0.52), paved * paint * (0.8 + stones.x));
#ifdef WITH_BUMP
    normal.xz -= loose * (0.3 * stones.yz + 0.2 * pebbles.yz) + 0.015 * patches.yz;
    normal = normalize(normal);
#endif
    // A road that is thinner than a pixel is drawn wider, and as much fainter.
    vec4 painted = textureLod(u_ground_color, map_place(world.xz).xy, 0.0);
    albedo = mix(painted.rgb, albedo, sqrt(saturate(half_m / (0.6 * pixel_m))));
    open = painted.a;
    gloss = mix(0.05, 0.25, paved);
#endif
#ifndef WITH_TEXTURES
    albedo = vec3(0.25);
#endif
    emit_gbuffer(v_offset, albedo, normal, vec4(gloss, open, 1.0, 0.0));
}
#endif
