// The camera, the clock and small helpers. World axes: +X east, +Y up, +Z south, in metres.

const float PI = 3.14159265;
// The distance of a pixel that shows no opaque surface.
const float NOTHING_M = 1e9;

uniform vec3 u_eye;
// Projects a point's offset from the eye.
uniform mat4 u_clip_from_offset;
uniform mat3 u_ray_from_clip;
// Half of the ground in a top view, east and south, whose rays are parallel. Zero in perspective.
uniform vec2 u_ortho_half_m;
// The height of one pixel, in radians. Times a distance it gives a pixel's size there, in a top view too.
uniform float u_pixel_angle;
#ifndef EFFECT
uniform float u_clock_s;
#endif
// The wind as (east, south): its velocity, how far the air has gone, and its mean direction.
uniform vec2 u_wind;
uniform vec2 u_wind_travel;
uniform vec2 u_wind_prevailing;
// Far below everything when there is no sea.
uniform float u_sea_level_m;

bool is_orthographic() { return u_ortho_half_m.x > 0.0; }

// How far along its ray a point is, from its offset from the eye.
float ray_length_m(vec3 offset) { return is_orthographic() ? -offset.y : length(offset); }

float saturate(float x) { return clamp(x, 0.0, 1.0); }

// GLSL leaves the built-in undefined for a falling edge, which this one takes too.
float smooth_between(float from, float to, float x) {
    float t = saturate((x - from) / (to - from));
    return t * t * (3.0 - 2.0 * t);
}
#define smoothstep smooth_between

float luminance(vec3 color) { return dot(color, vec3(0.2126, 0.7152, 0.0722)); }

// Uniform in [0, 1) for a lattice point.
float hash(ivec2 point) {
    uint bits = uint(point.x) * 0x9e3779b9u ^ uint(point.y) * 0x85ebca6bu;
    bits = (bits ^ (bits >> 16)) * 0x7feb352du;
    bits = (bits ^ (bits >> 15)) * 0x846ca68bu;
    return float(bits >> 8) / 16777216.0;
}

// Value noise from 0 to 1, with its gradient in yz.
vec3 value_noise(vec2 at) {
    ivec2 cell = ivec2(floor(at));
    vec2 f = fract(at), s = f * f * (3.0 - 2.0 * f);
    float a = hash(cell), b = hash(cell + ivec2(1, 0)), c = hash(cell + ivec2(0, 1));
    float twist = a - b - c + hash(cell + 1);
    vec2 rise = vec2(b - a, c - a);
    return vec3(a + dot(rise, s) + twist * s.x * s.y, 6.0 * f * (1.0 - f) * (rise + twist * s.yx));
}

// For colours that share an array with data, and so are not in an sRGB format.
vec3 from_srgb(vec3 stored) { return stored * (stored * (stored * 0.3053 + 0.6822) + 0.0125); }
