// Draws: a tube that is too thin to show any shape, as a line of one width.
// Spaces: see view.glsl.

attribute vec4 a_sphere; // the position, and in the refined styles the packed direction
attribute vec2 a_data; // the colour value and the arrival time

uniform float u_value_is_depth;

varying vec3 v_data; // those two, and the depth
varying vec2 v_normal;

void main() {
    vec3 eye = $to_eye(vec4(a_sphere.xyz, 1.0)).xyz;
    v_data = vec3(u_value_is_depth > 0.5 ? eye.z - u_cell_depths.x : a_data.x, a_data.y, eye.z);
#if REFINED
    // The normal in the middle of a tube that runs this way.
    vec3 course = $to_eye(vec4(color_of(a_sphere.wwww) * 2.0 - 1.0, 0.0)).xyz;
    v_normal = THIN_RELIEF * course.xy * course.z * inversesqrt(max(1.0 - course.z * course.z, 0.02));
    v_normal = OUTLINED == 1 ? vec2(1.0) : v_normal;
#else
    v_normal = vec2(0.0);
#endif
    // The near half of the depth range, as for a capsule's core.
    float rank = (eye.z - u_clip_depths.x) / (u_clip_depths.y - u_clip_depths.x);
    gl_Position = vec4(clip_place(eye), (rank - 1.0) * spread_at(eye.z), spread_at(eye.z));
#if SEE_THROUGH
    gl_Position.z = u_active > 0.5 ? wave_depth(a_data.y) * gl_Position.w : gl_Position.z;
#endif
}
