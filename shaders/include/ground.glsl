// What the ground is made of at a point: the layers' materials, mixed by the splat weights and by
// their own heights, and tinted to the colour map. RANGE is 0 for patches where soil is traced, 1
// where materials show at their true size, and 2 beyond.
#include "land.glsl"
#include "soil.glsl"

// Colour, and ambient occlusion.
uniform sampler2D u_ground_color;
uniform sampler2DArray u_splats;
// Colour and height; normal and gloss.
uniform sampler2DArray u_material_colors;
uniform sampler2DArray u_material_normals;
uniform float u_layer_count;
uniform float u_fine_reach_m;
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

// A plane that textures are projected from, and a point on it in metres from the eye.
struct Projection {
    mat2x3 world_from_plane;
    vec2 at;
    // log₂ of the texels that the pixel covers, for a tile 1 m wide.
    float level;
};

// From above, or on a cliff from whichever side it faces. `jitter` hides the change.
Projection projection_for(vec3 offset, vec3 normal, float jitter) {
    vec3 facing = abs(normal) * vec3(1.0, 1.15 + 0.3 * jitter, 1.0 + 0.5 * jitter);
    mat2x3 axes = mat2x3(1.0, 0.0, 0.0, 0.0, 0.0, 1.0);
    if (facing.y < max(facing.x, facing.z)) {
        axes = mat2x3(facing.x > facing.z ? vec3(0.0, 0.0, 1.0) : vec3(1.0, 0.0, 0.0), vec3(0.0, -1.0, 0.0));
    }
    // At a grazing angle the true footprint would blur everything; half of it aliases little.
    float footprint_m = 0.5 * max(length(dFdx(offset)), length(dFdy(offset)));
    return Projection(axes, offset * axes, log2(footprint_m * textureSize(u_material_colors, 0).x));
}

vec2 tilt_of(vec4 normal) { return (normal.xy * 2.0 - 1.0) * vec2(1.0, -1.0) / max(normal.z * 2.0 - 1.0, 0.3); }

// One layer at a point.
struct Coat {
    // Colour over the layer's mean, and height.
    vec4 shade;
    // The tilt of its bumps, and gloss.
    vec3 finish;
};

Coat coat_of(int layer, Projection on, float distance_m) {
    vec4 look = u_layer_looks[layer], place = u_layer_places[layer];
    vec2 eye_on_plane = u_eye * on.world_from_plane;
    vec3 per_mean = 1.0 / max(look.rgb, 1e-4);

    // The same material, much enlarged, gives the middle distance its detail and hides the repeat.
    // Fine materials are blurred first, or their blades and ripples would look gigantic.
    float wide_m = max(11.3 * look.a, 3.7 * u_cell_m), level = on.level - log2(wide_m);
    vec3 at = vec3((eye_on_plane + on.at) / wide_m, layer);
    vec4 wide = textureLod(u_material_colors, at, max(level, 4.0 - 14.0 * place.w));
    // From so far that a tile is a few pixels wide, all that would show of it is the repeat.
    float shown = smoothstep(5.0, 20.0, wide_m / (distance_m * u_pixel_angle) * (0.4 + 2.0 * place.w));
    Coat coat = Coat(vec4(mix(vec3(1.0), wide.rgb * per_mean, shown), wide.a), vec3(0.0, 0.0, 0.2));
#if QUALITY > 0 || RANGE == 2
    coat.finish.xy = place.w * step(0.1, place.w) * tilt_of(textureLod(u_material_normals, at, level));
#endif
#if RANGE < 2
    float near = smoothstep(u_fine_reach_m, 0.3 * u_fine_reach_m, distance_m);
    at.xy = (on.world_from_plane[1].y == 0.0 ? place.xy : eye_on_plane / look.a) + on.at / look.a;
    vec4 fine = textureLod(u_material_colors, at, on.level - log2(look.a)), normal = textureLod(u_material_normals, at, on.level - log2(look.a));
    coat.shade = vec4(coat.shade.rgb * mix(vec3(1.0), fine.rgb * per_mean, near), wide.a + 0.5 * near * (fine.a - 0.5));
    coat.finish += near * vec3(tilt_of(normal), normal.a - 0.2);
#endif
    return coat;
}

// The three greatest weights, each with its layer's number in its last digits.
vec3 strongest(vec2 map_uv) {
    vec3 best = vec3(0.0);
    for (int group = 0; group < SPLAT_MAPS; group++) {
        vec4 keys = 16.0 * floor(4096.0 * texture(u_splats, vec3(map_uv, group))) + 4.0 * group + vec4(0.0, 1.0, 2.0, 3.0);
        for (int i = 0; i < 4; i++) best = vec3(max(best.x, keys[i]), clamp(keys[i], best.y, best.x), clamp(keys[i], best.z, best.y));
    }
    return best;
}

Ground ground_at(vec3 offset, vec2 map_uv, mat3 world_from_surface) {
    vec3 world = u_eye + offset;
    float distance_m = length(offset);
    vec4 painted = texture(u_ground_color, map_uv);
    Projection on = projection_for(offset, world_from_surface[1], value_noise(world.xz * 2.0 + world.y).x - 0.5);

#if RANGE < 2
    // Bending the plane a little keeps the tiles from lining up in rows.
    vec2 bend_at = (u_eye * on.world_from_plane + on.at) / 2.9;
    on.at += 0.75 * vec2(value_noise(bend_at).x - 0.5, value_noise(bend_at + 31.5).x - 0.5) * smoothstep(u_fine_reach_m, 0.3 * u_fine_reach_m, distance_m);
#endif

    // Only two layers are read. Less the third's weight, a layer has none where it changes places with it.
    vec3 best = strongest(map_uv);
    ivec2 layers = min(ivec2(best.xy) & 15, int(u_layer_count) - 1);
    vec2 weights = floor(best.xy / 16.0) - floor(best.z / 16.0) + vec2(0.01, 0.0);
    weights /= weights.x + weights.y;
    mat2x3 means = mat2x3(u_layer_looks[layers.x].rgb, u_layer_looks[layers.y].rgb);
    vec3 tint = painted.rgb / max(means * weights, 1e-4);

    Coat coat = coat_of(layers.x, on, distance_m);
#if QUALITY > 0
    Coat other = coat_of(layers.y, on, distance_m);
    // Where a map's cell is many pixels wide, the higher material wins outright.
    float sharpness = mix(1.0, 7.0, smoothstep(0.7, 0.05, distance_m * u_pixel_angle / u_cell_m));
    weights = pow(weights * (0.4 + vec2(coat.shade.a, other.shade.a)) + 1e-4, vec2(sharpness));
    weights /= weights.x + weights.y;
    coat = Coat(mix(coat.shade, other.shade, weights.y), mix(coat.finish, other.finish, weights.y));
#endif
#if RANGE == 0
    float soil = dot(weights, vec2(u_layer_places[layers.x].z, u_layer_places[layers.y].z));
    soil *= float(on.world_from_plane[1].y == 0.0) * smoothstep(SOIL_REACH_M, 0.6 * SOIL_REACH_M, distance_m);
    vec4 normal;
    vec3 shade = soil_at(on.at, on.level - log2(float(textureSize(u_material_colors, 0).x)), (offset * world_from_surface).xzy, normal);
    coat = Coat(vec4(mix(coat.shade.rgb, shade * sqrt(coat.shade.rgb), soil), 0.0), vec3(mix(coat.finish.xy, tilt_of(normal), soil), coat.finish.z));
#endif
    return Ground(min(means * weights * tint * coat.shade.rgb, 0.95), on.world_from_plane * coat.finish.xy, coat.finish.z, painted.a);
}
