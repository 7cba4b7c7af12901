// Draws: one triangle around each capsule (capsule_outline.glsl), in any VisPy canvas and under any linear transform.
// Spaces: see view.glsl. A sample is a pixel of the viewport.
//
// Terms:
//   squash  an unequal scale makes ellipsoids of spheres: their three semi-axes, as shares of the longest
//   share   how much of its smooth edge a capsule draws; its neighbours along the tube draw the rest

uniform mat4 u_to_eye;
uniform vec3 u_squash; // of the transform, longest axis first

varying vec4 v_start;
varying vec4 v_step;
varying vec4 v_data;
varying vec2 v_solidity;
varying vec4 v_squash_and_share;
varying vec4 v_first_course;
varying vec4 v_last_course;
varying vec2 v_joined;

vec4 eye_course(vec4 course) {
    vec3 along = mat3(u_to_eye) * course.xyz;
    return vec4(along, course.w) / max(length(along), 1e-9);
}

// Narrows a stretch of t to where a quantity, given at t = 0 and t = 1, is not negative.
vec2 narrowed(vec2 stretch, vec2 quantity) {
    float zero = quantity.x / (quantity.x == quantity.y ? 1.0 : quantity.x - quantity.y);
    vec2 kept = vec2(quantity.x < 0.0 ? zero : 0.0, quantity.y < 0.0 ? zero : 1.0);
    return max(quantity.x, quantity.y) < 0.0 ? vec2(1.0, 0.0) : vec2(max(stretch.x, kept.x), min(stretch.y, kept.y));
}

// Narrows it to the spheres that reach within one side of the viewport, `room` samples from the target.
vec2 within_side(vec2 stretch, vec2 outward, float room) {
    float room_um = (room + 2.0 * FRINGE) * u_um_per_sample;
    vec3 inward = vec3(-outward, room_um * spread_per_um());
    vec4 plane = vec4(inward, length(inward));
    return narrowed(stretch, room_um + vec2(dot(plane, v_start), dot(plane, v_start + v_step)));
}

// Blending adds up the edges of capsules that overlap, which would fatten a finely traced axon.
float edge_share(float um_per_sample) {
    vec3 middle = v_start.xyz + 0.5 * v_step.xyz;
    vec3 ray = normalize(vec3(middle.xy * spread_per_um(), spread_at(middle.z)));
    float span = max(length(cross(v_step.xyz, ray)), 0.2 * length(v_step.xyz)) / um_per_sample;
    // How far along the tube the round ends stay within the edge.
    float overlap = 1.33 * sqrt((v_start.w + 0.5 * v_step.w) / um_per_sample);
    return span == 0.0 ? 1.0 : span / (span + overlap / (1.0 + 0.1 * span / overlap));
}

void main() {
    Capsule traced = traced_capsule();
    vec4 whole_start = vec4((u_to_eye * vec4(traced.start.xyz, 1.0)).xyz, traced.start.w);
    vec4 whole_step = vec4(mat3(u_to_eye) * (traced.end.xyz - traced.start.xyz), traced.end.w - traced.start.w);

    // What lies wholly behind the eye has no size in pixels.
    vec2 far_sides = whole_start.z + whole_start.w + vec2(0.0, whole_step.z + whole_step.w);
    vec2 ahead = narrowed(vec2(0.0, 1.0), vec2(spread_at(far_sides.x), spread_at(far_sides.y)));
    vec4 start = whole_start + ahead.x * whole_step;
    vec4 end = whole_start + ahead.y * whole_step;
    v_data = shown_data(mix(traced.data.xxzz, traced.data.yyww, ahead.xyxy), vec2(start.z, end.z));

    // No axis is squashed below the floor, so a thin tube is round on the screen and a thick one true.
    vec2 floors = vec2(floor_um(start.w, start.z), floor_um(end.w, end.z));
    vec4 sizes = vec4(widened(start.w, start.z), widened(end.w, end.z));
    vec2 floor_shares = min(floors / max(sizes.xz, 1e-20), 1.0);
    vec3 squash = u_fixed_radius > 0.0 ? vec3(1.0) : max(u_squash, max(min(floor_shares.x, floor_shares.y), 1e-3));
    vec2 radii = max(sizes.xz, floors / squash.z);
    v_start = vec4(start.xyz, radii.x);
    v_step = vec4(end.xyz, radii.y) - v_start;
    v_solidity = max(sizes.yw * sizes.xz / max(radii, 1e-20), u_always_solid);
    v_squash_and_share = vec4(squash, edge_share(u_um_per_sample * max(spread_at(0.5 * (start.z + end.z)), 1e-9)));
    vec4 courses = texel(3.0);
    v_first_course = eye_course(course_of(courses.xy, traced.end - traced.start));
    v_last_course = eye_course(course_of(courses.zw, traced.end - traced.start));
    v_joined = step(0.0, courses.xz);

    // A camera's near plane may almost touch the eye, where outlines grow without bound.
    vec2 seen = within_side(vec2(0.0, 1.0), vec2(-1.0, 0.0), u_target.x);
    seen = within_side(seen, vec2(0.0, -1.0), u_target.y);
    seen = within_side(seen, vec2(1.0, 0.0), u_buffer_size.x - u_target.x);
    seen = within_side(seen, vec2(0.0, 1.0), u_buffer_size.y - u_target.y);
    vec4 first = v_start + seen.x * v_step;
    vec4 last = v_start + seen.y * v_step;
    bool beside_eye = spread_at(min(first.z - 1.5 * first.w, last.z - 1.5 * last.w)) <= 0.0;
    vec2 corner = corner_around(bounding_circle(first.xyz, first.w, 0.0), bounding_circle(last.xyz, last.w, 0.0));
    vec2 place = beside_eye ? vec2(3.0 * a_slot.z, a_slot.z == 0.0 ? 3.0 : -1.0) : 2.0 * corner / u_buffer_size - 1.0;
    bool in_view = traced.end.w >= 0.0 && ahead.x <= ahead.y && seen.x <= seen.y;
    gl_Position = vec4(in_view ? place : vec2(0.0), 0.0, 1.0);
}
