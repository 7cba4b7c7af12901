// Draws: one screen-aligned triangle around each capsule. A capsule is the hull of two spheres: a tapered tube
// with round ends or, where the two coincide, a sphere.
//
// Spaces: see view.glsl.
//
// Terms:
//   solidity  the true radius over the drawn one; below 1 where the floor in samples has widened a tube

attribute vec3 a_slot; // the capsule's column and row in its chunk, and the corner: -1 or 1 at the base, 0 at the apex

// Three texels a capsule hold six numbers for its start and six for its end: position, radius, colour value and
// arrival time. A negative radius marks an empty slot.
uniform sampler2D u_capsules;
uniform vec2 u_capsule_texel;

uniform float u_floor_radius;    // in samples
uniform float u_fixed_radius;    // in samples; 0 takes radii from the data
uniform float u_depth_taper;     // 1 makes the fixed radius fall with depth
uniform float u_always_solid;
uniform float u_value_is_depth;

varying vec4 v_start;
varying vec4 v_step;
varying vec4 v_data;
varying vec2 v_solidity;

vec4 texel(float index) {
    vec2 place = vec2(3.0 * a_slot.x + index, a_slot.y) + 0.5;
    return texture2DLod(u_capsules, place * u_capsule_texel, 0.0);
}

// The drawn radius and the solidity.
vec2 widened(float radius, float depth) {
    float um_per_sample = u_um_per_sample * spread_at(depth);
    // As if seen from a distance that grows across the cells.
    float remoteness = NEAR_DISTANCE + (FAR_DISTANCE - NEAR_DISTANCE) * clamp((depth - u_cell_depths.x) / (u_cell_depths.y - u_cell_depths.x), 0.0, 1.0);
    float fixed_radius = u_fixed_radius * um_per_sample / mix(1.0, remoteness, u_depth_taper);
    float wanted = u_fixed_radius > 0.0 ? fixed_radius : radius;
    float drawn = max(wanted, u_floor_radius * um_per_sample);
    return vec2(drawn, max(wanted / drawn, u_always_solid));
}

// A circle in sample space that holds the sphere's outline, which perspective stretches away from the centre.
vec3 bounding_circle(vec3 centre, float radius) {
    vec2 projected = centre.xy / spread_at(centre.z);
    float stretch = length(vec3(projected * spread_per_um(), 1.0)) / max(spread_at(centre.z - radius), 0.01);
    return vec3(projected, radius * stretch) / u_um_per_sample + vec3(u_target, 0.0);
}

void main() {
    vec4 traced_start = texel(0.0);
    vec4 middle = texel(1.0);
    vec4 rest = texel(2.0);
    vec4 traced_end = vec4(middle.zw, rest.xy);
    vec4 data = vec4(middle.x, rest.z, middle.y, rest.w);
    vec3 start = $to_eye(vec4(traced_start.xyz, 1.0)).xyz;
    vec3 end = $to_eye(vec4(traced_end.xyz, 1.0)).xyz;

    // Contours reach the near plane, and cells do when the eye is among them.
    float near = u_clip_depths.x;
    float in_view = step(near, max(start.z, end.z)) * step(0.0, traced_end.w);
    vec3 crossing = mix(start, end, (near - start.z) / (end.z == start.z ? 1.0 : end.z - start.z));
    start = start.z < near ? crossing : start;
    end = end.z < near ? crossing : end;

    vec2 start_size = widened(traced_start.w, start.z);
    vec2 end_size = widened(traced_end.w, end.z);
    v_start = vec4(start, start_size.x);
    v_step = vec4(end, end_size.x) - v_start;
    v_solidity = vec2(start_size.y, end_size.y);
    v_data = u_value_is_depth > 0.5 ? vec4(vec2(start.z, end.z) - u_cell_depths.x, data.zw) : data;

    vec3 first = bounding_circle(start, start_size.x);
    vec3 last = bounding_circle(end, end_size.x);
    float span = distance(first.xy, last.xy);
    vec2 along = span > 0.001 ? (last.xy - first.xy) / span : vec2(1.0, 0.0);
    float reach = max(first.z, last.z) + 1.5 * FRINGE + 0.02;

    // The base touches the start's circle and the sides touch the end's. This is equilateral for a sphere, and
    // twice a long tube's area. Against a quad it saves a vertex, a triangle's set-up and the indices.
    float apex = span + 2.0 * reach;
    float half_base = (reach + span + apex) * reach * inversesqrt(apex * apex - reach * reach);
    vec2 corner = a_slot.z == 0.0
        ? last.xy + along * apex
        : first.xy - along * reach + vec2(-along.y, along.x) * half_base * a_slot.z;
    gl_Position = vec4(in_view * (2.0 * corner / u_buffer_size - 1.0), 0.0, 1.0);
}
