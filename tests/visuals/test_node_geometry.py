"""Arbor and Somata in a user's canvas, against answers that follow from geometry."""

import numpy as np
import pytest
from samples import cell, coverage, tube
from scipy import ndimage
from vispy import gloo, scene
from vispy.util.quaternion import Quaternion

import arborview as av
from arborview.compile.compiled_scene import CompiledScene

# x, y, z, diameter and parent: a tapered trunk and three branches.
BRANCHES = np.array(
    [(0, -30, 0, 16, -1), (0, 0, 0, 10, 0), (30, 20, 15, 10, 1), (-25, 25, -20, 8, 1), (-10, 5, 35, 12, 1)]
)
FAR_UM = np.array([12_000.0, -9_000.0, 10_000.0])


def branches(shift_um=0.0):
    return cell([(2, *(row[:3] + shift_um), *row[3:]) for row in BRANCHES])


def colors_and_depths(canvas):
    """With the 24 bits of depth that a window has. `render` has 16, and returns none."""
    from OpenGL import GL

    canvas.set_current()
    shape = canvas.size[::-1]
    buffer = gloo.FrameBuffer(gloo.RenderBuffer(shape), gloo.RenderBuffer(shape))
    buffer.activate()
    canvas.context.flush_commands()
    attachment = (GL.GL_FRAMEBUFFER, GL.GL_DEPTH_ATTACHMENT, GL.GL_FRAMEBUFFER_ATTACHMENT_OBJECT_NAME)
    GL.glBindRenderbuffer(GL.GL_RENDERBUFFER, int(GL.glGetFramebufferAttachmentParameteriv(*attachment)))
    GL.glRenderbufferStorage(GL.GL_RENDERBUFFER, GL.GL_DEPTH_COMPONENT24, *canvas.size)
    buffer.deactivate()
    canvas.push_fbo(buffer, (0, 0), canvas.size)
    canvas.on_draw(None)
    depths = np.empty(shape, np.float32)
    GL.glReadPixels(0, 0, *canvas.size, GL.GL_DEPTH_COMPONENT, GL.GL_FLOAT, depths)
    colors = buffer.read()
    canvas.pop_fbo()
    return colors, depths[::-1]


def unprojected(node, depths):
    """In the node's own space, the point at each pixel's depth."""
    height, width = depths.shape
    x, y = np.meshgrid((np.arange(width) + 0.5) / width, 1 - (np.arange(height) + 0.5) / height)
    clip = 2 * np.stack([x, y, depths, np.ones_like(x)], axis=-1) - 1
    places = clip @ np.linalg.inv(node.get_transform("visual", "render").map(np.eye(4)))
    return places[..., :3] / places[..., 3:]


def cast(node, shape, shift_um, pixels=...):
    """Through many spheres along the curves: each ray's start, and how far it gets. Infinite for a miss."""
    near, middle = (unprojected(node, np.full(shape, depth))[pixels] for depth in (0.0, 0.5))
    rays = (middle - near) / np.linalg.norm(middle - near, axis=-1, keepdims=True)
    reach_um = np.full(near.shape[:-1], np.inf)
    compiled = CompiledScene(av.Scene().add(branches(shift_um), color="white")._spec, timed=False)
    (batch,) = compiled.batches
    for start, end in np.vstack([*compiled.chunks(batch, batch.shape)])[..., :4].astype(float):
        for *centre, radius in np.linspace(start, end, 2 + int(2 * np.linalg.norm(end - start))):
            offset = centre + compiled.origin_um - near
            along = np.einsum("...k,...k", offset, rays)
            room = radius**2 - np.einsum("...k,...k", offset, offset) + along**2
            entry = along - np.sqrt(np.abs(room))
            reach_um = np.where((room > 0) & (entry > 0), np.minimum(entry, reach_um), reach_um)
    return near, reach_um


def turntable(**options):
    camera = scene.TurntableCamera(**{"scale_factor": 110, "center": (0, 0, 0), "azimuth": 25} | options)
    camera.depth_value = 1000
    return camera


