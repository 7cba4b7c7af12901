// Draws: for each block of the G-buffer, the means of coverage, coverage * depth and coverage * depth^2.
// Blurred, these tell how crowded a neighbourhood is and at what depth, which is what occlusion needs.
// Space: a texel of the target is a block of the source.

uniform sampler2D u_gbuffer;
uniform vec2 u_block; // in the source's texture coordinates

const int TAPS = 4;

void main() {
    vec3 sum = vec3(0.0);
    for (int row = 0; row < TAPS; row++) {
        for (int column = 0; column < TAPS; column++) {
            // Off the middle, so that a tap never falls on the border between two samples.
            vec2 place = floor(gl_FragCoord.xy) + (vec2(column, row) + 0.4) / float(TAPS);
            vec4 surface = texture2D(u_gbuffer, place * u_block);
            sum += coverage_of(surface) * vec3(1.0, surface.w, surface.w * surface.w);
        }
    }
    gl_FragColor = vec4(sum / float(TAPS * TAPS), 1.0);
}
