// Draws: around one soma, normals without the creases between its capsules: (x, y, depth, 1) times how far they hold.
// Space: a texel of the target is a block of the G-buffer. Eye and sample space: see view.glsl.
//
// On a sphere or a tube, the x and y of the normal run evenly across the picture. So the mean of two opposite
// neighbours equals the pixel's own, and differs only across a crease.

uniform sampler2D u_gbuffer;
uniform vec4 u_soma;    // its centre in eye space, and how far its creases reach
uniform float u_kernel; // in samples
uniform float u_block;  // likewise

const int PAIRS = 16;

void main() {
    vec2 place = floor(gl_FragCoord.xy * u_block) + 0.5;
    vec4 own = texture2D(u_gbuffer, place / u_buffer_size);
    float um_per_sample = u_um_per_sample * spread_at(own.w);
    vec3 eye = vec3((place - u_target) * um_per_sample, own.w);
    vec2 normal = across_of(own);

    vec3 sum = vec3(0.0, 0.0, 2.0);
    for (int pair = 0; pair < PAIRS; pair++) {
        float radius = u_kernel * sqrt((float(pair) + 0.5) / float(PAIRS));
        vec2 offset = floor(radius * vec2(cos(2.39996 * float(pair)), sin(2.39996 * float(pair))) + 0.5);
        vec4 one = texture2D(u_gbuffer, (place + offset) / u_buffer_size);
        vec4 other = texture2D(u_gbuffer, (place - offset) / u_buffer_size);
        // A step in depth parts two surfaces, which must not be smoothed into one. Nor must a thin stem be flattened.
        float bend = abs(one.w + other.w - 2.0 * own.w) / (radius * um_per_sample);
        vec2 change = across_of(one) + across_of(other) - 2.0 * normal;
        float weight = (1.0 - smoothstep(0.4, 1.1, bend)) * (1.0 - smoothstep(0.45, 0.95, length(change)));
        sum += weight * coverage_of(one) * coverage_of(other) * vec3(change, 2.0);
    }
    float nearness = 1.0 - smoothstep(0.75, 1.0, distance(eye, u_soma.xyz) / u_soma.w);
    // On a thin stem few pairs agree, and blocks are too coarse for it.
    float trust = coverage_of(own) * nearness * smoothstep(0.15, 0.5, sum.z / float(2 * PAIRS));
    gl_FragColor = trust * vec4(normal + sum.xy / sum.z, own.w, 1.0);
}