def from_above(field_um=120):
    return turntable(fov=0, elevation=90, azimuth=0, scale_factor=field_um)


def pan_zoom(**options):
    camera = scene.PanZoomCamera(**{"rect": (-60, -45, 120, 90)} | options)
    camera.depth_value = 1000
    return camera


def arcball():
    camera = scene.ArcballCamera(fov=30, scale_factor=110, center=(0, 0, 0))
    camera.depth_value = 1000
    camera.set_state(_quaternion=Quaternion(0.8, 0.3, 0.4, 0.2))
    return camera


def fly(center):
    camera = scene.FlyCamera(fov=90)
    scene.ViewBox(size=(1, 1)).camera = camera  # Its first box sends it to a corner.
    camera.rotation1 = Quaternion()
    camera.scale_factor, camera.center, camera.depth_value = 100, center, 10_000
    return camera


def skewed():
    transform = scene.MatrixTransform()
    transform.rotate(40, (1, 2, 3))
    transform.scale((1.5, -0.7, 1))
    transform.rotate(25, (0, 1, 0))
    return transform


CASES = {
    "parallel": lambda: (turntable(fov=0), None),
    "perspective": lambda: (turntable(fov=60), None),
    "narrow": lambda: (turntable(fov=1), None),
    "flipped": lambda: (turntable(fov=45, flip=(True, False, False), up="-y"), None),
    "arcball": lambda: (arcball(), None),
    "fly": lambda: (fly((0, 0, 70)), None),
    "among the branches": lambda: (fly((6, 6, 14)), None),
    "pan and zoom": lambda: (pan_zoom(), None),
    "stretched and flipped": lambda: (pan_zoom(rect=(-40, -70, 80, 140), flip=(False, True)), None),
    "voxels": lambda: (turntable(fov=45), scene.STTransform((1.4, 1.4, 0.4), (5, 0, -3))),
    "mirrored and skewed": lambda: (turntable(fov=45), skewed()),
    "skewed in parallel": lambda: (turntable(fov=0), skewed()),
    "whole brain": lambda: (turntable(fov=45, center=FAR_UM), None),
}


@pytest.mark.parametrize("case", CASES)
def test_outline_and_depth_are_those_of_cast_rays(new_view, case):
    (camera, transform), shift_um = CASES[case](), FAR_UM * (case == "whole brain")
    view = new_view(camera)
    group = scene.Node(view.scene)
    arbor = av.visuals.Arbor(branches(shift_um), color="white", parent=group)
    if transform is not None:
        (arbor if case == "voxels" else group).transform = transform
    image, depths = colors_and_depths(view.canvas)
    near, reach_um = cast(arbor, depths.shape, shift_um)
    hit = np.isfinite(reach_um)
    assert 500 < hit.sum() < 0.9 * hit.size
    assert ((depths < 1) != hit).sum() <= 0.005 * hit.sum()
    assert coverage(image).sum() == pytest.approx(hit.sum(), rel=0.015)
    inner = ndimage.binary_erosion(hit, np.ones((3, 3)))
    for row, column in np.argwhere(inner & (coverage(image) < 1)):
        # Only where finer rays find the crotch of two branches, which is narrower than a pixel.
        around = np.s_[4 * row - 2 : 4 * row + 6, 4 * column - 2 : 4 * column + 6]
        assert np.isinf(cast(arbor, 4 * np.array(depths.shape), shift_um, around)[1]).any()
    assert not coverage(image)[~ndimage.binary_dilation(hit, np.ones((3, 3)), border_value=1)].any()
    drawn_um = np.linalg.norm(unprojected(arbor, depths) - near, axis=-1)
    # The rest lie where one branch's outline crosses another.
    assert np.quantile(np.abs(drawn_um - reach_um)[inner], 0.995) < 0.1


@pytest.mark.parametrize("fov", [0, 60])
def test_a_translucent_surface_has_no_holes(new_view, fov):
    view = new_view(turntable(fov=fov))
    arbor = av.visuals.Arbor(branches(), color="white", parent=view.scene)
    inner = ndimage.binary_erosion(coverage(view.canvas.render()) == 1)
    arbor.opacity = 0.4
    alphas = coverage(colors_and_depths(view.canvas)[0])[inner]
    assert (alphas.min(), np.quantile(alphas, 0.95)) == pytest.approx((0.4, 0.4), abs=0.005)


