// Defines how the vertices of a see-through picture leave out the cable that is at rest.

uniform float u_active; // 1 draws the activity, and 0 all cable at rest

// As a depth in clip space: from -1 to 1 while the wave is on this place, so that clipping does the rest.
// The time of a site that plays (playback.glsl) says nothing, and is kept.
float wave_depth(float time) {
    return u_active < 0.5 || time < -exp2(39.0) ? 0.0 : clamp(2.0 * (u_time_ms - time) / u_window_ms - 1.0, -1e6, 1e6);
}
