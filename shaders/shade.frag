// Draws: the cells, by lighting the cache (gbuffer.glsl) for one moment. It reads no geometry.
// Space: the target's rows run from the top down, as in image files; the cache's run upwards.
// Colours are premultiplied by alpha. LAYERS is how many of the cache's to read.

uniform sampler2D u_front;
uniform sampler2D u_back;
uniform vec2 u_size;

uniform float u_animated;     // 0 shows the cache's colours alone
uniform float u_highlight;    // 1 lights the window evenly and leaves nothing behind
uniform vec3 u_resting_color;
uniform vec3 u_wave_color;

vec4 shaded(vec4 texel) {
    vec3 color = color_of(texel);
#if PLAYBACK
    vec2 now = played(texel.y);
    color = now.y < 0.0 ? color : palette_color(now.y);
    texel.y = now.x;
#endif
    float age = u_time_ms - texel.y;
    float excitable = texel.y < MISSING ? u_animated : 0.0;
    float flash = texel.z < 0.0 ? SPHERE_FLASH : TUBE_FLASH;
    float wave = max(min(flash * crest(age), 1.0), AFTERGLOW * afterglow(age));
    float heat = excitable * mix(wave, in_window(age), u_highlight);
    color = mix(color, u_resting_color, excitable * (age < 0.0 ? 1.0 : u_highlight));
    color = mix(color, u_wave_color, heat);

    // What glows is less shaded.
    float light = mix(texel.w, max(texel.w, 1.0), 0.7 * heat);
    color = min(light < 1.0 ? color * light : mix(color, vec3(1.0), light - 1.0), 1.0);
    return vec4(color, 1.0) * abs(texel.z);
}

void main() {
    vec2 pixel = vec2(gl_FragCoord.x, u_size.y - gl_FragCoord.y);
    vec4 color = shaded(texture2D(u_front, pixel * (1.0 / u_size)));
#if LAYERS > 1
    color += shaded(texture2D(u_back, pixel * (1.0 / u_size)));
#endif
    gl_FragColor = color;
}
