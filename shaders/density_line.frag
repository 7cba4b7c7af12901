// Draws: a line as a density, to be added up (density.glsl).

varying vec3 v_data;

void main() {
    gl_FragColor = weighted_color(palette_index(v_data.x), v_data.y);
}
