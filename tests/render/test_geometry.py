"""Pictures whose pixels follow from geometry."""

import numpy as np
import pytest
from samples import cell, coverage, rgb, tube

import arborview as av

TWO_WIDTHS = "1 2 0 0 0 0.5 -1\n2 2 100 0 0 0.5 1\n3 2 0 40 0 5 -1\n4 2 100 40 0 5 3\n"
QUALITIES = ("draft", "standard", "best")


def scene(background="transparent", **camera):
    return av.Scene(camera=av.Camera(**camera), background=background, bare=True)


def widths_px(image):
    """Of the upper and the lower tube, at the middle column."""
    return [half.sum() for half in np.array_split(coverage(image)[:, image.shape[1] // 2], 2)]


@pytest.mark.parametrize("quality", QUALITIES)
def test_widths_in_pixels(load, quality):
    image = scene(um_per_pixel=0.25).add(load(TWO_WIDTHS)).to_image(size=(640, 360), quality=quality)
    assert widths_px(image) == pytest.approx([40, 4], abs=0.05)


def test_the_published_two_widths_file(public_data):
    image = scene(um_per_pixel=0.25).add(av.load(public_data / "quirks/two_widths.swc")).to_image()
    assert widths_px(image) == pytest.approx([40, 4], abs=0.05)


@pytest.mark.parametrize(
    ("options", "expected_px"),
    [
        ({"exaggeration": 1.5}, [60, 6]),
        ({"thickness": "constant", "line_width_px": 7}, [7, 7]),
        ({"line_width_px": 9}, [40, 9]),
    ],
)
def test_thickness_modes(load, options, expected_px):
    image = scene(um_per_pixel=0.25).add(load(TWO_WIDTHS), **options).to_image(size=(640, 360))
    assert widths_px(image) == pytest.approx(expected_px, abs=0.05)


def test_thickness_from_depth_is_inverse_to_distance():
    pair = cell(
        [(2, 0, 40, 50, 1, -1), (2, 100, 40, 50, 1, 0), (2, 0, 0, -50, 1, -1), (2, 100, 0, -50, 1, 2)]
    )
    image = scene(um_per_pixel=0.5).add(pair, thickness="depth", line_width_px=6).to_image(size=(320, 200))
    assert widths_px(image) == pytest.approx([12, 3], abs=0.1)


def test_a_tube_tapers_between_its_diameters():
    cone = tube((0, 0, 0), (400, 0, 0), diameter=[40, 10])
    image = scene(um_per_pixel=1, center_um=(200, 0, 0)).add(cone).to_image(size=(500, 100))
    assert coverage(image).sum(axis=0)[[150, 250, 350]] == pytest.approx([32.5, 25, 17.5], abs=0.1)


@pytest.mark.parametrize("projection", ["parallel", "perspective"])
@pytest.mark.parametrize("um_per_pixel", [None, 0.05])
@pytest.mark.parametrize("quality", ["draft", "standard"])
@pytest.mark.parametrize("red_z_um", [1, -1])
def test_which_of_two_tubes_1_um_apart_is_in_front_in_a_20_mm_scene(
    projection, um_per_pixel, quality, red_z_um
):
    view = scene("black", projection=projection, um_per_pixel=um_per_pixel, center_um=(0, 0, 0))
    view.add(tube((-10_000, 0, red_z_um), (10_000, 0, red_z_um), diameter=0.8), color="red")
    view.add(tube((0, -10_000, 0), (0, 10_000, 0), diameter=0.8), color="blue")
    for z_um in (-10_000, 10_000):
        view.add(tube((9000, 9000, z_um), (9500, 9000, z_um)), color="green")
    red, _, blue = rgb(view.to_image(size=(201, 201), quality=quality))[100, 100]
    near, far = (red, blue) if red_z_um > 0 else (blue, red)
    assert near > 150
    assert far < 10


@pytest.mark.parametrize("order", [1, -1])
def test_a_thin_axon_hides_one_that_runs_just_behind_it_edges_included(order):
    view = scene("black")
    for z_um, color in [(1, "red"), (0, "blue")][::order]:
        view.add(tube((-10_000, -3000, z_um), (10_000, 3000, z_um), diameter=0.5), color=color)
    image = rgb(view.to_image(size=(300, 120)))
    assert (image[..., 0].max(axis=0)[20:-20] > 100).all()
    # A highlight on red has as much green as blue.
    np.testing.assert_array_equal(image[..., 2], image[..., 1])


def test_widening_a_thin_axon_does_not_push_it_through_one_in_front():
    view = scene("black")
    view.add(tube((-10_000, 0, 1), (10_000, 0, 1), diameter=0.8), color="red", line_width_px=9)
    view.add(tube((0, -10_000, 0), (0, 10_000, 0), diameter=0.8), color="blue", line_width_px=9)
    red, green, blue = rgb(view.to_image(size=(201, 201), quality="draft")).transpose(2, 0, 1)
    assert (blue > red)[95, 96:105].all() and blue[95, 100] > 200
    assert (red > blue)[96:105, 96:105].all()
    np.testing.assert_array_equal(blue[96:105], green[96:105])


def nearest_hits(rays_from, rays_along, ends, radii):
    """By brute force: the distance along each ray to the first of many spheres strung along a capsule."""
    nearest = np.full(rays_along.shape[:2], np.inf)
    for t in np.linspace(0, 1, 300):
        offset = ends[0] + t * (ends[1] - ends[0]) - rays_from
        along = (offset * rays_along).sum(axis=-1)
        room = (radii[0] + t * (radii[1] - radii[0])) ** 2 - (offset**2).sum(axis=-1) + along**2
        nearest = np.where(room > 0, np.minimum(nearest, along - np.sqrt(np.abs(room))), nearest)
    return nearest


@pytest.mark.parametrize("projection", ["parallel", "perspective"])
@pytest.mark.parametrize("seed", range(6))
def test_outlines_and_depth_of_crossing_cones_match_brute_force_ray_casting(projection, seed):
    rng = np.random.default_rng(seed)
    ends, radii = rng.uniform(-30, 30, (3, 2, 3)), rng.uniform(3, 16, (3, 2))
    if seed < 2:  # Seen end on, with the wide end behind and then in front.
        ends[0], radii[0] = [(1, 2, 30), (3, 2, -25)], [(4, 18), (18, 4)][seed]
    view = scene("black", projection=projection, um_per_pixel=1, center_um=(0, 0, 0))
    for pair, pair_radii, color in zip(ends, radii, ("red", "lime", "blue"), strict=True):
        view.add(tube(*pair, diameter=2 * pair_radii), color=color)
    image = rgb(view.to_image(size=(120, 120), quality="draft"))
    drawn = np.where(image.max(axis=2) > 0, image.argmax(axis=2), -1)

    x, y = np.meshgrid(np.arange(120) - 59.5, 59.5 - np.arange(120))
    through = np.stack([x, y, np.zeros_like(x)], axis=-1)
    eye_um = 3 * (np.linalg.norm(ends, axis=2) + radii).max()
    origin = np.array([0, 0, eye_um]) + (through if projection == "parallel" else 0)
    along = (through - origin) / np.linalg.norm(through - origin, axis=-1, keepdims=True)
    hits = np.array([nearest_hits(origin, along, *capsule) for capsule in zip(ends, radii, strict=True)])
    expected = np.where(np.isfinite(hits.min(axis=0)), hits.argmin(axis=0), -1)
    assert (expected >= 0).sum() > 1000
    assert (drawn != expected).sum() <= 3


@pytest.mark.parametrize("diameter_um", [0.1, 14])
def test_joints_leave_no_seam(diameter_um):
    start, end = np.array([0, 0, 0]), np.array([200, 60, 90])
    pictures = [
        scene("black", um_per_pixel=1)
        .add(tube(*np.linspace(start, end, count), diameter=diameter_um), color="white")
        .to_image(size=(260, 120))
        for count in (2, 40)
    ]
    assert rgb(pictures[0]).max() > 200
    assert np.abs(rgb(pictures[0]) - rgb(pictures[1])).max() <= 6


def test_a_soma_is_a_lit_sphere_of_its_true_size():
    image = scene(um_per_pixel=0.5).add(cell([(1, 0, 0, 0, 40, -1)]), color="white").to_image(size=(100, 100))
    assert coverage(image).sum() == pytest.approx(np.pi * 40**2, rel=0.002)
    assert image[30, 35, 0] > image[75, 70, 0] + 80


def test_edges_are_smooth_except_in_a_draft():
    view = scene(um_per_pixel=1).add(tube((0, 0, 0), (300, 11, 0), diameter=0.1), color="white")
    smooth, draft = (coverage(view.to_image(size=(280, 40), quality=name)) for name in ("standard", "draft"))
    assert set(np.unique(draft)) == {0, 1}
    assert draft.sum(axis=0).min() >= 1
    centre_px = (smooth * np.arange(40)[:, None]).sum(axis=0) / smooth.sum(axis=0)
    assert np.abs(centre_px - (19.5 - (np.arange(280) - 139.5) * 11 / 300)).max() < 0.1


def test_occlusion_darkens_a_tube_only_beside_one_in_front_of_it():
    view = scene("black", um_per_pixel=1, center_um=(0, 0, 0))
    view.add(tube((-300, 0, 0), (300, 0, 0), diameter=20), color="white")
    view.add(tube((0, -80, 40), (0, 80, 40), diameter=30), color="red")
    standard, draft = (
        rgb(view.to_image(size=(641, 361), quality=name))[180, :, 1] for name in QUALITIES[1::-1]
    )
    beside, away = 320 + 17, 320 + 200
    assert draft[beside] == draft[away] == 255
    assert standard[away] >= 250
    assert standard[beside] < 225


@pytest.mark.parametrize(
    ("camera", "right", "up"),
    [
        ({}, (1, 0, 0), (0, 1, 0)),
        ({"view": "top"}, (1, 0, 0), (0, 0, -1)),
        ({"view": "side"}, (0, 0, -1), (0, 1, 0)),
        ({"azimuth_deg": 90}, (0, 0, -1), (0, 1, 0)),
        ({"elevation_deg": 90}, (1, 0, 0), (0, 0, -1)),
    ],
)
def test_views(camera, right, up):
    place_um = np.array([30, 12, -21])
    view = scene(um_per_pixel=1, center_um=(0, 0, 0), **camera).add(
        cell([(1, *place_um, 8, -1)]), color="red"
    )
    weight = coverage(view.to_image(size=(100, 100)))
    row, column = (np.average(index, weights=weight) for index in np.indices(weight.shape))
    assert (column - 49.5, 49.5 - row) == pytest.approx((place_um @ right, place_um @ up), abs=0.05)


@pytest.mark.parametrize("size", [(1920, 1080), (333, 777), (64, 48)])
@pytest.mark.parametrize("projection", ["parallel", "perspective"])
def test_the_fit_shows_all_corners_and_ignores_a_large_outline(load, size, projection):
    # Each side is a tree of its own, and so stays straight.
    frame = load(
        '("section" (Closed) (-900 -900 -900 1) (900 -900 900 1) (900 900 900 1) (-900 900 -900 1))\n'
        "( (Axon) (-80 -45 0 2) (80 -45 0 2)) ( (Axon) (80 -45 0 2) (80 45 0 2))"
        "( (Axon) (80 45 0 2) (-80 45 0 2)) ( (Axon) (-80 45 0 2) (-80 -45 0 2))"
    )
    image = scene(projection=projection).add(frame, color="red").to_image(size=size)
    rows, columns = np.nonzero((image[..., 3] > 100) & (image[..., 1] < 100))
    assert min(rows.min(), columns.min(), size[1] - 1 - rows.max(), size[0] - 1 - columns.max()) > 0
    assert max(np.ptp(columns) / size[0], np.ptp(rows) / size[1]) > 0.88
    # Between the middles of the lines, which a small picture widens.
    across_px, up_px = (
        2 * np.average(np.abs(np.arange(len(line)) - (len(line) - 1) / 2), weights=line)
        for line in (coverage(image)[size[1] // 2], coverage(image)[:, size[0] // 2])
    )
    assert across_px / up_px == pytest.approx(160 / 90, rel=0.03)


def test_a_cell_far_from_the_origin_is_drawn_as_it_is_near_it():
    points = np.array([(0, 0, 0), (10, 3, 2), (14, 9, -2)])
    near, far = (
        scene().add(tube(*points + shift), color="red").to_image(size=(200, 150)) for shift in (0, 3e6)
    )
    assert coverage(near).sum() > 500
    np.testing.assert_array_equal(near, far)


def test_merging_sub_pixel_segments_loses_no_branch():
    from scipy.ndimage import binary_dilation

    view = scene().add(av.grow_axons(2, seed=1), hide=["boutons", "contours"])
    merged, full = (coverage(view.to_image(size=(320, 240), quality=name)) > 0.3 for name in QUALITIES[1:])
    assert full.sum() > 500
    assert not (full & ~binary_dilation(merged)).any()
    assert not (merged & ~binary_dilation(full)).any()


def test_every_capsule_of_a_scene_larger_than_one_batch_is_drawn():
    x, y = (4.0 * index.ravel() for index in np.indices((300, 250)))
    dots = cell(np.column_stack([np.full_like(x, 2), x, y, 0 * x, 0 * x + 2, 0 * x - 1]))
    image = scene(um_per_pixel=1).add(dots, color="red").to_image(size=(1220, 1020), quality="draft")
    assert coverage(image).sum() == 4 * len(dots)


PARTS_ASC = """
("CellBody" (CellBody) (-5 0 0 1) (0 5 0 1) (5 0 0 1) (0 -5 0 1))
("pia" (-60 30 0 1) (60 30 0 1))
( (Axon) (5 0 0 2) (Dot (30 -20 0 6)) (60 0 0 2))
( (Dendrite) (-5 0 0 2) (-60 0 0 2))
"""
PART_PIXELS = {
    "axons": (50, 140),
    "dendrites": (50, 60),
    "somata": (47, 100),
    "boutons": (70, 130),
    "contours": (20, 80),
}


@pytest.mark.parametrize("hidden", PART_PIXELS)
def test_each_part_can_be_hidden(load, hidden):
    view = scene(um_per_pixel=1, center_um=(0, 0, 0)).add(load(PARTS_ASC), hide=hidden)
    drawn = coverage(view.to_image(size=(200, 100)))
    assert {part for part, pixel in PART_PIXELS.items() if drawn[pixel] < 0.3} == {hidden}


def test_boutons_alone_and_enlarged(load):
    others = [part for part in PART_PIXELS if part != "boutons"]
    image = scene(um_per_pixel=1).add(load(PARTS_ASC), hide=others, bouton_scale=4).to_image(size=(99, 99))
    assert coverage(image).sum() == pytest.approx(np.pi * 12**2, rel=0.005)


def test_a_picture_too_large_to_hold_is_refused():
    with pytest.raises(av.ArborviewError, match="too large"):
        scene().add(tube((0, 0, 0), (9, 0, 0))).to_image(size=(200_000, 100_000))
