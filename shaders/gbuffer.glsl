// Defines what the buffers hold.
//
// A sample of the G-buffer:  (palette index, arrival time, packed normal and coverage, eye depth)
// A texel of a cache layer:        (packed colour, arrival time, coverage, light)
//
// Terms:
//   index     the number of a texel of the palette, row by row
//   sphere    a bouton or soma, which flashes; shown by a negative index in the G-buffer, and a negative coverage in the cache
//   coverage  the share of the sample or pixel that the surface fills; 0 where there is none
//   light     see lighting.glsl

const float MISSING = 1e29; // values and times above this stand for none

// Three bytes fit exactly in a float.
float pack_color(vec3 color) {
    return dot(floor(clamp(color, 0.0, 1.0) * 255.0 + 0.5), vec3(1.0, 256.0, 65536.0));
}

vec3 color_of(vec4 texel) {
    vec3 shifted = floor(texel.x * vec3(1.0, 1.0 / 256.0, 1.0 / 65536.0));
    return (shifted - 256.0 * vec3(shifted.yz, 0.0)) * (1.0 / 255.0);
}

float pack_surface(vec2 normal, float coverage) {
    vec2 bytes = floor(clamp(normal, -1.0, 1.0) * 127.0 + 127.5);
    return floor(coverage * 255.0 + 0.5) * 65536.0 + bytes.y * 256.0 + bytes.x;
}

float coverage_of(vec4 surface) {
    return floor(surface.z / 65536.0) / 255.0;
}

// With z towards the viewer.
vec3 facing_normal(vec2 across) {
    return normalize(vec3(across, sqrt(max(1.0 - dot(across, across), 0.0))));
}

// The normal's x and y.
vec2 across_of(vec4 surface) {
    return mod(floor(surface.z / vec2(1.0, 256.0)), 256.0) / 127.0 - 1.0;
}
