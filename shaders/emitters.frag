// Draws: for each block of the cache's front layer, when it gives off light and how much: the mean time and
// the packed light of its earlier pixels, then of its later ones. Two groups keep crossing branches apart.
// Space: a texel of the target is a block.

uniform sampler2D u_front;
uniform vec2 u_block; // in the cache's texture coordinates

const int TAPS = 4;
const float VALUE_GAIN = 0.35;

// At its full brightness. The plain bloom has one colour, which bloom.frag gives it.
vec3 hue_of(vec4 texel, float played_index) {
    vec3 color = color_of(texel);
#if PLAYBACK
    color = played_index < 0.0 ? color : palette_color(played_index);
#endif
    return REFINED == 1 ? (color + 1e-3) / (max(max(color.r, color.g), color.b) + 1e-3) : vec3(1.0);
}

// The root keeps faint light from being rounded away.
float pack_light(vec3 sum) {
    return pack_color(sqrt(sum * (1.0 / (STRONGEST_EMITTER * float(TAPS * TAPS)))));
}

void main() {
    vec2 taps[TAPS * TAPS]; // time and strength
    vec3 hues[TAPS * TAPS];
    vec2 limits = vec2(MISSING, -MISSING);
    for (int index = 0; index < TAPS * TAPS; index++) {
        vec2 tap = vec2(index - index / TAPS * TAPS, index / TAPS);
        vec4 texel = texture2D(u_front, (floor(gl_FragCoord.xy) + (tap + 0.4) / float(TAPS)) * u_block);
        // A high value glows like a spike that has just arrived.
        vec2 now = played(texel.y);
        texel.y = now.y < 0.0 ? now.x : u_time_ms;
        hues[index] = hue_of(texel, now.y);
        texel.z *= now.y < 0.0 ? 1.0 : VALUE_GAIN * smoothstep(0.45, 1.0, fract(now.y / PALETTE_WIDTH));
        bool emits = texel.z != 0.0 && texel.y < MISSING && (u_flashes * float(PLAYBACK) < 0.5 || texel.y > u_time_ms - u_window_ms);
        taps[index] = emits ? vec2(texel.y, texel.z < 0.0 ? -STRONGEST_EMITTER * texel.z : texel.z) : vec2(0.0);
        limits = emits ? vec2(min(limits.x, texel.y), max(limits.y, texel.y)) : limits;
    }
    vec4 sums = vec4(0.0);
    vec3 earlier = vec3(0.0);
    vec3 later = vec3(0.0);
    for (int index = 0; index < TAPS * TAPS; index++) {
        vec2 weights = taps[index].y * (2.0 * taps[index].x <= limits.x + limits.y ? vec2(1.0, 0.0) : vec2(0.0, 1.0));
        sums += weights.xxyy * vec2(taps[index].x, 1.0).xyxy;
        earlier += weights.x * hues[index];
        later += weights.y * hues[index];
    }
    // Rounding must not put a mean past the latest of its times.
    vec2 times = min(sums.xz / max(sums.yw, 1e-6), limits.y);
    gl_FragColor = vec4(times.x, pack_light(earlier), times.y, pack_light(later));
}
