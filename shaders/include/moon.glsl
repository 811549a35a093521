// Where the moon's disc is.
#include "frame.glsl"

uniform vec3 u_moon_direction;
// Twice its true size, which is how large it seems.
const float MOON_RADIUS = 0.0095;

float on_moon(vec3 ray) { return saturate((MOON_RADIUS - distance(ray, u_moon_direction)) / u_pixel_angle + 0.5); }
