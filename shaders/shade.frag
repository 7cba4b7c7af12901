// Draws: a frame, by colouring the cache (surface.glsl) for one moment. It reads no geometry.
// Space: the target's rows run from the top down, as in image files; the cache's run upwards.
// Colours are premultiplied by alpha.

uniform sampler2D u_front;
uniform sampler2D u_back;
uniform sampler2D u_palette;
uniform sampler2D u_halo;
uniform vec2 u_size;
uniform vec2 u_halo_pixel;    // a pixel in the halo's texture coordinates
uniform float u_palette_rows;

uniform float u_animated;     // 0 shows the paint alone
uniform float u_highlight;    // 1 lights the window evenly and leaves nothing behind
uniform float u_halo_strength;
uniform vec4 u_background;
uniform vec3 u_resting_color;
uniform vec3 u_wave_color;
uniform vec3 u_halo_color;

vec4 shaded(vec4 texel) {
    float paint = abs(texel.x);
    float row = floor(paint / PALETTE_WIDTH);
    vec2 place = vec2(paint - row * PALETTE_WIDTH, row) + 0.5;
    vec3 color = texture2D(u_palette, place / vec2(PALETTE_WIDTH, u_palette_rows)).rgb;

    float age = age_of(texel);
    float excitable = texel.y < MISSING ? u_animated : 0.0;
    float flash = texel.x < 0.0 ? 3.0 : 1.6;
    float wave = max(min(flash * crest(age), 1.0), 0.3 * afterglow(age));
    float heat = excitable * mix(wave, in_window(age), u_highlight);
    color = mix(color, u_resting_color, excitable * (age < 0.0 ? 1.0 : u_highlight));
    color = mix(color, u_wave_color, heat);

    // What glows is less shaded.
    float light = mix(texel.w, max(texel.w, 1.0), 0.7 * heat);
    color = light < 1.0 ? color * light : mix(color, vec3(1.0), light - 1.0);
    return vec4(color, 1.0) * texel.z;
}

void main() {
    vec2 pixel = vec2(gl_FragCoord.x, u_size.y - gl_FragCoord.y);
    vec4 color = shaded(texture2D(u_front, pixel / u_size));
#if SMOOTH
    color += shaded(texture2D(u_back, pixel / u_size));
    // The halo lies behind the cells, so it never changes their colours.
    float glow = u_halo_strength * texture2D(u_halo, pixel * u_halo_pixel).r;
    float veil = 0.85 * glow / (1.0 + glow);
    color += (1.0 - color.a) * veil * vec4(u_halo_color, 1.0);
#endif
    gl_FragColor = color + (1.0 - color.a) * u_background;
}
