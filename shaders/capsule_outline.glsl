// Defines how a vertex finds its capsule, how wide that is drawn, and the triangle around it on the screen.
// A capsule is the hull of two spheres: a tapered tube with round ends or, where the two coincide, a sphere.
//
// Spaces: see view.glsl.
//
// Terms:
//   solidity  the true radius over the drawn one; below 1 where the floor in samples has widened a tube
//   course    the change of centre and radius for each micrometre along a run of capsules, smoothed over its joints

attribute vec3 a_slot; // the capsule's column and row in its chunk, and the corner, which is -1 or 1 at the start.
                       // At the end it is 0 for a triangle's apex, and -2 or 2 for a quad

// Three texels a capsule hold six numbers for its start and six for its end: position, radius, colour value and
// arrival time. A negative radius marks an empty slot. A fourth texel has the course at both (compile/geometry/courses.py).
uniform sampler2D u_capsules;
uniform vec2 u_capsule_texel;

uniform float u_floor_radius;    // in samples
uniform vec3 u_trunk;            // how much higher the floor is for a trunk, and the roots of a twig's and a trunk's radius
uniform float u_spacing_um;      // of beads, whose floor is gone where they would run together
uniform float u_fixed_radius;    // in samples; 0 takes radii from the data
uniform float u_depth_taper;     // 1 makes the fixed radius fall with depth
uniform float u_always_solid;
uniform float u_value_is_depth;

struct Capsule {
    vec4 start; // position and radius
    vec4 end;
    vec4 data;  // the value at the start and at the end, then the same for the time
};

vec4 texel(float index) {
    vec2 place = vec2(float(3 + REFINED) * a_slot.x + index, a_slot.y) + 0.5;
    return texture2D(u_capsules, place * u_capsule_texel);
}

Capsule traced_capsule() {
    vec4 middle = texel(1.0);
    vec4 rest = texel(2.0);
    return Capsule(texel(0.0), vec4(middle.zw, rest.xy), vec4(middle.x, rest.z, middle.y, rest.w));
}

#if REFINED
// A free end has none, and gets its capsule's own.
vec4 course_of(vec2 pair, vec4 stride) {
    vec2 high = floor(pair * (1.0 / 4096.0));
    vec3 along = vec3(pair - 4096.0 * high, high.x).xzy * (1.0 / 2047.0) - 1.0;
    return pair.x < 0.0 ? stride / max(length(stride.xyz), 1e-9) : vec4(along, mod(high.y, 128.0) / 63.0 - 1.0);
}

// By how many radians the surface turns at a joint, and more than any at a free end.
float bend_of(vec2 pair) {
    return pair.x < 0.0 ? 4.0 : floor(pair.y * (1.0 / (4096.0 * 128.0))) * (1.0 / 15.5);
}
#endif

vec4 shown_data(vec4 data, vec2 depths) {
    return u_value_is_depth > 0.5 ? vec4(depths - u_cell_depths.x, data.zw) : data;
}

// The least radius at this depth. A trunk's is higher, and that of close beads lower.
float floor_um(float radius, float depth) {
    float least = u_floor_radius * (u_um_per_sample * spread_at(depth));
#if REFINED
    least *= 1.0 + u_trunk.x * clamp((sqrt(max(radius, 0.0)) - u_trunk.y) / (u_trunk.z - u_trunk.y), 0.0, 1.0);
    least *= max(smoothstep(BEADS_MERGED, BEADS_APART, u_spacing_um / max(2.0 * least, 1e-6)), 1e-3);
#endif
    return least;
}

