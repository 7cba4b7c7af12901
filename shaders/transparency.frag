// Draws: the meshes' picture over a frame.
// Space: the target's rows run from the top down; the meshes' run upwards.

uniform sampler2D u_meshes;
uniform vec2 u_pixel;

void main() {
    vec2 place = gl_FragCoord.xy * u_pixel;
    gl_FragColor = texture2D(u_meshes, vec2(place.x, 1.0 - place.y));
}
