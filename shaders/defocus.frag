// Draws: for each pixel, the radius over which a lens would spread it. It is negative in front of the focus.
// Space: a texel of the target is a pixel.

uniform sampler2D u_gbuffer;
uniform vec2 u_buffer_size;
uniform float u_focus_um;
uniform float u_field_depth_um; // so far from the focus, half of the widest spread is reached

void main() {
    vec2 place;
    float depth = nearest_sample(u_gbuffer, u_buffer_size, place).w;
    float off = clamp((depth - u_focus_um) / u_field_depth_um, -1e3, 1e3);
    off *= sqrt(abs(off)); // A band around the focus stays sharp.
    gl_FragColor = vec4(depth < MISSING ? float(REACH) * off * abs(off) / (1.0 + off * off) : 0.0);
}
