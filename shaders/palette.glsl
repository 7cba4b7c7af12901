// Defines how a palette index (gbuffer.glsl) becomes a colour.

uniform sampler2D u_palette;
uniform vec2 u_palette_texel;

vec3 palette_color(float index) {
    float row = floor(index / PALETTE_WIDTH);
    return texture2D(u_palette, (vec2(index - row * PALETTE_WIDTH, row) + 0.5) * u_palette_texel).rgb;
}
