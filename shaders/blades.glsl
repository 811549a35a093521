// Blades of grass. Each is a point on a square metre, which the geometry stage makes into a bent strip of SEGMENTS.
#include "grass.glsl"

// Blades on a square; the distance out to which all are drawn; and those by which a blade has two segments, and one.
uniform vec4 u_blades;

#ifdef VERTEX
// The square's corner from the eye, and its number.
layout(location = 0) in vec4 a_square;
// The root and the length; the lean and half the width; the colour and the sky in view; the
// ground's normal and the share of the sward's height; and a head's colour and radius.
out vec4 g_root, g_shape, g_color, g_ground, g_head;

const vec3 PETALS[4] = vec3[](vec3(0.85, 0.85, 0.78), vec3(0.85, 0.6, 0.03), vec3(0.85, 0.85, 0.78), vec3(0.38, 0.2, 0.62));

void main() {
    ivec2 square = ivec2(a_square.zw), key = square * 4099 + ivec2(gl_VertexID, 7 * gl_VertexID);
    // However many of this sequence are taken, they cover the square evenly (Roberts 2018).
    vec2 within = fract(gl_VertexID * vec2(0.7548777, 0.5698403) + vec2(hash(square), hash(square + 77)));
    vec4 dice = vec4(hash(key), hash(key + 1), hash(key + 2), hash(key + 3));
    vec4 more = fract(dice * 251.0);
    // Neighbours gather into clumps, and fan out from them.
    vec2 at = a_square.xy + fract(within + 0.06 * more.xy);
    vec3 clump = value_noise((u_eye.xz + at) / 0.23);
    Sward sward = sward_at(at + 0.035 * clump.yz);
    float distance_m = length(sward.offset), thinning = max(distance_m / u_blades.y, 1.0);
    float wanted = u_blades.x / (thinning * thinning) * smoothstep(u_grass.z, 0.6 * u_grass.z, distance_m);
    float grown = saturate(4.0 * (1.0 - (gl_VertexID + 1.0) / max(wanted, 1e-3))) * step(dice.x + 1e-4, sward.share);

    // Most are narrow blades. Some are broad and arch over; and some are stalks, with seeds or a flower.
    float bed = value_noise((u_eye.xz + at) / 3.1 + 50.0).x;
    bool broad = dice.y > 0.8, seeding = dice.y < 0.03 * u_grass.y, flowering = !seeding && dice.y < u_grass.y * (0.032 + 0.25 * smoothstep(0.62, 0.95, bed));
    bool stalk = seeding || flowering;
    float tall = (stalk ? (seeding ? 1.15 : 0.85) + 0.35 * dice.z : 0.35 + 0.75 * dice.z) * (0.7 + 0.55 * clump.x);
    float half_m = (stalk ? 0.0012 : broad ? 0.0085 : 0.005) * sqrt(sqrt(u_grass.x / 0.3) * 900.0 * max(u_grass_density, 1.0) / max(u_blades.x, 230.0));
    half_m = max(half_m * sqrt(thinning), (stalk ? 0.25 : 0.7) * distance_m * u_pixel_angle);

    vec2 facing = vec2(cos(2.0 * PI * dice.w), sin(2.0 * PI * dice.w));
    float flutter = sin(u_clock_s * (3.0 + 4.0 * more.z) + 40.0 * more.w) * min(0.02 * length(u_wind), 0.2);
    vec2 lean = sward.lean * (0.7 + 0.6 * more.z) + facing * (flutter + (stalk ? 0.15 : broad ? 0.95 : 0.2 + 0.55 * more.x)) - 0.2 * clump.yz;
    g_root = vec4(sward.offset - vec3(0.0, 0.02, 0.0), sward.height_m * tall * (0.5 + 0.5 * grown) + 0.02);
    g_shape = vec4(lean, vec2(-facing.y, facing.x) * half_m * grown);
    vec3 color = sward.color * (0.8 + 0.6 * more.y) * (0.85 + 0.4 * clump.x) * (broad ? vec3(0.8, 0.95, 0.9) : vec3(1.0));
    g_color = vec4(mix(color, STRAW, seeding ? 0.5 : 0.75 * smoothstep(0.88, 1.0, more.w)), sward.open);
    g_ground = vec4(sward.normal, tall);
    // A negative radius is an ear of seeds.
    float head_m = grown * max(0.007 + 0.008 * more.x, 0.7 * distance_m * u_pixel_angle) * sqrt(sqrt(thinning));
    g_head = flowering ? vec4(PETALS[int(9.0 * bed + 1.5 * more.y) & 3], head_m) : vec4(STRAW * (0.6 + 0.4 * more.y), seeding ? -head_m : 0.0);
}
#endif