// The drawn radius and the solidity.
vec2 widened(float radius, float depth) {
    float um_per_sample = u_um_per_sample * spread_at(depth);
    // As if seen from a distance that grows across the cells.
    float remoteness = NEAR_DISTANCE + (FAR_DISTANCE - NEAR_DISTANCE) * clamp((depth - u_cell_depths.x) / (u_cell_depths.y - u_cell_depths.x), 0.0, 1.0);
    float fixed_radius = u_fixed_radius * um_per_sample / mix(1.0, remoteness, u_depth_taper);
    float wanted = u_fixed_radius > 0.0 ? fixed_radius : radius;
    float drawn = max(wanted, floor_um(radius, depth));
    return vec2(drawn, max(wanted / drawn, u_always_solid));
}

// A circle in sample space that holds the sphere's outline, which perspective stretches away from the centre.
vec3 bounding_circle(vec3 centre, float radius, float least_spread) {
    vec2 projected = centre.xy / spread_at(centre.z);
    float stretch = length(vec3(projected * spread_per_um(), 1.0)) / max(spread_at(centre.z - radius), least_spread);
    return vec3(projected, radius * stretch) / u_um_per_sample + vec3(u_target, 0.0);
}

// This vertex of the triangle around two such circles, in sample space.
vec2 corner_around(vec3 first, vec3 last) {
    float span = distance(first.xy, last.xy);
    vec2 along = span > 0.001 ? (last.xy - first.xy) / span : vec2(1.0, 0.0);
    float reach = max(first.z, last.z) + 1.5 * FRINGE + 0.02;

    // The base touches the start's circle and the sides touch the end's. This is equilateral for a sphere, and
    // twice a long tube's area. Against a quad it saves a vertex, a triangle's set-up and the indices.
    float apex = span + 2.0 * reach;
    float half_base = (reach + span + apex) * reach * inversesqrt(apex * apex - reach * reach);
    return a_slot.z == 0.0
        ? last.xy + along * apex
        : first.xy - along * reach + vec2(-along.y, along.x) * half_base * a_slot.z;
}

// Of a sphere at the end of a capsule, what can show, in its radii on the screen: from where to where along the
// axis, and how far to the side.
// The rest lies inside this capsule or the next. A wide tube of short capsules would draw it ten times over.
vec3 exposed_part(vec4 sphere, vec4 stride, float bend, float solidity) {
    vec3 ray = vec3(sphere.xy * spread_per_um() / spread_at(sphere.z), 1.0);
    // Past a taper of 1, one sphere holds the other.
    vec4 course = clamp(stride / max(length(stride.xyz), 1e-9), -1.0, 1.0);
    float sine = dot(course.xyz, normalize(ray));
    float cosine = sqrt(max(1.0 - sine * sine, 1e-4));
    float ring = sqrt(max(1.0 - course.w * course.w, 0.0));
    // The cone touches the sphere in a ring, which is seen from its front to the outline.
    float outline = clamp(-course.w * sine / cosine, -ring, ring) * sine - course.w * cosine;
    float front = mix(outline, ring * sine - course.w * cosine, solidity);
    float slack = ring > 0.0 ? 0.6 * bend / cosine + 0.4 * dot(ray.xy, ray.xy) : 2.0;
    return clamp(vec3(min(outline, front) - slack, max(outline, front) + slack, ring + slack), -1.0, 1.0);
}

// This vertex of the quad around those parts of the two circles.
vec2 quad_corner(vec3 first, vec3 last, float margin, vec3 first_part, vec3 last_part) {
    float span = distance(first.xy, last.xy);
    vec2 along = span > 0.001 ? (last.xy - first.xy) / span : vec2(1.0, 0.0);
    vec2 radii = vec2(first.z, last.z) + FRINGE + margin + 0.02;
    vec4 places = vec4(radii.x * first_part.xy, span + radii.y * last_part.xy);
    float place = abs(a_slot.z) < 1.5 ? min(places.x, places.z) - 0.5 : max(places.y, places.w) + 0.5;
    float half_width = max(radii.x * first_part.z, radii.y * last_part.z);
    return first.xy + along * place + vec2(-along.y, along.x) * half_width * sign(a_slot.z);
}
