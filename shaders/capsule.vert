// Draws: one screen-aligned quad around each capsule. A capsule is the hull of two spheres: a tapered tube
// with round ends or, where the two coincide, a sphere.
//
// Spaces:
//   eye     micrometres from the camera's target; x right, y up, z away from the viewer
//   sample  samples of the surface buffer, from its lower left corner
//
// Terms:
//   spread    how much wider the view is at some depth than at the target; 1 in parallel projection
//   solidity  the true radius over the drawn one; below 1 where the floor in samples has widened a tube

attribute vec4 a_start;   // position and radius
attribute vec4 a_end;
attribute vec4 a_data;    // colour value at start and end, then arrival time at start and end
attribute float a_corner; // 0 and 1 lie behind the start, 2 and 3 beyond the end

uniform vec2 u_buffer_size;
uniform vec2 u_target;           // in sample space
uniform float u_um_per_sample;   // at the target's depth
uniform float u_spread_per_um;
uniform vec2 u_clip_depths;      // near and far
uniform vec2 u_cell_depths;      // the nearest and the farthest point of the cells
uniform float u_fringe;          // half the width of a smoothed edge, in samples

uniform float u_radius_scale;
uniform float u_floor_radius;    // in samples
uniform float u_fixed_radius;    // in samples; 0 takes radii from the data
uniform float u_depth_taper;     // 1 makes the fixed radius fall with depth
uniform float u_always_solid;
uniform float u_value_is_depth;

varying vec4 v_start;
varying vec4 v_step;
varying vec4 v_data;
varying vec2 v_solidity;

float spread_at(float depth) {
    return 1.0 + u_spread_per_um * depth;
}

// The drawn radius and the solidity.
vec2 widened(float radius, float depth) {
    float um_per_sample = u_um_per_sample * spread_at(depth);
    // As if seen from a distance that runs from 1/2 to 2 across the cells.
    float remoteness = 0.5 + 1.5 * clamp((depth - u_cell_depths.x) / (u_cell_depths.y - u_cell_depths.x), 0.0, 1.0);
    float fixed_radius = u_fixed_radius * um_per_sample / mix(1.0, remoteness, u_depth_taper);
    float wanted = u_fixed_radius > 0.0 ? fixed_radius : radius * u_radius_scale;
    float drawn = max(wanted, u_floor_radius * um_per_sample);
    return vec2(drawn, max(wanted / drawn, u_always_solid));
}

// A circle in sample space that holds the sphere's outline, which perspective stretches away from the centre.
vec3 bounding_circle(vec3 centre, float radius) {
    vec2 projected = centre.xy / spread_at(centre.z);
    float stretch = length(vec3(projected * u_spread_per_um, 1.0)) / max(spread_at(centre.z - radius), 0.01);
    return vec3(projected, radius * stretch) / u_um_per_sample + vec3(u_target, 0.0);
}

void main() {
    vec3 start = $to_eye(vec4(a_start.xyz, 1.0)).xyz;
    vec3 end = $to_eye(vec4(a_end.xyz, 1.0)).xyz;

    // Only contours reach the near plane, since the camera stands clear of the cells.
    float near = u_clip_depths.x;
    float in_view = step(near, max(start.z, end.z));
    vec3 crossing = mix(start, end, (near - start.z) / (end.z == start.z ? 1.0 : end.z - start.z));
    start = start.z < near ? crossing : start;
    end = end.z < near ? crossing : end;

    vec2 start_size = widened(a_start.w, start.z);
    vec2 end_size = widened(a_end.w, end.z);
    v_start = vec4(start, start_size.x);
    v_step = vec4(end, end_size.x) - v_start;
    v_solidity = vec2(start_size.y, end_size.y);
    v_data = u_value_is_depth > 0.5 ? vec4(vec2(start.z, end.z) - u_cell_depths.x, a_data.zw) : a_data;

    vec3 first = bounding_circle(start, start_size.x);
    vec3 last = bounding_circle(end, end_size.x);
    float span = distance(first.xy, last.xy);
    vec2 along = span > 0.001 ? (last.xy - first.xy) / span : vec2(1.0, 0.0);
    float reach = max(first.z, last.z) + 2.0 * u_fringe + 0.02;
    vec2 corner = a_corner < 1.5 ? first.xy - along * reach : last.xy + along * reach;
    corner += vec2(-along.y, along.x) * reach * (2.0 * mod(a_corner, 2.0) - 1.0);
    gl_Position = vec4(in_view * (2.0 * corner / u_buffer_size - 1.0), 0.0, 1.0);
}
