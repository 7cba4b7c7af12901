// Draws: a mesh as a thin tinted shell, premultiplied by alpha. Seen at a slant, the shell is denser.
// Spaces: see view.glsl. The cells are already in the G-buffer, and hide what lies behind them.

uniform sampler2D u_gbuffer;
uniform vec3 u_color;
uniform float u_opacity; // of both walls of a closed shell, seen face on

varying vec3 v_eye;
varying vec3 v_normal;

void main() {
    vec3 ray = normalize(vec3(v_eye.xy * spread_per_um(), spread_at(v_eye.z)));
    vec3 normal = normalize(v_normal + 1e-9) * vec3(1.0, 1.0, -1.0);
    float facing = dot(normal, ray * vec3(-1.0, -1.0, 1.0));
    float alpha = 1.0 - pow(max(1.0 - u_opacity, 1e-9), 0.56 / (abs(facing) + 0.12));
    float light = mix(1.0, min(lit(sign(facing) * normal), 1.0), sqrt(u_opacity));

    vec4 cell = texture2D(u_gbuffer, gl_FragCoord.xy / u_buffer_size);
    alpha *= cell.w < v_eye.z ? 1.0 - coverage_of(cell) : 1.0;
    gl_FragColor = vec4(u_color * light, 1.0) * alpha;
}
