// Finds where a ray meets a capsule, seen as a sphere swept from t = 0 to t = 1.
//
// Space: the ray runs along the unit vector `ray`. Each vector is split into its part along the ray and its
// part across it, which keeps single precision exact enough for a thin tube many millimetres long.
//
// Terms:
//   offset(t)  from the ray to the centre of sphere t, across the ray
//   room(t)    radius(t)^2 - |offset(t)|^2, a parabola in t; the ray enters sphere t sqrt(room) before its centre

// x: the t of the sphere that the ray enters first. y: the t of the sphere that it passes deepest inside.
// Neither is clamped to the capsule's ends.
vec2 swept_sphere_hit(vec3 offset, float radius, vec3 step_across, float step_along, float radius_step) {
    float curvature = dot(step_across, step_across) - radius_step * radius_step;
    float slant = curvature + step_along * step_along;
    // Seen end on, the wider end alone makes the outline.
    bool end_on = curvature < 0.0;
    float wider_end = radius_step == 0.0 ? step(step_along, 0.0) : step(0.0, radius_step);
    if (slant <= 1e-12 || abs(curvature) <= 1e-9 * slant || (end_on && step_along * radius_step <= 0.0)) {
        return vec2(wider_end);
    }
    float vertex = (radius * radius_step - dot(offset, step_across)) / curvature;
    vec3 vertex_offset = offset + vertex * step_across;
    float vertex_radius = radius + vertex * radius_step;
    float room = vertex_radius * vertex_radius - dot(vertex_offset, vertex_offset);
    float first = vertex - step_along * sqrt(max(room * curvature / slant, 0.0)) / curvature;
    return vec2(first, end_on ? wider_end : vertex);
}
