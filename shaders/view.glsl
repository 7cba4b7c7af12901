// Defines the camera for the shaders that draw geometry.
//
// Spaces:
//   eye     micrometres from the camera's target; x right, y up, z away from the viewer
//   sample  samples of the G-buffer, from its lower left corner
//
// Terms:
//   spread  how much wider the view is at some depth than at the target; 1 in parallel projection
//
// PERSPECTIVE and SMOOTH are constants, so that the compiler drops what a picture does not use.

uniform vec2 u_buffer_size;
uniform vec2 u_target;         // in sample space
uniform float u_um_per_sample; // at the target's depth
uniform float u_spread_per_um;
uniform vec2 u_clip_depths;    // near and far
uniform vec2 u_cell_depths;    // the nearest and the farthest point of the cells

const float FRINGE = 0.5 * float(SMOOTH); // half the width of a smoothed edge, in samples

float spread_per_um() {
    return PERSPECTIVE == 1 ? u_spread_per_um : 0.0;
}

float spread_at(float depth) {
    return PERSPECTIVE == 1 ? 1.0 + u_spread_per_um * depth : 1.0;
}

// The x and y of gl_Position, where its w is the spread.
vec2 clip_place(vec3 eye) {
    return 2.0 * (eye.xy / u_um_per_sample + u_target * spread_at(eye.z)) / u_buffer_size - spread_at(eye.z);
}
