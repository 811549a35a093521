// A snowflake's state. Flakes wrap in boxes of three sizes that stay fixed in the world, and the
// copy nearest the eye is drawn, so there is always snow both near and far.
#include "frame.glsl"

// xyz: where it is in its box. w: the box's width.
layout(location = 0) in vec4 a_place;
// xyz: its velocity. w: its size, 0 to 1.
layout(location = 1) in vec4 a_velocity;

float box_m(int flake) { return flake % 8 == 0 ? 6.0 : flake % 8 < 4 ? 18.0 : 54.0; }
