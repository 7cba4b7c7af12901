// Draws: the cells with each pixel spread over its own radius (defocus.frag), along one direction. With RADII
// it draws the radii of that picture instead, for the second direction. Colours are premultiplied.
// Space: the cells' rows run from the top down, and the radii's upwards.

uniform sampler2D u_cells;
uniform sampler2D u_radii;
uniform vec2 u_size;
uniform vec2 u_step; // one pixel

// What a parabola of this radius leaves at a whole number of pixels. Over all of them it sums to one.
float share_at(float distance_px, float radius) {
    float reach = abs(radius) + 1.0;
    float last = ceil(reach) - 1.0;
    float total = (2.0 * last + 1.0) * (1.0 - last * (last + 1.0) / (3.0 * reach * reach));
    return max(1.0 - distance_px * distance_px / (reach * reach), 0.0) / total;
}

void main() {
    vec2 middle = vec2(gl_FragCoord.x, RADII == 1 ? u_size.y - gl_FragCoord.y : gl_FragCoord.y);
    vec4 own = texture2D(u_cells, middle / u_size);
    float own_radius = texture2D(u_radii, vec2(middle.x, u_size.y - middle.y) / u_size).r;
    vec4 color = vec4(0.0);
    float radii = 0.0;
    for (int tap = -REACH; tap <= REACH; tap++) {
        vec2 pixel = middle + float(tap) * u_step;
        vec4 other = texture2D(u_cells, pixel / u_size);
        float radius = texture2D(u_radii, vec2(pixel.x, u_size.y - pixel.y) / u_size).r;
        // What is behind does not spill over what is in front.
        float share = share_at(float(tap), radius) * (1.0 - own.a * smoothstep(0.5, 2.0, radius - own_radius));
        color += share * other;
        radii += share * other.a * radius;
    }
    gl_FragColor = RADII == 1 ? vec4(radii / max(color.a, 1e-6)) : color / max(color.a, 1.0);
}
