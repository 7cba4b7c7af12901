// Defines how a texel of the cache finds its state when trains of spikes or changing values play.
//
// Terms:
//   site   a place on a cell. Its texel holds -2^40 * (site + 1) in place of a time; a fraction lies between two.
//   state  a site's four numbers for this frame; compile/animation/playback.py describes them

#if PLAYBACK
uniform sampler2D u_sites;
uniform vec2 u_sites_size;

// x: the arrival time to show. y: a palette index that replaces the texel's colour, or -1.
vec2 played(float time) {
    float place = max(-time * exp2(-40.0) - 1.0, 0.0);
    float site = floor(place);
    float row = floor(site / u_sites_size.x);
    vec4 state = texture2D(u_sites, (vec2(site - row * u_sites_size.x, row) + 0.5) / u_sites_size);
    vec2 along = mix(state.xz, state.yw, place - site);
    float latest = along.x > u_time_ms && along.y < MISSING ? along.y : along.x;
    vec2 result = state.z < -MISSING ? vec2(10.0 * MISSING, floor(along.x + 0.5)) : vec2(latest, -1.0);
    return time < -exp2(39.0) ? result : vec2(time, -1.0);
}
#else
vec2 played(float time) {
    return vec2(time, -1.0);
}
#endif
