// Draws: a rectangle that carries a small picture, such as the clock, one texel to a pixel.
// Space: pixels from the frame's top left corner. The frame's rows run from the top down.

attribute vec2 a_corner; // 0 or 1 on each axis

uniform vec4 u_rectangle; // left, top, width, height
uniform vec2 u_frame_size;

varying vec2 v_place;

void main() {
    v_place = a_corner;
    gl_Position = vec4(2.0 * (u_rectangle.xy + a_corner * u_rectangle.zw) / u_frame_size - 1.0, 0.0, 1.0);
}
