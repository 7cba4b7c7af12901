// Draws: a flat line into the G-buffer (gbuffer.glsl). It writes no depth of its own and discards nothing.

varying vec3 v_data;

void main() {
    gl_FragColor = vec4(palette_index(v_data.x), v_data.y, pack_surface(vec2(0.0), 1.0), v_data.z);
}
