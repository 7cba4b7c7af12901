// Draws: the light that the activity of a see-through picture gives off, as emit.frag does for the others.
// Space: a texel of the target is a block.

uniform sampler2D u_activity;
uniform vec2 u_block; // in the activity's texture coordinates
uniform float u_usual_density;

const int TAPS = 6;

void main() {
    vec4 sum = vec4(0.0);
    for (int row = 0; row < TAPS; row++) {
        for (int column = 0; column < TAPS; column++) {
            sum += texture2D(u_activity, (floor(gl_FragCoord.xy) + (vec2(column, row) + 0.4) / float(TAPS)) * u_block);
        }
    }
    vec4 mean = sum / float(TAPS * TAPS);
    // Where many cells fire, a full glow would hide what they do.
    float strength = 0.45 * mean.a / (1.0 + mean.a * (sqrt(u_usual_density) - 0.9));
    gl_FragColor = strength * vec4(mean.rgb / max(max(mean.r, mean.g), max(mean.b, 1e-9)), 1.0);
}
