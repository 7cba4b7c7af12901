// Draws: the background with the bloom over it, premultiplied. It saturates where many branches glow.
// Space: a texel is a block, as in emit.frag.

uniform sampler2D u_glow; // the blurred emission
uniform vec2 u_texel;
uniform vec4 u_ground;
uniform vec3 u_tint;

void main() {
    vec4 glow = texture2D(u_glow, gl_FragCoord.xy * u_texel);
    float strength = BLOOM_STRENGTH * glow.a;
    vec4 color = vec4(u_tint * glow.rgb / max(glow.a, 1e-9), 1.0);
    gl_FragColor = mix(u_ground, color, DENSEST_BLOOM * strength / (1.0 + strength));
}
