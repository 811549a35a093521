// Lays the marched clouds over whatever is behind them.
#define MEDIUM
#include "screen.glsl"
#include "cloud_layer.glsl"

#ifdef FRAGMENT
uniform sampler2D u_cloud_picture;

void main() {
    vec3 ray = view_ray();
    if (cloud_span_m(ray).x >= scene_distance_m()) discard;
    // Four filtered reads average each square of four in the march.
    vec2 uv = 0.5 * v_clip + 0.5, texel = 1.0 / vec2(textureSize(u_cloud_picture, 0));
    vec4 cloud = vec4(0.0);
    vec2 aside = vec2(0.5);
    for (int i = 0; i < 4; i++, aside = vec2(-aside.y, aside.x)) cloud += 0.25 * textureLod(u_cloud_picture, uv + aside * texel, 0.0);
    emit(cloud.rgb, vec3(cloud.a));
}
#endif
