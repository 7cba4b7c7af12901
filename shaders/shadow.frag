// Draws: how much of one distant light each pixel sees, to be added up over many lights:
// (lamp seen, lamp possible, sky seen, sky possible).
// Space: a texel of the target is a pixel. Eye space: see view.glsl. The map is a G-buffer (gbuffer.glsl) from the light.

uniform sampler2D u_gbuffer;
uniform sampler2D u_map;
uniform float u_map_side; // in texels
uniform mat4 u_to_map;    // from eye space to the map's texels, and to its depth
uniform vec3 u_to_light;  // in eye space
uniform float u_texel_um;
uniform float u_is_sky;

void main() {
    vec2 place;
    vec4 surface = nearest_sample(u_gbuffer, u_buffer_size, place);
    vec3 normal = facing_normal(across_of(surface)) * vec3(1.0, 1.0, -1.0);
    vec3 eye = vec3((place - u_target) * u_um_per_sample * spread_at(surface.w), surface.w);
    // Off the surface by more than a texel, so that nothing shades itself.
    vec3 in_map = (u_to_map * vec4(eye + 2.0 * u_texel_um * (normal + u_to_light), 1.0)).xyz;

    // Three by three texels under a quadratic spline, so that a shadow glides over them.
    vec2 middle = floor(in_map.xy) + 0.5;
    float hidden = 0.0;
    for (int row = -1; row <= 1; row++) {
        for (int column = -1; column <= 1; column++) {
            vec2 texel = middle + vec2(column, row);
            vec2 off = abs(in_map.xy - texel);
            vec2 weights = mix(0.75 - off * off, 0.5 * (1.5 - off) * (1.5 - off), step(0.5, off));
            vec4 caster = texture2D(u_map, texel / u_map_side);
            hidden += weights.x * weights.y * coverage_of(caster) * clamp((in_map.z - caster.w) / (2.0 * u_texel_um), 0.0, 1.0);
        }
    }
    hidden *= 1.0 - smoothstep(0.45, 0.5, length(in_map.xy / u_map_side - 0.5));

    float possible = max(dot(normal, u_to_light), 0.0) + 1e-3;
    gl_FragColor = vec2(possible * (1.0 - hidden), possible).xyxy * vec2(1.0 - u_is_sky, u_is_sky).xxyy;
}
