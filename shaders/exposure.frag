// Draws: the cells of a see-through picture, from their summed densities (density.glsl), premultiplied.
// Space: the target's rows run from the top down. A pixel is SIDE x SIDE samples, whose rows run upwards.

uniform sampler2D u_resting;
uniform sampler2D u_activity;
uniform vec2 u_size;
uniform float u_usual_density; // of the cells' bulk
uniform float u_densest;       // the opacity that resting cable nears
uniform vec3 u_hot_color;      // of much activity in one place

vec4 mean_of(sampler2D sums) {
    vec4 sum = vec4(0.0);
    for (int row = 0; row < SIDE; row++) {
        for (int column = 0; column < SIDE; column++) {
            vec2 pixel = floor(vec2(gl_FragCoord.x, u_size.y - gl_FragCoord.y));
            sum += texture2D(sums, (pixel + (vec2(column, row) + 0.5) / float(SIDE)) / u_size);
        }
    }
    return sum / float(SIDE * SIDE);
}

// In proportion below one line, so that edges stay smooth, and slower above, so that a lone line shows beside a thousand.
float compressed(float density) {
    return density * pow(1.0 + density, -0.3);
}

void main() {
    vec4 sums = mean_of(u_resting);
    float opacity = u_densest * (1.0 - exp(-compressed(sums.a) / compressed(u_usual_density)));
    vec4 resting = opacity * vec4(sums.rgb / max(sums.a, 1e-6), 1.0);

    sums = mean_of(u_activity);
    float crowding = compressed(sums.a) / compressed(u_usual_density);
    vec3 color = mix(sums.rgb / max(sums.a, 1e-6), u_hot_color, 0.8 * crowding * crowding / (crowding * crowding + 9.0));
    // A lone spike is half opaque in any crowd. The other half tells many spikes from few.
    opacity = 0.55 * (1.0 - exp(-1.6 * sums.a)) + 0.45 * (1.0 - exp(-2.0 * crowding));
    gl_FragColor = mix(resting, vec4(color, 1.0), opacity);
}
