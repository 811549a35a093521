// What the ground is made of at a point: the layers' materials, mixed by the splat weights and by
// their own heights, and tinted to the colour map. RANGE is 0 for patches where soil is traced, 1
// where it has parallax, 2 where materials show at their true size, and 3 beyond.
#include "light.glsl"
#include "soil.glsl"
#include "horizons.glsl"
#include "weathering.glsl"

uniform sampler2DArray u_splats;
// Colour and height; normal and gloss.
uniform sampler2DArray u_material_colors;
uniform sampler2DArray u_material_normals;
uniform float u_layer_count;
// The layers of river beds and of roads, or -1.
uniform vec2 u_path_layers;
uniform float u_fine_reach_m;
// rgb: the mean colour. a: the width of a tile.
uniform vec4 u_layer_looks[16];
// xy: where the eye is within its tile. z: 1 for soil, -1 for grass. w: how strongly it shows when enlarged.
uniform vec4 u_layer_places[16];

struct Ground {
    vec3 albedo;
    // To be added to the land's normal.
    vec3 bump;
    float gloss;
    float open;
    float sunny;
};

// A plane that textures are projected from, and a point on it in metres from the eye.
struct Projection {
    mat2x3 world_from_plane;
    vec2 at;
    // The same, a little displaced, for tiles at their true size.
    vec2 bent;
    // log₂ of the texels that the pixel covers, for a tile 1 m wide.
    float level;
    // A jump within the tile, which differs from one ragged patch of ground to the next.
    vec2 shuffle;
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
    return Projection(axes, offset * axes, offset * axes, log2(footprint_m * textureSize(u_material_colors, 0).x), vec2(0.0));
}

// A level between two takes twice the reads, which low quality does without.
float mip(float level) { return QUALITY == 0 ? floor(level + 0.6) : level; }

vec2 tilt_of(vec4 normal) { return (normal.xy * 2.0 - 1.0) * vec2(1.0, -1.0) / max(normal.z * 2.0 - 1.0, 0.3); }

// One layer at a point.
struct Coat {
    // Colour over the layer's mean, and height.
    vec4 shade;
    // The tilt of its bumps, and gloss.
    vec3 finish;
    // The enlarged part of `shade`.
    vec3 broad;
};

Coat coat_of(int layer, Projection on, float distance_m, float grain) {
    vec4 look = u_layer_looks[layer], place = u_layer_places[layer];
    if (place.z <= 0.0) grain = 1.0;
    look.a *= grain;
    vec2 eye_on_plane = u_eye * on.world_from_plane;
    vec3 per_mean = 1.0 / max(look.rgb, 1e-4);

    // The same material, much enlarged, gives the middle distance its detail and hides the repeat.
    // Fine materials are blurred first, or their blades and ripples would look gigantic.
    float wide_m = max(11.3 * look.a, 3.7 * u_cell_m.x), level = mip(on.level - log2(wide_m));
    vec3 at = vec3((eye_on_plane + on.at) / wide_m, layer);
    at.xy += 0.22 * value_noise(0.6 * at.xy).yz;
    vec4 wide = textureLod(u_material_colors, at, max(level, mip(4.0 - 14.0 * place.w)));
    // From so far that a tile is a few pixels wide, all that would show of it is the repeat.
    float shown = smoothstep(5.0, 20.0, wide_m / (distance_m * u_pixel_angle) * (0.4 + 2.0 * place.w));
    vec3 broad = mix(vec3(1.0), wide.rgb * per_mean, shown);
    Coat coat = Coat(vec4(broad, wide.a), vec3(0.0, 0.0, 0.2), broad);
#if QUALITY > 0 || RANGE == 3
    coat.finish.xy = place.w * step(0.1, place.w) * tilt_of(textureLod(u_material_normals, at, level));
#endif
#if QUALITY > 0
    // Larger again, and turned, it gives a mountainside its crags.
    const mat2 TURN = mat2(0.94, 0.34, -0.34, 0.94);
    vec2 crags = tilt_of(textureLod(u_material_normals, vec3(TURN * at.xy / 5.3, layer), max(level - 2.4, 1.5))) * TURN;
    coat.finish.xy = 0.75 * coat.finish.xy * shown + max(place.w - 0.3, 0.0) * 1.3 * crags * smoothstep(2.0, 12.0, distance_m / wide_m);
#endif
#if RANGE < 3
    float near = smoothstep(u_fine_reach_m, 0.3 * u_fine_reach_m, distance_m);
    at.xy = (on.world_from_plane[1].y == 0.0 && grain == 1.0 ? place.xy : eye_on_plane / look.a) + on.bent / look.a;
    // Grass and soil have no lines for a jump to break.
    at.xy += place.z * on.shuffle;
    level = mip(on.level - log2(look.a));
    vec4 fine = textureLod(u_material_colors, at, level), normal = textureLod(u_material_normals, at, level);
    coat.shade = vec4(coat.shade.rgb * mix(vec3(1.0), fine.rgb * per_mean, near), wide.a + 0.5 * near * (fine.a - 0.5));
    coat.finish += near * vec3(tilt_of(normal), normal.a - 0.2);
#endif
    return coat;
}

