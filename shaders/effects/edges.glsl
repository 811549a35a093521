// Ink where the surface breaks or bends, and where its brightness does.
#include "frame.glsl"

uniform float u_strength;
uniform float u_sensitivity;
uniform vec3 u_ink;

// Both change evenly across a plane, however it slopes: 1/distance, and the logarithm of the light.
vec2 signal(ivec2 pixel) {
    pixel = clamp(pixel, ivec2(0), ivec2(u_picture_size) - 1);
    return vec2(1.0 / texelFetch(u_scene_distance, pixel, 0).r, log2(luminance(texelFetch(u_color, pixel, 0).rgb) + 0.06));
}

vec4 effect(vec2 uv) {
    ivec2 pixel = ivec2(gl_FragCoord.xy), by = ivec2(max(u_picture_size.y / 600.0, 1.0), 0);
    vec2 middle = signal(pixel), west = signal(pixel - by), east = signal(pixel + by), south = signal(pixel - by.yx), north = signal(pixel + by.yx);
    float bend = (abs(west.x + east.x - 2.0 * middle.x) + abs(south.x + north.x - 2.0 * middle.x)) / (middle.x + 2e-5);
    // The horizon is a break in distance too, but haze hides it.
    bend *= smoothstep(1e-5, 3e-5, max(max(south.x, north.x), middle.x));
    float contrast = length(vec2(east.y - west.y, north.y - south.y));
    float ink = max(smoothstep(0.01, 0.05, bend * u_sensitivity), smoothstep(0.45, 1.2, contrast * u_sensitivity));
    return mix(texelFetch(u_color, pixel, 0), vec4(u_ink, 0.0), u_strength * ink);
}
