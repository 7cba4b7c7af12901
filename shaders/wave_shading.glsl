// Defines how the wave (wave.glsl) and the lamps (lighting.glsl) together colour a surface.

// How far a colour turns into the wave's.
float heat_of(float age, bool is_sphere) {
#if REFINED
    return max(head(age), (is_sphere ? SPHERE_WARMTH : TUBE_WARMTH) * crest(age));
#else
    return max(min((is_sphere ? SPHERE_FLASH : TUBE_FLASH) * crest(age), 1.0), AFTERGLOW * afterglow(age));
#endif
}

// A surface's colour at this moment, under its light (lighting.glsl).
vec3 wave_shaded(vec3 color, float arrival_ms, bool is_reached, bool is_sphere, float light) {
    float age = u_time_ms - arrival_ms;
    float excitable = is_reached ? u_animated : 0.0;
    float heat = excitable * mix(heat_of(age, is_sphere), in_window(age), u_highlight);
    vec3 trailed = mix(color, u_resting_color, excitable * (age < 0.0 ? 1.0 : u_highlight));
#if PLAYBACK
    float faded = age < 0.0 ? 1.0 : min(age * (1.0 / u_window_ms), 1.0);
    vec3 dimmed = mix(u_ground_color, mix(u_resting_color, color, RESTING_HUE), RESTING_SHARE);
    vec3 flashed = mix(color, dimmed, excitable * faded * faded);
    color = u_flashes > 0.5 ? flashed : trailed;
#else
    color = trailed;
#endif
    color = mix(color, u_wave_color, heat);

    // What glows is less shaded. A film has room for it to outshine the rest.
    float full = PHOTOGRAPHIC == 1 ? 1.7 : 1.0;
#if REFINED
    light = mix(light, full * (0.45 + 0.55 * light), excitable * (1.0 - u_highlight) * afterglow(age));
    heat *= heat;
#endif
    return under_light(color, mix(light, max(light, full * full), 0.7 * heat));
}
