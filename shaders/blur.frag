// Draws: the source blurred along one direction by a Gaussian with a deviation of about 1.6 steps.
// Space: texture coordinates. The source may be larger than the target, and must be linearly filtered.

uniform sampler2D u_source;
uniform vec2 u_texel; // of the target
uniform vec2 u_step;

void main() {
    vec2 place = gl_FragCoord.xy * u_texel;
    // Each outer tap falls between two texels, so five taps weigh nine.
    gl_FragColor = 0.2502 * texture2D(u_source, place)
        + 0.3203 * (texture2D(u_source, place - 1.3576 * u_step) + texture2D(u_source, place + 1.3576 * u_step))
        + 0.0546 * (texture2D(u_source, place - 3.2031 * u_step) + texture2D(u_source, place + 3.2031 * u_step));
}