#ifdef GEOMETRY
layout(points) in;
layout(triangle_strip, max_vertices = 15) out;
in vec4 g_root[], g_shape[], g_color[], g_ground[], g_head[];
// Each has one more value in its fourth component: the share of the sward's height; and the sky in view.
out vec4 v_offset, v_color;
out vec3 v_normal;

void vertex(vec3 offset, float up, vec3 color, vec3 normal) {
    v_offset = vec4(offset, up);
    v_color = vec4(color, g_color[0].a);
    v_normal = normal;
    gl_Position = u_clip_from_offset * vec4(offset, 1.0);
    EmitVertex();
}

void main() {
    if (g_shape[0].zw == vec2(0.0)) return;
    vec3 root = g_root[0].xyz, side = vec3(g_shape[0].z, 0.0, g_shape[0].w);
    vec2 lean = g_shape[0].xy;
    // A quadratic curve that starts upright, so it bends more toward the tip, and keeps about its length.
    vec3 tip = normalize(vec3(lean.x, 1.0, lean.y)), knee = vec3(0.0, 0.25 + 0.4 * tip.y, 0.0);
    float size_m = g_root[0].w * 3.0 / (2.0 + knee.y + distance(tip, knee)), distance_m = length(root);
    vec3 middle = 0.5 * knee + 0.25 * tip;
    // Before it loses segments, it has taken the shape that it will have without them.
    float to_two = smoothstep(0.7 * u_blades.z, u_blades.z, distance_m), to_one = smoothstep(0.7 * u_blades.w, u_blades.w, distance_m);
    float half_way = mix(0.85, 0.65, to_one), foot = 1.0 + 0.3 * to_one;
    middle = mix(middle, 0.5 * tip, to_one);

    // Its light is partly its own and partly the ground's, and all the ground's from afar.
    vec3 own = normalize(cross(side, tip));
    own *= -sign(dot(own, root));
    vec3 normal = g_ground[0].xyz + own * 0.75 / (1.0 + 0.07 * distance_m), round = 0.25 * normalize(side);
    for (int i = 0; i < SEGMENTS; i++) {
        float t = float(i) / SEGMENTS, width = t < 0.5 ? mix(foot, half_way, 2.0 * t) : half_way * (2.0 - 2.0 * t);
        vec3 straight = t < 0.5 ? 2.0 * t * middle : mix(middle, tip, 2.0 * t - 1.0);
        vec3 spine = mix(2.0 * t * (1.0 - t) * knee + t * t * tip, straight, to_two);
        if (4 * i == 3 * SEGMENTS) width *= 1.35 - 0.35 * to_two;
        vertex(root + spine * size_m - side * width, t * g_ground[0].w, g_color[0].rgb, normal - round);
        vertex(root + spine * size_m + side * width, t * g_ground[0].w, g_color[0].rgb, normal + round);
    }
    vec3 top = root + tip * size_m;
    vertex(top, g_ground[0].w, g_color[0].rgb * vec3(1.25, 1.12, 0.9), normal);
    EndPrimitive();

    // A flower is a tilted hexagon, and an ear a long, thin one.
    float head_m = g_head[0].a;
    if (head_m == 0.0) return;
    vec3 across = normalize(vec3(-root.z, 1e-6, root.x)) * (head_m > 0.0 ? head_m : -0.33 * head_m);
    vec3 along = head_m > 0.0 ? head_m * normalize(root / distance_m + vec3(0.0, 0.9, 0.0) + 2.0 * round) : -3.0 * head_m * normalize(tip - 0.6 * knee);
    for (int i = 0; i < 6; i++) {
        vec2 corner = i == 0 || i == 5 ? vec2(0.0, 0.4 * i - 1.0) : vec2((i & 1) == 0 ? 0.87 : -0.87, i < 3 ? -0.5 : 0.5);
        vertex(top + across * corner.x + along * corner.y, 1.0, g_head[0].rgb, g_ground[0].xyz + 0.4 * own);
    }
}
#endif

#ifdef FRAGMENT
#include "gbuffer.glsl"

in vec4 v_offset, v_color;
in vec3 v_normal;

void main() {
    vec2 lit = light_within(v_offset.w);
    emit_gbuffer(v_offset.xyz, v_color.rgb, normalize(v_normal), vec4(0.22, v_color.a * lit.x, lit.y, 1.0));
}
#endif
