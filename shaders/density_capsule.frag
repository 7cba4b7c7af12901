// Draws: a capsule as a soft density, to be added up (density.glsl).
// Spaces: see view.glsl.
//
// A tube is the integral of a round bump along its axis (a convolution surface, after Bloomenthal and Shoemake
// 1991). Integrals add up, so joints leave no trace. The middle of a long tube has a density of 1.

uniform float u_always_solid;

varying vec4 v_start;
varying vec4 v_step;
varying vec4 v_data;

// The centre and the radius, in samples from this one.
vec3 on_screen(vec4 sphere) {
    return vec3(sphere.xy, sphere.w) / (u_um_per_sample * spread_at(sphere.z)) + vec3(u_target - gl_FragCoord.xy, FRINGE);
}

void main() {
    vec3 first = on_screen(v_start);
    vec3 last = on_screen(v_start + v_step);
    float span = distance(first.xy, last.xy);
    vec2 along = span > 1e-4 ? (last.xy - first.xy) / span : vec2(1.0, 0.0);
    float from = dot(first.xy, along);
    float t = clamp(-from / max(span, 1e-4), 0.0, 1.0);
    float radius = mix(first.z, last.z, t);

    float across = dot(first.xy, vec2(-along.y, along.x)) / radius;
    float half_chord = sqrt(max(1.0 - across * across, 0.0));
    vec2 ends = clamp(vec2(from, from + span) / radius, -half_chord, half_chord);
    vec2 integrals = ends * (half_chord * half_chord - ends * ends / 3.0);
    vec2 off = mix(first.xy, last.xy, t) / radius;
    float density = u_always_solid > 0.5 ? max(1.0 - dot(off, off), 0.0) : 0.75 * (integrals.y - integrals.x);
    if (density <= 0.0) {
        discard;
    }

    // In perspective the far part of a segment looks shorter.
    float near = t * spread_at(v_start.z);
    vec2 value_and_time = mix(v_data.xz, v_data.yw, near / (near + (1.0 - t) * spread_at(v_start.z + v_step.z)));
    gl_FragColor = 1.5 * density * weighted_color(palette_index(value_and_time.x), value_and_time.y);
}
