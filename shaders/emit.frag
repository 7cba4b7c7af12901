// Draws: the light that the wave and flashing boutons give off at one moment, to be blurred into bloom:
// its hue times its strength, and its strength.
// Space: a texel is a block, as in emitters.frag.

uniform sampler2D u_emitters;
uniform vec2 u_texel;

vec4 light_of(vec2 emitter) {
    vec3 root = color_of(emitter.yyyy);
    vec3 light = STRONGEST_EMITTER * root * root;
    return emission(u_time_ms - emitter.x) * vec4(light, max(max(light.r, light.g), light.b));
}

void main() {
    vec4 emitters = texture2D(u_emitters, gl_FragCoord.xy * u_texel);
    gl_FragColor = light_of(emitters.xy) + light_of(emitters.zw);
}
