// One filtered read for each pixel: the yardstick that a frame's time is measured in.
#include "screen.glsl"

#ifdef FRAGMENT
uniform sampler2D u_plain;

void main() { o_light = texture(u_plain, gl_FragCoord.xy / 360.0); }
#endif
