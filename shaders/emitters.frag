// Draws: for each block of the cache's front layer, when it gives off light and how much: the mean time and
// the strength of its earlier pixels, then of its later ones. Two groups keep crossing branches apart.
// Space: a texel of the target is a block.

uniform sampler2D u_front;
uniform vec2 u_block; // in the cache's texture coordinates

const int TAPS = 4;
const float BOUTON_GAIN = 2.0;
const float VALUE_GAIN = 0.35;

void main() {
    vec2 taps[TAPS * TAPS]; // time and strength
    vec2 limits = vec2(MISSING, -MISSING);
    for (int index = 0; index < TAPS * TAPS; index++) {
        vec2 tap = vec2(index - index / TAPS * TAPS, index / TAPS);
        vec4 texel = texture2D(u_front, (floor(gl_FragCoord.xy) + (tap + 0.4) / float(TAPS)) * u_block);
        // A high value glows like a spike that has just arrived.
        vec2 now = played(texel.y);
        texel.y = now.y < 0.0 ? now.x : u_time_ms;
        texel.z *= now.y < 0.0 ? 1.0 : VALUE_GAIN * smoothstep(0.45, 1.0, fract(now.y / PALETTE_WIDTH));
        bool emits = texel.z != 0.0 && texel.y < MISSING;
        taps[index] = emits ? vec2(texel.y, texel.z < 0.0 ? -BOUTON_GAIN * texel.z : texel.z) : vec2(0.0);
        limits = emits ? vec2(min(limits.x, texel.y), max(limits.y, texel.y)) : limits;
    }
    vec4 sums = vec4(0.0);
    for (int index = 0; index < TAPS * TAPS; index++) {
        vec2 weighted = taps[index].y * vec2(taps[index].x, 1.0);
        sums += 2.0 * taps[index].x <= limits.x + limits.y ? vec4(weighted, 0.0, 0.0) : vec4(0.0, 0.0, weighted);
    }
    // Rounding must not put a mean past the latest of its times.
    vec2 times = min(sums.xz / max(sums.yw, 1e-6), limits.y);
    vec2 strengths = sums.yw / float(TAPS * TAPS);
    gl_FragColor = vec4(times.x, strengths.x, times.y, strengths.y);
}
