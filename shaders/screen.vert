// Draws: rectangles of bins, for passes that work on every texel of those bins.
// Space: a corner is given in bins from the lower left. Fragment shaders find their place from gl_FragCoord.

attribute vec2 a_corner;

uniform vec2 u_bin;    // a bin's size as a share of the target's
uniform float u_upward; // -1 for a target whose rows run from the top down

void main() {
    gl_Position = vec4((2.0 * a_corner * u_bin - 1.0) * vec2(1.0, u_upward), 0.0, 1.0);
}
