// Draws: the cells over the bloom and the background, as one tile of a frame. Colours are premultiplied.
// Space: the rows of the target and of the cells run from the top down; the bloom's run upwards.

uniform sampler2D u_cells;
uniform vec4 u_tile; // left, top, width and height of the cells, in the target's pixels
uniform vec4 u_ground;

#if BLOOM
uniform sampler2D u_bloom;
uniform vec2 u_bloom_pixel; // a pixel in the bloom's texture coordinates
#endif

void main() {
    vec2 pixel = gl_FragCoord.xy - u_tile.xy;
#if BLOOM
    vec4 behind = texture2D(u_bloom, vec2(pixel.x, u_tile.w - pixel.y) * u_bloom_pixel);
#else
    vec4 behind = u_ground;
#endif
    vec4 cells = texture2D(u_cells, pixel / u_tile.zw);
    gl_FragColor = max(cells + (1.0 - cells.a) * behind, float(SPILLS) * SPILL_SHARE * (behind - u_ground));
}
