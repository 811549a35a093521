// Moves each flake one step, under gravity, drag toward the wind, and Brownian kicks.
#include "flakes.glsl"

// xyz: how far snow has drifted since the clock began. w: 1 to place the flakes anew.
uniform vec4 u_flake_start;
uniform vec2 u_flake_wind;
// The clock, and the step.
uniform vec2 u_flake_time;
out vec4 o_place;
out vec4 o_velocity;

const float GRAVITY = 9.81;

vec3 random3(int salt) { return vec3(hash(ivec2(gl_VertexID, salt)), hash(ivec2(gl_VertexID, salt + 1)), hash(ivec2(gl_VertexID, salt + 2))); }

void main() {
    float box = box_m(gl_VertexID), size = hash(ivec2(gl_VertexID, -1)), step_s = u_flake_time.y;
    vec3 wind = vec3(u_flake_wind.x, 0.0, u_flake_wind.y);
    vec3 place = u_flake_start.w > 0.0 ? box * random3(-4) + u_flake_start.xyz : a_place.xyz;
    vec3 velocity = u_flake_start.w > 0.0 ? wind : a_velocity.xyz;
    // Drag balances gravity at about a metre a second. The step is implicit, so it is stable at any length.
    float drag = GRAVITY / (0.7 + 0.6 * size);
    vec3 kick = (random3(3 * int(u_flake_time.x * 240.0 + 960.0)) - 0.5) * (5.0 + 0.6 * length(wind)) * sqrt(step_s);
    velocity = (velocity + kick + step_s * (drag * wind - vec3(0.0, GRAVITY, 0.0))) / (1.0 + drag * step_s);
    o_place = vec4(mod(place + velocity * step_s, box), box);
    o_velocity = vec4(velocity, size);
}
