// Draws: the triangles of a mesh.
// Spaces: see view.glsl.

attribute vec3 a_place;
attribute vec3 a_normal;

varying vec3 v_eye;
varying vec3 v_normal;

void main() {
    v_eye = $to_eye(vec4(a_place, 1.0)).xyz;
    v_normal = $to_eye(vec4(a_normal, 0.0)).xyz;
    float rank = (v_eye.z - u_clip_depths.x) / (u_clip_depths.y - u_clip_depths.x);
    // Linear before the division, so that the near plane cuts a triangle where it should.
    gl_Position = vec4(clip_place(v_eye), 2.0 * rank * spread_at(u_clip_depths.y) - spread_at(v_eye.z), spread_at(v_eye.z));
}
