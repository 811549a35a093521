// A strip along a river or a road. See `ribbons.rs`.
#include "land.glsl"

// The width of a pixel at an offset from the eye.
float pixel_at_m(vec3 offset) { return ray_length_m(offset) * u_pixel_angle; }

#ifdef VERTEX
// The map's corner from the eye, and -1 on each axis that is mirrored.
layout(location = 0) in vec4 a_copy;
// The middle, and metres along the path.
layout(location = 2) in vec4 a_station;
// The way that it runs, half its width, and which side this is.
layout(location = 3) in vec4 a_across;
layout(location = 4) in vec4 a_values;

vec3 offset_of(vec3 on_map) { return vec3(a_copy.x, -u_eye.y, a_copy.y) + on_map * vec3(a_copy.z, 1.0, a_copy.w); }

// Returns this corner's offset from the eye, for a strip `widths` times as wide as the path, and never thinner than a
// pixel. `place` gets metres across, metres along, and the path's half width.
vec3 ribbon_corner(float widths, out vec3 place, out vec2 along) {
    vec3 middle = offset_of(a_station.xyz);
    along = a_across.xy * a_copy.zw;
    vec3 right = vec3(-along.y, 0.0, along.x);
    // Seen from the side, a level strip is foreshortened.
    float edge_on = is_orthographic() ? 0.0 : dot(right, normalize(middle));
    float across_m = a_across.w * max(widths * a_across.z, 0.6 * pixel_at_m(middle) * inversesqrt(max(1.0 - edge_on * edge_on, 0.1)));
    place = vec3(across_m, a_station.w, a_across.z);
    return middle + right * across_m;
}
#endif
