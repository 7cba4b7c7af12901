// Defines what a piece of cable adds to a see-through picture: its colour times a weight, and that weight.
// It is drawn twice: once at rest, for as long as the view stands, and once for each moment with what is active.

uniform float u_opacity;

vec4 weighted_color(float index, float time) {
    vec3 color = palette_color(abs(index));
    if (u_active < 0.5) {
        return u_opacity * vec4(u_animated > 0.5 && time < MISSING ? u_resting_color : color, 1.0);
    }
    vec2 now = played(time);
    float age = u_time_ms - now.x;
    float fading = step(0.0, age) * max(1.0 - age / u_window_ms, 0.0);
    float weight = mix(fading * fading + 4.0 * head(age), in_window(age), u_highlight);
    color = mix(color, u_wave_color, max(0.6 * head(age), u_highlight));

    // Of values that change, the high ones are the activity.
    weight = now.y < 0.0 ? weight : 2.0 * smoothstep(0.15, 1.0, fract(now.y / PALETTE_WIDTH));
    return u_opacity * weight * vec4(now.y < 0.0 ? color : palette_color(now.y), 1.0);
}
