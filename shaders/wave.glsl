// Defines how brightly the spike lights a surface.
//
// Terms:
//   age     the time since the spike arrived; negative before, and where it never comes
//   window  the ages from 0 to u_window_ms, which are lit
//   crest   the first, hottest part of the window
//   head    the first tip of the crest
//
// Constants that no shader defines come from compile/shading.py.

uniform float u_time_ms;
uniform float u_window_ms;
uniform float u_crest_ms;

uniform float u_animated;     // 0 shows the still colours alone
uniform float u_highlight;    // 1 lights the window evenly and leaves nothing behind
uniform float u_flashes;      // 1 dims the cells but for their spikes, which leave no trail
uniform vec3 u_ground_color;
uniform vec3 u_resting_color;
uniform vec3 u_wave_color;

float in_window(float age) {
    return age >= 0.0 && age <= u_window_ms ? 1.0 : 0.0;
}

// From 1 as the spike arrives to 0 at the end of the crest.
float crest(float age) {
    float left = clamp(1.0 - age * (1.0 / u_crest_ms), 0.0, 1.0);
    return step(0.0, age) * left * left;
}

// The glow through the whole window, which fades at its end.
float afterglow(float age) {
    return step(0.0, age) * (1.0 - smoothstep(FADE_START, 1.0, min(age * (1.0 / u_window_ms), 1.0)));
}

float head(float age) {
    float left = clamp(1.0 - age * (1.0 / (HEAD_SHARE * u_crest_ms)), 0.0, 1.0);
    return step(0.0, age) * left * left * (3.0 - 2.0 * left);
}

// The light that a surface gives off, for the bloom.
float emission(float age) {
#if REFINED
    return 2.2 * head(age) + 0.3 * crest(age) + 0.15 * afterglow(age);
#else
    return crest(age) + 0.08 * afterglow(age);
#endif
}