// The three greatest weights, each with its layer's number in its last digits.
vec3 strongest(vec2 map_uv, float level, vec2 bare) {
    vec3 best = vec3(0.0);
    for (int group = 0; group < SPLAT_MAPS; group++) {
        vec4 layers = 4.0 * group + vec4(0.0, 1.0, 2.0, 3.0), weights = refined(textureLod(u_splats, vec3(map_uv, group), level), INSET_SPLATS + group, map_uv, level);
#if WORKS
        for (int i = 0; i < 2; i++) weights = mix(weights, vec4(equal(layers, vec4(u_path_layers[i]))), bare[i]);
#endif
        vec4 keys = 16.0 * floor(4096.0 * weights) + layers;
        for (int i = 0; i < 4; i++) best = vec3(max(best.x, keys[i]), clamp(keys[i], best.y, best.x), clamp(keys[i], best.z, best.y));
    }
    return best;
}

#if RANGE < 2
// The baked soil, in place of `share` of a coat. Returns the share of the sun that gets past its clods.
float soil_over(inout Coat coat, float share, Projection on, vec3 offset, vec3 normal, float grain) {
    // The soil stands out along the ground's normal, which need not be the projection's.
    mat3 soil_from_world = transpose(mat3(on.world_from_plane[0] - normal * dot(normal, on.world_from_plane[0]), on.world_from_plane[1] - normal * dot(normal, on.world_from_plane[1]), normal));
    float distance_m = length(offset), sunny = 1.0;
    vec3 ray = soil_from_world * offset / distance_m;
    vec2 tile_m = u_soil_size_m.xy * grain, flat_uv = fract(u_eye * on.world_from_plane / tile_m) + on.bent / tile_m;
    float level = on.level + log2(u_soil_voxels.x / (tile_m.x * textureSize(u_material_colors, 0).x));
    vec2 uv = shift_soil(flat_uv, ray, level + 1.0);
#if RANGE == 0
    // At a lower angle than this, the steps would run out before they met anything.
    vec3 hit = trace_soil(flat_uv, vec3(ray.xy, min(ray.z, -0.3)));
    float traced = smoothstep(SOIL_REACH_M.x, 0.6 * SOIL_REACH_M.x, distance_m);
    uv = mix(uv, hit.xy, traced);
    sunny = mix(1.0, soil_sunny(hit, soil_from_world * u_light_direction), share * traced);
#endif
    // Hollows see less of the sky.
    vec3 shade = textureLod(u_soil_color, uv, level).rgb / max(u_soil_mean, 1e-4) * (1.0 + 0.6 * (textureLod(u_soil_height, uv, level).r - u_soil_mean_height));
    coat.shade.rgb = mix(coat.shade.rgb, shade * sqrt(coat.broad), share);
    coat.finish.xy = mix(coat.finish.xy, tilt_of(textureLod(u_soil_normal, uv, level)), share);
    return sunny;
}
#endif