def backdrop(kind, parent):
    """Red, in the plane z = 0, over the middle of the picture."""
    if kind == "mesh":
        corners = np.array([(-99, -99, 0), (99, -99, 0), (0, 199, 0)], float)
        return scene.Mesh(corners, np.array([(0, 1, 2)]), color="red", parent=parent)
    if kind == "line":
        return scene.Line(np.array([(-99, 0, 0), (99, 0, 0)]), color="red", width=5, parent=parent)
    if kind == "markers":
        places = np.array([(-20.0, 0, 0), (20, 0, 0)])
        return scene.Markers(pos=places, size=30, face_color="red", edge_width=0, parent=parent)
    voxels = np.zeros((5, 5, 5), np.float32)
    voxels[2] = 1
    volume = scene.Volume(voxels, cmap="reds", parent=parent)
    volume.transform = scene.STTransform((30, 30, 1), (-60, -60, -2))
    return volume


@pytest.mark.parametrize("fov", [0, 40])
@pytest.mark.parametrize("order", [-1, 1])
@pytest.mark.parametrize("kind", ["mesh", "line", "markers", "volume"])
def test_a_sphere_pierces_other_visuals_whichever_is_drawn_first(new_view, kind, order, fov):
    view = new_view(turntable(fov=fov, elevation=90, azimuth=0, scale_factor=120), bgcolor="black")
    backdrop(kind, view.scene)
    # Both centres lie behind the plane, and only the left sphere's surface reaches through it.
    places = [(-20, 0, -6), (20, 0, -14)]
    av.visuals.Somata(places, color="blue", soma_scale=2, parent=view.scene).order = order
    left, right = view.canvas.render()[60, [60, 100], :3].argmax(axis=1)
    assert (left, right) == (2, 0)


def test_a_plane_cuts_a_sphere_in_the_circle_that_geometry_gives(new_view):
    view = new_view(from_above())
    backdrop("mesh", view.scene)
    av.visuals.Somata([(0, 0, -24)], color="blue", soma_scale=8, parent=view.scene)
    assert (view.canvas.render()[..., 2] > 50).sum() == pytest.approx(np.pi * (40**2 - 24**2), rel=0.005)


def test_a_thin_axon_stays_unbroken_before_a_mesh_that_is_drawn_later(new_view):
    view = new_view(from_above())
    av.visuals.Arbor(tube((-50, -9, 5), (50, 12, 5), diameter=0.1), color="blue", parent=view.scene)
    backdrop("mesh", view.scene)
    assert (view.canvas.render()[:, 35:125, 2] > 100).any(axis=0).all()


@pytest.mark.parametrize("step_px", [0.05, 0.3, 1, 4, 200])
@pytest.mark.parametrize("width_px", [1.3, 8])
def test_a_line_has_its_width_however_finely_it_is_traced(new_view, width_px, step_px):
    view = new_view(from_above())
    places = np.outer(np.linspace(-100, 100, round(200 / step_px) + 1), (0.96, 0.28, 0))
    av.visuals.Arbor(tube(*places, diameter=0.01), color="white", line_width_px=width_px, parent=view.scene)
    image = coverage(view.canvas.render())
    assert 0.96 * image.sum(axis=0).mean() == pytest.approx(width_px, abs=0.06)
    assert ((image > 0.2) & (image < 0.8)).sum() > 100


@pytest.mark.parametrize("scale", [(1, 1, 1), (8, 0.25, 1), (0.25, 8, 1), (1, 1, 0)])
def test_the_least_size_is_round_under_any_scale(new_view, scale):
    view = new_view(from_above(field_um=12_000))
    av.visuals.Somata([(0, 0, 0)], parent=view.scene).transform = scene.STTransform(scale)
    # The four pixels that meet at its centre, which is √½ from each of theirs.
    expected = np.pad(np.full((2, 2), 0.5 + 1.6 / 2 - 0.5**0.5), 2)
    assert coverage(view.canvas.render())[57:63, 77:83] == pytest.approx(expected, abs=0.01)


