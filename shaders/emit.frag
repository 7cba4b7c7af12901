// Draws: the light that the wave and flashing boutons give off, at low resolution, to be blurred into a halo.
// Space: a texel of the target is a block of the cache's front layer.

uniform sampler2D u_front;
uniform vec2 u_block; // in the cache's texture coordinates

const int TAPS = 4;
const float BOUTON_GAIN = 2.0;

void main() {
    float sum = 0.0;
    for (int row = 0; row < TAPS; row++) {
        for (int column = 0; column < TAPS; column++) {
            vec2 place = floor(gl_FragCoord.xy) + (vec2(column, row) + 0.4) / float(TAPS);
            vec4 texel = texture2D(u_front, place * u_block);
            float age = age_of(texel);
            sum += texel.z * (crest(age) * (texel.x < 0.0 ? BOUTON_GAIN : 1.0) + 0.04 * afterglow(age));
        }
    }
    gl_FragColor = vec4(sum / float(TAPS * TAPS));
}
