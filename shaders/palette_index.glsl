// Defines how a value becomes a palette index (gbuffer.glsl).

uniform vec2 u_value_limits;
uniform float u_palette_row;
uniform float u_index_sign;

// A row of the palette opens with the colour for "no value"; the colour map fills the rest.
float palette_index(float value) {
    float share = clamp((value - u_value_limits.x) * (1.0 / (u_value_limits.y - u_value_limits.x)), 0.0, 1.0);
    float column = value > MISSING ? 0.0 : 1.0 + floor(share * (PALETTE_WIDTH - 2.0) + 0.5);
    return u_index_sign * (u_palette_row * PALETTE_WIDTH + column);
}
