// Defines which of its SIDE x SIDE samples of the G-buffer (gbuffer.glsl) stands for this pixel.

// Its depth is MISSING where the pixel is empty. `place` is in sample space.
vec4 nearest_sample(sampler2D gbuffer, vec2 size, out vec2 place) {
    vec4 nearest = vec4(0.0, 0.0, 0.0, MISSING);
    place = vec2(0.0);
    for (int row = 0; row < SIDE; row++) {
        for (int column = 0; column < SIDE; column++) {
            vec2 here = floor(gl_FragCoord.xy) * float(SIDE) + vec2(column, row) + 0.5;
            vec4 surface = texture2D(gbuffer, here / size);
            bool is_nearer = coverage_of(surface) > 0.0 && surface.w < nearest.w;
            nearest = is_nearer ? surface : nearest;
            place = is_nearer ? here : place;
        }
    }
    return nearest;
}