// `bare` is the share that is a river's gravel, and a road's verge.
Ground ground_at(vec3 offset, vec2 map_uv, float level, mat3 world_from_surface, vec2 bare) {
    vec3 world = u_eye + offset;
    float distance_m = length(offset);
    float jitter = value_noise(world.xz * 2.0 + world.y).x - 0.5;
    Projection on = projection_for(offset, world_from_surface[1], jitter);
#if QUALITY > 0
    float pixel_m = sqrt(distance_m * u_pixel_angle * 2.0 * exp2(on.level) / textureSize(u_material_colors, 0).x);
    // Heights shear it, so that it is not drawn out down a cliff.
    Octaves noise = octaves_at(world.xz + vec2(0.6, -0.45) * world.y, pixel_m, 4);
    map_uv += fraying(noise) * finest_cells(map_uv) / u_map_texels;
#endif
    vec4 painted = color_and_occlusion(map_uv, level);
#if WORKS
    bare *= step(0.0, u_path_layers);
    for (int i = 0; i < 2; i++) painted.rgb = mix(painted.rgb, u_layer_looks[int(max(u_path_layers[i], 0.0))].rgb * (1.0 - 0.3 * i), bare[i]);
#endif

#if RANGE < 3
    // Bending the plane a little keeps the tiles from lining up in rows.
    vec2 bend_at = (u_eye * on.world_from_plane + on.at) / 2.9;
    vec2 bend = vec2(value_noise(bend_at).x, value_noise(bend_at + 31.5).x) - 0.5;
    on.bent = on.at + 0.75 * bend;
    on.shuffle = floor(5.0 * bend + jitter) * mat2(0.37, 0.61, 0.71, 0.23);
#endif

    // Only two layers are read. Less the third's weight, a layer has none where it changes places with it.
    // The colour comes from the colour map, so no step shows between whole levels of these.
    vec3 best = strongest(map_uv, round(level), bare);
    ivec2 layers = min(ivec2(best.xy) & 15, int(u_layer_count) - 1);
    vec2 weights = floor(best.xy / 16.0) - floor(best.z / 16.0) + vec2(0.01, 0.0);
    weights /= weights.x + weights.y;
    mat2x3 means = mat2x3(u_layer_looks[layers.x].rgb, u_layer_looks[layers.y].rgb);
    vec3 tint = painted.rgb / max(means * weights, 1e-4);

    vec2 soils = max(vec2(u_layer_places[layers.x].z, u_layer_places[layers.y].z), 0.0);
    float grain = 1.0;
#if DUG
    // Close by, the horizons have ragged borders, finer than the colour map's cells.
    float dug_m = spline_of(u_dug, map_uv), ragged = value_noise(world.xz * 1.3 + 3.0 * world.y).x + 0.5 * value_noise(world.xz * 5.0 - 9.0 * world.y).x - 0.75;
    vec4 horizon = horizon_at(dug_m + ragged * min(0.3 * dug_m, 0.45));
    float bared = smoothstep(0.0, 0.25, dug_m) * min(u_horizon_count, 1.0) * dot(weights, soils);
    tint = mix(tint, horizon.rgb / max(means * weights, 1e-4), 0.75 * bared * smoothstep(2.0 * u_fine_reach_m, 0.5 * u_fine_reach_m, distance_m));
    grain = 0.45 * horizon.a;
#endif
    Coat coat = coat_of(layers.x, on, distance_m, grain);
#if QUALITY > 0
    Coat other = coat_of(layers.y, on, distance_m, grain);
    // Where a map's cell is many pixels wide, the higher material wins outright. Grasses mingle.
    float sharpness = mix(1.0, u_layer_places[layers.x].z + u_layer_places[layers.y].z < -1.5 ? 1.5 : 7.0, smoothstep(1.2, 0.1, distance_m * u_pixel_angle / u_cell_m.x));
    vec2 rocks = step(0.5, vec2(u_layer_places[layers.x].w, u_layer_places[layers.y].w));
    float stony = sqrt(dot(weights, rocks)) + smoothstep(0.95, 0.74, world_from_surface[1].y) * 0.7;
    weights = pow(weights * (0.4 + vec2(coat.shade.a, other.shade.a)) + 1e-4, vec2(sharpness));
    weights /= weights.x + weights.y;
    coat = Coat(mix(coat.shade, other.shade, weights.y), mix(coat.finish, other.finish, weights.y), mix(coat.broad, other.broad, weights.y));
#endif
    float sunny = 1.0;
#if RANGE < 2
    float soil = dot(weights, soils);
    sunny = soil_over(coat, soil * smoothstep(SOIL_REACH_M.y, 0.5 * SOIL_REACH_M.y, distance_m), on, offset, world_from_surface[1], grain);
#endif
    // From above, bumps tilt along the baked tangent and its bitangent.
    mat2x3 axes = on.world_from_plane[1].y == 0.0 ? mat2x3(world_from_surface[0], world_from_surface[2]) : on.world_from_plane;
    vec3 albedo = means * weights * tint * coat.shade.rgb, bump = axes * coat.finish.xy;
#if QUALITY > 0
    float turf = dot(weights, max(-vec2(u_layer_places[layers.x].z, u_layer_places[layers.y].z), 0.0));
    albedo = mix(albedo, weathered_turf(albedo, noise, min(stony, 1.0), distance_m), turf);
    albedo *= 1.0 + dot(noise.values, vec4(0.3, 0.4, 0.4, 0.3)) * dot(weights, soils);
    bump.xz += noise.tilt * (0.4 * turf + 0.3 * dot(weights, soils + rocks)) * (0.4 + min(stony, 1.0));
    float cliff = dot(weights, rocks) * smoothstep(0.9, 0.65, world_from_surface[1].y);
    vec2 beds = bedding(world, noise, distance_m * u_pixel_angle);
    albedo *= mix(1.0, beds.x, cliff);
    bump.y += cliff * beds.y;
#endif
    return Ground(min(albedo, 0.95), bump, coat.finish.z, painted.a, sunny);
}
