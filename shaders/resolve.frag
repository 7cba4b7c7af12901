// Draws: one layer of the cache (gbuffer.glsl) from a pixel's samples, with colour, lighting and occlusion.
// Space: a texel of the target is a pixel, and SIDE x SIDE samples of the G-buffer.
//
// Terms:
//   front  the samples whose arrival time is most like the nearest sample's
//   back   the samples whose time is more like the one that differs most from it
// Two layers keep the smooth edge where a lit axon crosses a dark one, at a cost that does not grow with SIDE.

uniform sampler2D u_gbuffer;
uniform vec2 u_sample;        // in texture coordinates
uniform float u_back;         // 0 draws the front layer, 1 the back
uniform float u_alike_ms;     // times this close are drawn as one
uniform float u_fog;          // how much of the background shows through the farthest cells
uniform float u_paper;        // see inked in lighting.glsl
uniform vec2 u_cell_depths;
uniform vec2 u_moments_pixel; // a pixel in the texture coordinates of blocks
uniform vec2 u_reach_um;      // the radius of the near and the wide neighbourhood
uniform sampler2D u_fillets;  // see fillet.frag
uniform sampler2D u_shadows;  // see shadow.frag

#if OCCLUSION
uniform sampler2D u_near_moments;
uniform sampler2D u_wide_moments;
uniform vec2 u_darkest;       // how much light each can take away

// How much of the sky the neighbourhood hides: its cover, as far as it lies in front of this depth.
// On a lone slope the depth equals the mean, so nothing shades itself.
float hidden_by(vec3 moments, float depth, float reach_um) {
    float cover = max(moments.x, 1e-4);
    float mean = moments.y / cover;
    float deviation = sqrt(max(moments.z / cover - mean * mean, 0.0));
    return sqrt(cover) * smoothstep(0.0, 1.2, (depth - mean) / (deviation + reach_um));
}

float openness(float depth) {
    vec2 place = gl_FragCoord.xy * u_moments_pixel;
    float near = hidden_by(texture2D(u_near_moments, place).xyz, depth, u_reach_um.x);
    float wide = hidden_by(texture2D(u_wide_moments, place).xyz, depth, u_reach_um.y);
    return (1.0 - u_darkest.x * near) * (1.0 - u_darkest.y * wide);
}
#else
float openness(float depth) {
    return 1.0;
}
#endif

// A fillet holds only for the surface that it was found on, and not for a twig in front of that.
vec3 normal_of(vec4 surface, vec4 fillet) {
    float is_own = clamp(1.5 - abs(fillet.z - surface.w) / u_reach_um.x, 0.0, 1.0);
    return facing_normal(FILLETS == 1 ? mix(across_of(surface), fillet.xy, fillet.w * is_own) : across_of(surface));
}

float light_on(vec4 surface, vec3 normal, vec2 seen) {
#if REFINED && PHOTOGRAPHIC
    return lit_in_shadow(normal, seen);
#elif REFINED && OUTLINED
    return inked(normal, mod(abs(surface.x), PALETTE_WIDTH) > 0.5, u_paper);
#else
    return lit(normal);
#endif
}

const int COUNT = SIDE * SIDE;

// Two samples without a time are alike, whatever rounding has done to their stand-ins.
float apart_ms(vec4 one, vec4 other) {
    return abs(min(one.y, MISSING) - min(other.y, MISSING));
}

void main() {
    vec4 samples[COUNT];
    vec4 front = vec4(0.0, 10.0 * MISSING, 0.0, MISSING);
    for (int row = 0; row < SIDE; row++) {
        for (int column = 0; column < SIDE; column++) {
            vec2 place = floor(gl_FragCoord.xy) * float(SIDE) + vec2(column, row) + 0.5;
            vec4 surface = texture2D(u_gbuffer, place * u_sample);
            samples[row * SIDE + column] = surface;
            front = coverage_of(surface) > 0.0 && surface.w < front.w ? surface : front;
        }
    }

    vec4 back = front;
    float largest_ms = u_alike_ms;
    for (int index = 0; index < COUNT; index++) {
        float gap_ms = coverage_of(samples[index]) > 0.0 ? apart_ms(samples[index], front) : 0.0;
        back = gap_ms > largest_ms ? samples[index] : back;
        largest_ms = max(gap_ms, largest_ms);
    }

    vec4 fillet = FILLETS == 1 ? texture2D(u_fillets, gl_FragCoord.xy * u_moments_pixel) : vec4(0.0);
    fillet = vec4(fillet.xyz / max(fillet.w, 1e-6), min(fillet.w, 1.0));
    vec4 shadows = PHOTOGRAPHIC * OCCLUSION == 1 ? texture2D(u_shadows, gl_FragCoord.xy * u_sample * float(SIDE)) : vec4(1.0);
    vec2 seen = shadows.xz / max(shadows.yw, 1e-6);

    vec4 color = vec4(0.0);
    vec4 sums = vec4(0.0); // of the light, the depth, their product and the weight
    for (int index = 0; index < COUNT; index++) {
        vec4 surface = samples[index];
        float is_back = LAYERS > 1 && apart_ms(surface, back) < apart_ms(surface, front) ? 1.0 : 0.0;
        float weight = is_back == u_back ? coverage_of(surface) : 0.0;
        color += weight * vec4(palette_color(abs(surface.x)), 1.0);
        // Refined light is far from linear, so both layers share it. Else a still, which has one, would differ.
        float light = light_on(surface, normal_of(surface, fillet), seen);
        sums += (REFINED == 1 ? coverage_of(surface) : weight) * vec4(light, surface.w, light * surface.w, 1.0);
    }
    vec3 means = sums.xyz / max(sums.w, 1e-6);
    vec4 leader = u_back > 0.5 ? back : front;
    float remoteness = clamp((means.y - u_cell_depths.x) / (u_cell_depths.y - u_cell_depths.x), 0.0, 1.0);
    float coverage = (leader.x < 0.0 ? -color.a : color.a) / float(COUNT) * (1.0 - u_fog * smoothstep(FOG_START, FOG_END, remoteness));
    // Beside a dark edge, a bright surface behind must keep its occlusion, or the edge would sparkle.
    float lit_depth = REFINED == 1 ? means.z / max(means.x, 1e-6) : means.y;
    gl_FragColor = vec4(pack_color(color.rgb / max(color.a, 1e-6)), leader.y, coverage, means.x * openness(lit_depth));
}
