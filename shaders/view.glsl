// Defines the camera for both capsule shaders.
//
// Spaces:
//   eye     micrometres from the camera's target; x right, y up, z away from the viewer
//   sample  samples of the surface buffer, from its lower left corner
//
// Terms:
//   spread  how much wider the view is at some depth than at the target; 1 in parallel projection
//
// PERSPECTIVE and SMOOTH are constants, so that the compiler drops what a picture does not use.

uniform vec2 u_target;         // in sample space
uniform float u_um_per_sample; // at the target's depth
uniform float u_spread_per_um;
uniform vec2 u_clip_depths;    // near and far

const float FRINGE = 0.5 * float(SMOOTH); // half the width of a smoothed edge, in samples

float spread_per_um() {
    return PERSPECTIVE == 1 ? u_spread_per_um : 0.0;
}

float spread_at(float depth) {
    return PERSPECTIVE == 1 ? 1.0 + u_spread_per_um * depth : 1.0;
}
