// A light itself: a bright ball, and the glare round it.
#include "air.glsl"

const float HALO = 14.0;

#ifdef VERTEX
layout(location = 0) in vec3 a_offset;
// Its colour, and the ball's radius.
layout(location = 1) in vec4 a_color;
// From the middle, in radii.
out vec2 v_place;
flat out vec3 v_color;
// Its distance and radius, and where its middle is in the picture.
flat out vec4 v_ball;

void main() {
    float distance_m = ray_length_m(a_offset), drawn_m = max(a_color.a, 0.9 * distance_m * u_pixel_angle);
    // Smaller than a pixel it grows fainter, though not as fast as it should, since the eye's glare would keep it in sight.
    v_color = a_color.rgb * pow(a_color.a / drawn_m, 1.3);
#ifdef WITH_HAZE
    vec3 air, through;
    air_between(a_offset / distance_m, distance_m, air, through);
    v_color *= through * through_fog(a_offset / distance_m, distance_m);
#endif
    vec4 middle = u_clip_from_offset * vec4(a_offset, 1.0);
    v_ball = vec4(distance_m, drawn_m, 0.5 + 0.5 * middle.xy / max(middle.w, 1e-6));
    v_place = HALO * (2.0 * vec2(gl_VertexID & 1, gl_VertexID >> 1) - 1.0);
    vec3 across = normalize(u_ray_from_clip[0]) * v_place.x + normalize(u_ray_from_clip[1]) * v_place.y;
    gl_Position = u_clip_from_offset * vec4(a_offset + across * drawn_m, 1.0);
}
#else
#include "pixel.glsl"

in vec2 v_place;
flat in vec3 v_color;
flat in vec4 v_ball;
out vec4 o_light;

void main() {
    float away = length(v_place), pixel = v_ball.x * u_pixel_angle / v_ball.y, behind = (scene_distance_m() - v_ball.x) / v_ball.y;
    float ball = saturate((1.0 - away) / pixel + 0.5) * step(-1.0, behind);
    // Glare is lit air, so what stands in that air hides only some of it.
    float glare = smoothstep(HALO, 2.0, away) / (1.0 + away * away * (0.6 + 0.12 * away)) * smoothstep(-2.0 * HALO, HALO, behind);
    vec3 light = v_color * (ball * (2.5 + 9.0 * saturate(1.0 - away * away)) + 1.1 * glare);
    o_light = vec4(light, luminance(light));
}
#endif
