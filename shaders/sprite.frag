// Draws: a sprite's picture, premultiplied by alpha like the frame under it.

uniform sampler2D u_picture;

varying vec2 v_place;

void main() {
    vec4 color = texture2D(u_picture, v_place);
    gl_FragColor = vec4(color.rgb * color.a, color.a);
}
