// What the ground is made of at a point: the layers' materials, mixed by the splat weights and by
// their own heights, and tinted to the colour map.
#include "land.glsl"
#include "soil.glsl"

// Colour, and ambient occlusion.
uniform sampler2D u_ground_color;
uniform sampler2DArray u_splats;
// Colour and height; normal and gloss.
uniform sampler2DArray u_material_colors;
uniform sampler2DArray u_material_normals;
uniform float u_layer_count;
// rgb: the mean colour. a: the width of a tile.
uniform vec4 u_layer_looks[16];
// xy: where the eye is within its tile. z: 1 for soil. w: how strongly it shows when enlarged.
uniform vec4 u_layer_places[16];

struct Ground {
    vec3 albedo;
    // To be added to the land's normal.
    vec3 bump;
    float gloss;
    float open;
};

// A plane that textures are projected from, and the pixel's footprint on it, in metres.
struct Projection {
    mat2x3 world_from_plane;
    vec2 at, dx, dy;
};

// From above, or on a cliff from whichever side it faces. `jitter` hides the change.
Projection projection_for(vec3 offset, vec3 normal, float jitter) {
    vec3 facing = abs(normal) * vec3(1.0, 1.15 + 0.3 * jitter, 1.0 + 0.5 * jitter);
    mat2x3 axes = mat2x3(1.0, 0.0, 0.0, 0.0, 0.0, 1.0);
    if (facing.y < max(facing.x, facing.z)) {
        axes = mat2x3(facing.x > facing.z ? vec3(0.0, 0.0, 1.0) : vec3(1.0, 0.0, 0.0), vec3(0.0, -1.0, 0.0));
    }
    // At a grazing angle the true footprint would blur everything; half of it aliases little.
    return Projection(axes, offset * axes, 0.6 * dFdx(offset) * axes, 0.45 * dFdy(offset) * axes);
}

vec4 read(sampler2DArray maps, int layer, Projection on, vec2 uv, float tile_m) {
    return textureGrad(maps, vec3(uv, layer), on.dx / tile_m, on.dy / tile_m);
}

vec2 tilt_of(vec4 normal) { return (normal.xy * 2.0 - 1.0) * vec2(1.0, -1.0) / max(normal.z * 2.0 - 1.0, 0.3); }

Ground ground_at(vec3 offset, vec2 map_uv, mat3 world_from_surface) {
    vec3 world = u_eye + offset;
    float distance_m = length(offset), pixel_m = distance_m * u_pixel_angle;
    vec4 painted = texture(u_ground_color, map_uv);
    vec2 map_dx = dFdx(map_uv), map_dy = dFdy(map_uv);
    Projection on = projection_for(offset, world_from_surface[1], value_noise(world.xz * 2.0 + world.y).x - 0.5);
    vec2 eye_on_plane = u_eye * on.world_from_plane;
    bool from_above = on.world_from_plane[1].y == 0.0;

    vec3 albedo = vec3(0.0), expected = vec3(1e-5), finish = vec3(0.0);
    float total = 1e-20;
    vec4 four;
    for (int layer = 0; layer < int(u_layer_count); layer++) {
        if (layer % 4 == 0) four = textureGrad(u_splats, vec3(map_uv, layer / 4), map_dx, map_dy);
        float weight = four[layer % 4];
        if (weight < 0.01) continue;
        vec4 look = u_layer_looks[layer], place = u_layer_places[layer];
        expected += weight * look.rgb;

        // The same material, much enlarged, gives the middle distance its detail and hides the repeat.
        float wide_m = max(11.3 * look.a, 3.7 * u_cell_m);
        vec2 wide_uv = (eye_on_plane + on.at) / wide_m;
        vec4 wide = read(u_material_colors, layer, on, wide_uv, wide_m * 0.3 / max(place.w, 0.02));
        vec3 color = look.rgb * mix(vec3(1.0), wide.rgb / max(look.rgb, 1e-4), min(1.5 * place.w + 0.45, 1.0));
        float height = wide.a, gloss = 0.2;
        vec2 tilt = place.w > 0.1 ? place.w * tilt_of(read(u_material_normals, layer, on, wide_uv, wide_m)) : vec2(0.0);

        float near = smoothstep(0.12, 0.02, pixel_m / look.a);
        if (near > 0.0) {
            vec2 uv = (from_above ? place.xy : eye_on_plane / look.a) + on.at / look.a;
            vec4 fine = read(u_material_colors, layer, on, uv, look.a), normal = read(u_material_normals, layer, on, uv, look.a);
            fine.rgb /= max(look.rgb, 1e-4);
#ifdef WITH_SOIL
            float underfoot = place.z * float(from_above) * smoothstep(12.0, 7.0, distance_m);
            if (underfoot > 0.0) soil_at(on.at, on.dx, on.dy, (offset * world_from_surface).xzy, underfoot, fine, normal);
#endif
            color *= mix(vec3(1.0), fine.rgb, near);
            height += 0.5 * near * (fine.a - 0.5);
            tilt += near * tilt_of(normal);
            gloss = mix(gloss, normal.a, near);
        }
        // Where a map's cell is many pixels wide, the higher material wins outright.
        weight = pow(weight * (0.4 + height), mix(1.0, 7.0, smoothstep(0.7, 0.05, pixel_m / u_cell_m)));
        total += weight;
        albedo += weight * color;
        finish += weight * vec3(tilt, gloss);
    }
    finish /= total;
    return Ground(min(albedo / total * painted.rgb / expected, 0.95), on.world_from_plane * finish.xy, finish.z, painted.a);
}
