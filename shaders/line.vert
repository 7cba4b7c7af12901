// Draws: a tube that is too thin to show any shape, as a line of one width.
// Spaces: see view.glsl.

attribute vec4 a_sphere;
attribute vec2 a_data; // the colour value and the arrival time

uniform float u_value_is_depth;

varying vec3 v_data; // those two, and the depth

void main() {
    vec3 eye = $to_eye(vec4(a_sphere.xyz, 1.0)).xyz;
    v_data = vec3(u_value_is_depth > 0.5 ? eye.z - u_cell_depths.x : a_data.x, a_data.y, eye.z);
    // The near half of the depth range, as for a capsule's core.
    float rank = (eye.z - u_clip_depths.x) / (u_clip_depths.y - u_clip_depths.x);
    gl_Position = vec4(clip_place(eye), (rank - 1.0) * spread_at(eye.z), spread_at(eye.z));
}
