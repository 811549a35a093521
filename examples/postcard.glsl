// An old postcard: faded toward one colour, soft at the corners, and grainy. postcard.toml uses it.

// One pass before the last, at a quarter of the size.
#pragma pass 4

uniform float u_strength;
uniform vec3 u_tint;

vec4 effect(vec2 uv) {
#if PASS == 0
    vec2 by = 1.0 / u_picture_size;
    return 0.5 * (texture(u_color, uv + by) + texture(u_color, uv - by));
#else
    float corner = smoothstep(0.3, 0.75, distance(uv, vec2(0.5)));
    vec4 light = mix(texture(u_color, uv), texture(u_pass0, uv), corner);
    float far = 1.0 - exp(-texture(u_scene_distance, uv).r / 8000.0);
    vec3 faded = 1.5 * u_tint * dot(light.rgb, vec3(0.3, 0.6, 0.1));
    float grain = fract(437.5 * sin(dot(gl_FragCoord.xy, vec2(1.3, 7.9)) + floor(12.0 * u_clock_s)));
    light.rgb = mix(light.rgb, faded, u_strength * (0.6 + 0.4 * far)) * (1.0 - 0.6 * corner) * (0.93 + 0.14 * grain);
    return light;
#endif
}
