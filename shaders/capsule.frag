// Draws: the visible surface of a capsule into the G-buffer (gbuffer.glsl), with its true depth.
// Spaces: see view.glsl. Solidity: see capsule_outline.glsl.
//
// Terms:
//   core    samples wholly inside the outline; they take the near half of the depth range
//   fringe  samples on the outline. In the plain style they take the far half, ranked by coverage and then by
//           depth, so they smooth an edge against the background and never cut a seam into another capsule
//   gap     empty samples beside a tube, after Everts et al. 2009. They and the fringe count as the deeper the
//           further out they lie, so they hide only what is well behind, and more of what is far behind
//
//           viewer      gap  fringe  core  fringe  gap
//             |                     .----.
//             v                     '----'
//                               _.-        -._
//                           _.-'              '-._      <- the depth at which they count

varying vec4 v_start;
varying vec4 v_step;
varying vec4 v_data;
varying vec2 v_solidity;

#if REFINED
uniform float u_outline; // its width, in samples
uniform float u_setback; // how far behind a line must be for any gap, in samples

varying float v_gap; // its width, in samples
varying vec4 v_first_course;
varying vec4 v_last_course;
varying vec2 v_joined;
#endif

const float FRINGE_RANKS = 16.0;
const float GAP_SLOPE = 3.0; // a gap is whole for what lies so many setbacks further behind

void main() {
    vec2 at_target = (gl_FragCoord.xy - u_target) * u_um_per_sample;
    vec3 ray = normalize(vec3(at_target * spread_per_um(), 1.0));
    vec3 to_start = vec3(v_start.xy - at_target * spread_at(v_start.z), 0.0);
    Passage passage = passage_of(ray, to_start, v_start.w, v_step);

    vec4 widest = v_start + passage.deepest * v_step;
    float um_per_sample = u_um_per_sample * spread_at(widest.z);
    float inside = (widest.w - length(offset_at(passage, passage.deepest))) / um_per_sample;
#if REFINED
    float reach = FRINGE + v_gap;
#else
    float reach = FRINGE;
#endif
    if (inside < -reach) {
        discard;
    }
    float coverage = inside >= FRINGE ? 1.0 : max(FRINGE + inside, 0.0);

    // A widened tube keeps the depth and the bulge of the true one. Otherwise the floor would decide which
    // of two close axons is in front.
    float solidity = mix(v_solidity.x, v_solidity.y, passage.deepest);
    float t = mix(passage.deepest, passage.first, solidity);
    vec4 sphere = v_start + t * v_step;
    vec3 normal = entry_normal(passage, ray, t, sphere.w);
    float depth = sphere.z + normal.z * sphere.w * solidity;

    float per_um = 1.0 / (u_clip_depths.y - u_clip_depths.x);
    float rank = clamp((depth - u_clip_depths.x) * per_um, 0.0, 0.9999);
    float fringe_rank = (floor((1.0 - coverage) * (FRINGE_RANKS - 0.001)) + rank) / FRINGE_RANKS;
    fringe_rank = 1.0 + fringe_rank;
#if REFINED
    vec4 course = mix(v_first_course, v_last_course, t);
    vec2 across = shading_normal(normal, ray, course, v_joined, t, solidity);

    // A gap must not cut the tube's own continuation, which lies the further behind the steeper it dives.
    float radius = widest.w / um_per_sample;
    float steepness = abs(course.z) * inversesqrt(max(1.0 - course.z * course.z, 0.01));
    float at_end = passage.deepest > 0.0 && passage.deepest < 1.0 ? 1.0 : 2.0;
    float setback = at_end * (u_setback + radius + steepness * (radius + v_gap + u_setback)) * um_per_sample * per_um;
    float outward = (FRINGE - inside) / (1.0 + v_gap);
    fringe_rank = v_gap > 0.0 ? min(rank + setback * (1.0 + GAP_SLOPE * outward), 1.9999) : fringe_rank;
#if OUTLINED
    // A sliver of filling would only make a line look broken.
    float room = radius / u_outline;
    bool is_outline = inside < u_outline * (2.0 - smoothstep(1.2, 1.7, room)) - FRINGE;
    across = is_outline ? vec2(1.0) : 0.95 * across / max(length(across), 1.0);
    // Or the round ends would show as rungs wherever they stick out of their neighbours.
    rank += is_outline && room > 1.2 ? u_outline * (1.0 + 2.0 * steepness) * um_per_sample * per_um : 0.0;
#endif
#else
    vec2 across = normal.xy * solidity;
#endif
    gl_FragDepth = 0.5 * (coverage < 1.0 ? fringe_rank : rank);

    vec2 value_and_time = mix(v_data.xz, v_data.yw, t);
    gl_FragColor = vec4(palette_index(value_and_time.x), value_and_time.y, pack_surface(across, coverage), depth);
}
