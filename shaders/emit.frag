// Draws: the light that the wave and flashing boutons give off at one moment, to be blurred into bloom.
// Space: a texel is a block, as in emitters.frag.

uniform sampler2D u_emitters;
uniform vec2 u_texel;

float emission(vec2 emitter) {
    float age = u_time_ms - emitter.x;
    return emitter.y * (crest(age) + 0.08 * afterglow(age));
}

void main() {
    vec4 emitters = texture2D(u_emitters, gl_FragCoord.xy * u_texel);
    gl_FragColor = vec4(emission(emitters.xy) + emission(emitters.zw));
}
