// Defines the lamps of each style, and how their light changes a colour.
// Space: x right, y up, z towards the viewer.
//
// Terms:
//   light  one number: 1 leaves a colour as it is, less darkens it, and more ends in white

#if !REFINED
const vec3 LAMP = vec3(-0.36, 0.48, 0.8);

float lit(vec3 normal) {
    float diffuse = 0.3 + 0.7 * max(dot(normal, LAMP), 0.0) / LAMP.z;
    float gloss = smoothstep(0.955, 1.0, dot(normal, normalize(LAMP + vec3(0.0, 0.0, 1.0))));
    return min(diffuse, 1.0) + 0.22 * gloss * gloss;
}

vec3 under_light(vec3 color, float light) {
    return min(light < 1.0 ? color * light : mix(color, vec3(1.0), light - 1.0), 1.0);
}
#else
const vec3 LAMP = vec3(LAMP_X, LAMP_Y, LAMP_Z);

float gloss_of(vec3 normal) {
    float gloss = smoothstep(0.915, 1.0, dot(normal, normalize(LAMP + vec3(0.0, 0.0, 1.0))));
    return gloss * gloss * gloss;
}

// A lamp behind the cells and opposite the first, which parts a shaded edge from a dark ground.
float rim_of(vec3 normal) {
    float edge = 1.0 - normal.z;
    return edge * edge * max(dot(normal.xy, vec2(0.85, -0.5)), 0.0);
}

// Exactly 1 on a surface that faces the viewer, so the middle of a tube has the colour bar's colour.
float lit(vec3 normal) {
    float diffuse = max(dot(normal, LAMP) + 0.3, 0.0) * (1.0 / (LAMP.z + 0.3));
    float turned = diffuse < 1.0 ? 1.0 - 0.78 * (1.0 - diffuse) * (1.0 - 0.45 * diffuse) : 1.0 + 0.2 * (diffuse - 1.0);
    return turned + 0.28 * gloss_of(normal) + 0.5 * rim_of(normal);
}

// capsule.frag marks an outline with a normal in the picture's plane, and so all of a line too thin for a filling.
// The filling is a wash of its colour, and nearly the `paper` (a light) where that is the ink of no value.
float inked(vec3 normal, bool has_value, float paper) {
    float shade = 1.0 - smoothstep(0.0, 0.6, dot(normal, LAMP));
    return normal.z < 0.2 ? 1.0 : mix(1.0, paper, (has_value ? WASH : 1.0) * (1.0 - 0.25 * shade));
}

#if PHOTOGRAPHIC
// Light is linear here. `seen` holds how much of the lamp and of the sky a surface sees (shadow.frag).
float lit_in_shadow(vec3 normal, vec2 seen) {
    float sky = (0.15 + 0.08 * normal.y) * seen.y * seen.y * seen.y;
    float facing = max(dot(normal, LAMP), 0.0);
    float lamp = facing * (0.55 + 0.85 * facing) + 1.3 * gloss_of(normal);
    return 0.015 + sky + lamp * seen.x * seen.x + 1.1 * rim_of(normal) * seen.y;
}

// A warm lamp and a cool sky, on a film whose highlights roll off into white.
vec3 under_light(vec3 color, float light) {
    vec3 tint = mix(vec3(0.8, 0.92, 1.25), vec3(1.04, 1.0, 0.93), smoothstep(0.1, 0.9, light));
    vec3 exposure = tint * (pow(color, vec3(2.2)) * light + 0.012 * light * light * light);
    // Narkowicz's fit to the ACES curve, mostly on the brightest channel alone, which keeps the hue.
    vec4 given = 0.9 * vec4(exposure, max(max(exposure.r, exposure.g), max(exposure.b, 1e-6)));
    vec4 film = given * (2.51 * given + 0.03) / (given * (2.43 * given + 0.59) + 0.14);
    return pow(clamp(mix(film.rgb, given.rgb * film.a / given.a, 0.7), 0.0, 1.0), vec3(1.0 / 2.2));
}
#else
// Shade deepens a colour, as in a pigment. Darkening alone would turn yellow to olive.
vec3 under_light(vec3 color, float light) {
    float brightest = max(max(color.r, color.g), max(color.b, 1e-3));
    vec3 deep = color * color * (1.0 / brightest);
    // A dark colour has little left to lose in the shade, and shows its form on the lit side.
    float sheen = OUTLINED == 1 ? 1.0 : 1.0 + 2.5 * max(0.75 - brightest, 0.0);
    return light < 1.0 ? mix(deep, color, light) * light : min(mix(color, vec3(1.0), sheen * (light - 1.0)), 1.0);
}
#endif
#endif
