// Drops on the glass. Beads swell and dry as a 3D noise passes through them, and bigger drops run
// down in fits and starts, leaving a trail. Each is a lens that shows the scene small and upside down.
#include "screen.glsl"

#ifdef FRAGMENT
uniform sampler2D u_scene_color;
uniform float u_drops;

// Noise over the glass and through time, 0 to 1.
float mask(vec2 at, float time) {
    float slice = floor(time);
    return mix(value_noise(at + 17.0 * mod(slice, 64.0)).x, value_noise(at + 17.0 * mod(slice + 1.0, 64.0)).x, smoothstep(0.0, 1.0, time - slice));
}

// Keeps the drop that a point is deepest in. xy: from its middle, in radii. z: its radius.
void add(inout vec3 drop, vec2 offset, float radius) {
    // Drops sag: they are fuller below than above.
    vec2 local = offset / max(radius, 1e-6) * vec2(1.0 + 0.18 * clamp(offset.y / max(radius, 1e-6), -1.0, 1.0), 0.88);
    if (dot(local, local) < dot(drop.xy, drop.xy)) drop = vec3(local, radius);
}

void add_bead(inout vec3 drop, vec2 at, float cells) {
    ivec2 cell = ivec2(floor(at * cells)) + int(cells) * 8;
    vec2 middle = (floor(at * cells) + 0.3 + 0.4 * vec2(hash(cell), hash(cell.yx + 5))) / cells;
    float wet = smoothstep(0.0, 0.12, mask(middle * cells * 0.7, 0.25 * u_clock_s + 3.0 * hash(cell + 9)) - 0.85 + 0.4 * u_drops);
    add(drop, at - middle, wet * (0.1 + 0.16 * hash(cell + 3)) / cells);
}

void main() {
    vec2 size = vec2(textureSize(u_scene_color, 0)), uv = 0.5 * v_clip + 0.5, at = uv * size / size.y;
    vec3 drop = vec3(2.0, 2.0, 0.0);

    const float LANES = 11.0;
    int lane = int(at.x * LANES);
    float fallen = u_clock_s * (0.07 + 0.09 * hash(ivec2(lane, 1))) + 9.0 * hash(ivec2(lane, 2));
    fallen += 0.02 * sin(45.0 * fallen);
    ivec2 run = ivec2(lane, int(fallen / 1.6) + 3);
    float head = 1.1 - mod(fallen, 1.6), wiped = 0.0;
    if (hash(run) < 0.25 + 0.7 * u_drops) {
        float radius = 0.012 + 0.009 * hash(run + 40), behind = at.y - head;
        float aside = at.x - (lane + 0.3 + 0.4 * value_noise(vec2(6.0 * at.y, 3 * lane + run.y)).x) / LANES;
        add(drop, vec2(aside, behind * (behind > 0.0 ? 0.62 : 1.0)), radius);
        float bead = floor(at.y * 38.0), drying = step(radius, behind) * smoothstep(0.5, 0.0, behind);
        add(drop, vec2(aside, at.y - (bead + 0.5) / 38.0), 0.4 * radius * drying * hash(ivec2(bead, lane)));
        wiped = drying * step(abs(aside), 1.5 * radius);
    }
    if (wiped < 0.1) {
        add_bead(drop, at, 13.0);
        add_bead(drop, at + 0.37, 29.0);
    }

    o_light = texelFetch(u_scene_color, ivec2(gl_FragCoord.xy), 0);
    float out_by = length(drop.xy), cover = saturate((1.0 - out_by) * drop.z * size.y);
    if (cover == 0.0) return;
    vec3 seen = textureLod(u_scene_color, uv - drop.xy * (0.07 + 0.22 * out_by * out_by) * vec2(size.y / size.x, 1.0), 0.0).rgb;
    // Near the rim, light is turned back inside the drop.
    o_light.rgb = mix(o_light.rgb, seen * (1.05 - 0.55 * smoothstep(0.7, 1.0, out_by)), cover);
}
#endif
