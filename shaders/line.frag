// Draws: a line into the G-buffer (gbuffer.glsl). It writes no depth of its own and discards nothing.

varying vec3 v_data;
varying vec2 v_normal;

void main() {
    gl_FragColor = vec4(palette_index(v_data.x), v_data.y, pack_surface(v_normal, 1.0), v_data.z);
}
