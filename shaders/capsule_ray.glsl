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

struct Passage {
    vec3 offset;      // offset(0)
    vec3 step_across; // offset(1) - offset(0)
    float first;      // the two t of swept_sphere_hit, within the capsule
    float deepest;
};

// `to_start` leads from any point of the ray to sphere 0. `stride` is the change of centre and radius to sphere 1.
Passage passage_of(vec3 ray, vec3 to_start, float radius, vec4 stride) {
    vec3 offset = to_start - dot(to_start, ray) * ray;
    float step_along = dot(stride.xyz, ray);
    vec3 step_across = stride.xyz - step_along * ray;
    vec2 hit = clamp(swept_sphere_hit(offset, radius, step_across, step_along, stride.w), 0.0, 1.0);
    return Passage(offset, step_across, hit.x, hit.y);
}

vec3 offset_at(Passage passage, float t) {
    return passage.offset + t * passage.step_across;
}

// Where the ray enters sphere t, or passes nearest to it.
vec3 entry_normal(Passage passage, vec3 ray, float t, float radius) {
    vec3 across = offset_at(passage, t) / radius;
    return -(across + ray * sqrt(max(1.0 - dot(across, across), 0.0)));
}

// The x and y of the normal that a smooth tube on this course (capsule_outline.glsl) would have. A widened one
// is lit by its course too, as in Zoeckler et al. 1996, but less, so that a thin line keeps its colour.
vec2 shading_normal(vec3 normal, vec3 ray, vec4 course, vec2 joined, float t, float solidity) {
    vec3 side = cross(course.xyz, ray);
    float sideways = length(side);
    side /= max(sideways, 1e-6);
    float taper = course.w * solidity;
    float lateral = dot(normal, side);
    float front = sqrt(max(1.0 - taper * taper - lateral * lateral, 0.0));
    vec3 smoothed = lateral * side + front * cross(course.xyz, side) - taper * course.xyz;
    // Not at a free end, nor where the tube is seen end on and has no side.
    float share = (t <= 0.0 ? joined.x : t >= 1.0 ? joined.y : 1.0) * smoothstep(0.1, 0.35, sideways - abs(taper));
    return mix(normal, smoothed, share).xy * mix(THIN_RELIEF, 1.0, solidity);
}
