// Draws: the visible surface of a capsule, coloured and lit for one moment, with its true depth in a VisPy canvas.
// Spaces: see view.glsl. The ray is cast in "round" space, where the capsule's ellipsoids are spheres again.
// Squash and share: see forward.vert. Solidity: see capsule_outline.glsl.

uniform vec2 u_viewport_corner;
uniform mat3 u_squash_axes; // its columns are their directions in eye space
uniform vec4 u_far_plane;   // from eye space to w - z of clip space, which keeps its digits where z nears w
uniform vec2 u_band;        // only samples from so far inside the outline to so far are drawn
uniform vec2 u_setback;     // how much deeper they count, in samples and in steps of the depth buffer
uniform float u_depth_step;
uniform float u_opacity;

varying vec4 v_start;
varying vec4 v_step;
varying vec4 v_data;
varying vec2 v_solidity;
varying vec4 v_squash_and_share;
varying vec4 v_first_course;
varying vec4 v_last_course;
varying vec2 v_joined;

vec3 rounded(vec3 eye) {
    return (eye * u_squash_axes) / v_squash_and_share.xyz;
}

vec3 eye_normal(vec3 round_normal) {
    return u_squash_axes * (round_normal / v_squash_and_share.xyz);
}

void main() {
    vec2 at_target = (gl_FragCoord.xy - u_viewport_corner - u_target) * u_um_per_sample;
    vec3 eye_ray = vec3(at_target * spread_per_um(), 1.0);
    vec3 ray = normalize(rounded(eye_ray));
    vec3 to_start = rounded(vec3(v_start.xy - at_target * spread_at(v_start.z), 0.0));
    Passage passage = passage_of(ray, to_start, v_start.w, vec4(rounded(v_step.xyz), v_step.w));

    vec4 widest = v_start + passage.deepest * v_step;
    vec3 to_axis = offset_at(passage, passage.deepest);
    float um_per_sample = u_um_per_sample * max(spread_at(widest.z), 1e-9) * length(eye_normal(normalize(to_axis + 1e-12)));
    float inside = (widest.w - length(to_axis)) / um_per_sample;
    if (inside < u_band.x || inside >= u_band.y) {
        discard;
    }

    float solidity = mix(v_solidity.x, v_solidity.y, passage.deepest);
    float t = mix(passage.deepest, passage.first, solidity);
    vec4 sphere = v_start + t * v_step;
    vec3 normal = entry_normal(passage, ray, t, sphere.w);
    vec3 surface = sphere.xyz + u_squash_axes * (normal * v_squash_and_share.xyz) * sphere.w * solidity;
    surface += eye_ray * u_setback.x * um_per_sample;
    float depth = 1.0 - 0.5 * dot(u_far_plane, vec4(surface, 1.0)) / spread_at(surface.z);
    if (spread_at(surface.z) <= 0.0 || depth < 0.0 || depth > 1.0) {
        discard;
    }
    gl_FragDepth = depth + u_setback.y * u_depth_step;

    vec2 value_and_time = mix(v_data.xz, v_data.yw, t);
    vec2 now = u_animated > 0.5 ? played(value_and_time.y) : vec2(value_and_time.y, -1.0);
    vec3 color = palette_color(now.y < 0.0 ? abs(palette_index(value_and_time.x)) : now.y);
    vec4 course = mix(v_first_course, v_last_course, t);
    float light = lit(facing_normal(shading_normal(normalize(eye_normal(normal)), normalize(eye_ray), course, v_joined, t, solidity)));
    color = wave_shaded(color, now.x, now.x < MISSING, u_index_sign < 0.0, light);

    float coverage = min(FRINGE + inside, 2.0 * widest.w / um_per_sample);
    float edge = 1.0 - pow(max(1.0 - u_opacity * coverage, 1e-6), v_squash_and_share.w);
    gl_FragColor = vec4(color, inside < FRINGE ? edge : u_opacity);
}
