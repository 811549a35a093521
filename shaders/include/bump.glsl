// The tilt that a normal map's texel gives. Its axes are found from the derivatives of the texture's coordinates.
vec3 bump_of(vec3 texel, vec3 normal, vec3 position, vec2 uv) {
    vec3 first = cross(dFdy(position), normal), second = cross(normal, dFdx(position));
    vec2 by_x = dFdx(uv), by_y = dFdy(uv);
    float facing = sign(dot(first, dFdx(position)));
    vec3 along_u = first * by_x.x + second * by_y.x, along_v = first * by_x.y + second * by_y.y;
    vec3 stored = texel * 2.0 - 256.0 / 255.0;
    // Green is up the picture, and v runs down it.
    return facing * (along_u / (length(along_u) + 1e-20) * stored.x - along_v / (length(along_v) + 1e-20) * stored.y) / max(stored.z, 0.2);
}
