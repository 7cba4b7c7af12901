// Defines how a paint (surface.glsl) becomes a colour.

uniform sampler2D u_palette;
uniform vec2 u_palette_texel;

vec3 painted(float paint) {
    float row = floor(paint / PALETTE_WIDTH);
    return texture2D(u_palette, (vec2(paint - row * PALETTE_WIDTH, row) + 0.5) * u_palette_texel).rgb;
}