def test_a_thin_axon_that_passes_the_eye_keeps_its_width(new_view):
    view = new_view(fly((0, 0, 0)))
    axon = tube((-3, 0, 60), (-3, 0, -60), diameter=0.001)
    av.visuals.Arbor(axon, color="white", line_width_px=4, parent=view.scene)
    assert coverage(view.canvas.render())[:, 2:72].sum(axis=0) == pytest.approx(4, abs=0.1)


def test_detail_far_from_the_origin_is_where_it_projects(new_view):
    view = new_view(turntable(fov=0, elevation=90, azimuth=0, scale_factor=1.2, center=FAR_UM))
    places_um = FAR_UM + np.array([(0.123, -0.257, 0), (-9000, 8000, -7000)])
    av.visuals.Somata(places_um, soma_scale=0.02, parent=view.scene)
    row, column = ndimage.center_of_mass(coverage(view.canvas.render()))
    assert (column + 0.5, row + 0.5) == pytest.approx((80 + 12.3, 60 + 25.7), abs=0.1)


def test_a_cell_of_a_grid_places_and_clips_it(new_view):
    canvas = new_view().canvas
    grid = canvas.central_widget.add_grid(spacing=0)
    grid.add_view(0, 0)
    view = grid.add_view(0, 1, camera=from_above(field_um=80), border_width=0)
    canvas.render()  # A grid is laid out as it is drawn.
    av.visuals.Arbor(tube((-200, 20, 0), (200, 20, 0), diameter=10), color="white", parent=view.scene)
    image = coverage(canvas.render())
    assert not image[:, :80].any()
    assert image[:, 80:].mean(axis=1) == pytest.approx((abs(np.arange(120) - 39.5) < 5) * 1.0, abs=0.01)


@pytest.mark.parametrize(
    ("px_scale", "arguments"), [(2, {}), (1, {"size": (320, 240)}), (1, {"region": (40, 10, 100, 90)})]
)
def test_other_buffers_have_it_where_they_have_a_mesh(new_view, px_scale, arguments):
    view, other = (new_view(from_above(), px_scale=px_scale) for _ in range(2))
    corners = np.array([(-200, 5, 0), (200, 5, 0), (200, 25, 0), (-200, 25, 0)], float)
    scene.Mesh(corners, np.array([(0, 1, 2), (0, 2, 3)]), color="white", parent=other.scene)
    expected = other.canvas.render(**arguments)[..., 0] > 0
    av.visuals.Arbor(tube((-200, 15, 0), (200, 15, 0), diameter=20), color="white", parent=view.scene)
    assert expected.any()
    assert np.array_equal(coverage(view.canvas.render(**arguments)) > 0.5, expected)


def test_widths_are_in_logical_pixels(new_view):
    view = new_view(from_above(), px_scale=2)
    axon = tube((-200, 0, 0), (200, 0, 0), diameter=0.01)
    av.visuals.Arbor(axon, color="white", line_width_px=3, parent=view.scene)
    assert coverage(view.canvas.render()).sum(axis=0) == pytest.approx(6, abs=0.05)


@pytest.mark.parametrize("camera", ["turntable", "arcball", "panzoom"])
def test_set_range_frames_it(new_view, camera):
    view = new_view(camera)
    arbor = av.visuals.Arbor(branches(FAR_UM), parent=view.scene)
    expected_um = np.array([(-29, 35), (-38, 29), (-24, 41)]) + FAR_UM[:, None]
    assert np.array([arbor.bounds(axis) for axis in range(3)]) == pytest.approx(expected_um, abs=1e-3)
    view.camera.set_range()
    rows, columns = np.nonzero(coverage(view.canvas.render()))
    assert 0 < rows.min() < rows.min() + 50 < rows.max() < 119
    assert 0 < columns.min() < columns.max() < 159
