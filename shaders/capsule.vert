// Draws: a screen-aligned triangle or quad around each capsule (capsule_outline.glsl).
// Spaces: see view.glsl.

varying vec4 v_start;
varying vec4 v_step;
varying vec4 v_data;
varying vec2 v_solidity;

uniform float u_gap;     // its width beside a line, in samples (capsule.frag)
uniform float u_setback; // see capsule.frag

#if REFINED
varying float v_gap;
varying vec4 v_first_course;
varying vec4 v_last_course;
varying vec2 v_joined;

vec4 eye_course(vec4 course) {
    return vec4($to_eye(vec4(course.xyz, 0.0)).xyz, course.w);
}
#endif

const float LEAST_SPREAD = 0.01;

void main() {
    Capsule traced = traced_capsule();
    vec3 start = $to_eye(vec4(traced.start.xyz, 1.0)).xyz;
    vec3 end = $to_eye(vec4(traced.end.xyz, 1.0)).xyz;

    // Contours reach the near plane, and cells do when the eye is among them.
    float near = u_clip_depths.x;
    float in_view = step(near, max(start.z, end.z)) * step(0.0, traced.end.w);
    vec3 crossing = mix(start, end, (near - start.z) / (end.z == start.z ? 1.0 : end.z - start.z));
    start = start.z < near ? crossing : start;
    end = end.z < near ? crossing : end;

    vec2 start_size = widened(traced.start.w, start.z);
    vec2 end_size = widened(traced.end.w, end.z);
    v_start = vec4(start, start_size.x);
    v_step = vec4(end, end_size.x) - v_start;
    v_solidity = vec2(start_size.y, end_size.y);
    v_data = shown_data(traced.data, vec2(start.z, end.z));
#if REFINED
    vec4 courses = texel(3.0);
    v_first_course = eye_course(course_of(courses.xy, traced.end - traced.start));
    v_last_course = eye_course(course_of(courses.zw, traced.end - traced.start));
    v_joined = step(0.0, courses.xz);
#endif

    vec3 first = bounding_circle(start, start_size.x, LEAST_SPREAD);
    vec3 last = bounding_circle(end, end_size.x, LEAST_SPREAD);
#if REFINED
    // A density needs all of its ends, and so does what the near plane has cut.
    float whole = SEE_THROUGH == 1 || min(start.z - start_size.x, end.z - end_size.x) <= near ? 4.0 : 0.0;
    vec3 first_part = exposed_part(v_start, v_step, whole + bend_of(courses.xy), start_size.y);
    vec3 last_part = exposed_part(v_start + v_step, v_step, whole + bend_of(courses.zw), end_size.y);
    // A wide tube needs no gap to stand out from what is behind it.
    v_gap = u_gap * (1.0 - smoothstep(0.75, 1.5, max(first.z, last.z) / u_setback));
    vec2 corner = quad_corner(first, last, v_gap, first_part, last_part);
#else
    vec2 corner = corner_around(first, last);
#endif
#if SEE_THROUGH
    vec2 in_wave = vec2(wave_depth(v_data.z), wave_depth(v_data.w));
    in_view *= step(-1.0, max(in_wave.x, in_wave.y)) * step(min(in_wave.x, in_wave.y), 1.0);
#endif
    gl_Position = vec4(in_view * (2.0 * corner / u_buffer_size - 1.0), 0.0, 1.0);
}
