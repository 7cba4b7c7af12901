// Draws: one triangle over the whole target, for passes that work on every texel.
// Space: clip coordinates. Fragment shaders find their place from gl_FragCoord.

attribute vec2 a_position;

void main() {
    gl_Position = vec4(a_position, 0.0, 1.0);
}
