"""The styles, by pixels that follow from geometry."""

import numpy as np
import pytest
from matplotlib import colormaps
from PIL import Image
from samples import SPEED, cell, coverage, rgb, tube

import arborview as av
from arborview.compile.shading import LAMP
from arborview.morphology.combine import combine
from arborview.render import renderer
from arborview.scene.looks import LOOKS

SIZE = (241, 161)
ROW, COLUMN = 80, 120
REFINED = [name for name in LOOKS if name != "plain"]


def scene(style="tubes", um_per_pixel=1.0, background="black", camera=None, **options):
    camera = av.Camera(um_per_pixel=um_per_pixel, center_um=(0, 0, 0), **camera or {})
    return av.Scene(style=style, camera=camera, background=background, bare=True, **options)


def balls(places_um, diameter_um):
    return av.Positions(xyz_um=np.array(places_um, float), diameter_um=np.full(len(places_um), diameter_um))


def crossing(style, behind_um, **options):
    """A blue upright line, and a red level one behind it."""
    view = scene(style, fog=0, **options).add(tube((0, -200, 0), (0, 200, 0), diameter=0.2), color="blue")
    return view.add(tube((-200, 0, -behind_um), (200, 0, -behind_um), diameter=0.2), color="red")


@pytest.mark.parametrize("style", ["tubes", "ink", "cover"])
def test_the_nearer_of_two_lines_cuts_a_gap_that_widens_with_their_distance(style):
    def missing_px(style, behind_um):
        image = crossing(style, behind_um, background="transparent").to_image(size=SIZE, quality="best")
        row = coverage(image)[ROW - 1 : ROW + 2].max(axis=0)
        return (row[COLUMN - 9] - row[COLUMN - 5 : COLUMN + 6]).clip(0).sum()

    touching, near, far = (missing_px(style, behind_um) for behind_um in (1, 9, 40))
    assert touching < 0.1 and 0.2 < near < far - 0.2
    assert missing_px("plain", 40) < 0.1


def test_a_gap_does_not_cut_a_line_that_dives_steeply():
    x_um = np.arange(-100, 101.0, 2)
    for slope in (1, 4, 12):
        line = tube(*np.column_stack([x_um, 3 * np.sin(x_um / 9), slope * x_um]), diameter=0.2)
        image = scene(background="transparent").add(line, color="red").to_image(size=SIZE)
        assert coverage(image).sum(axis=0)[COLUMN - 95 : COLUMN + 95].min() > 1.2


def test_a_thin_line_is_lit_by_its_direction():
    def brightness(style, rise):
        line = tube((-60, 0, -60 * rise), (60, 0, 60 * rise), diameter=0.1)
        return rgb(scene(style).add(line, color="gray").to_image(size=SIZE))[:, COLUMN].sum()

    # The lamp is on the left, which a line that rises to the right faces.
    assert brightness("tubes", 1.5) > brightness("tubes", 0) > 1.15 * brightness("tubes", -1.5)
    assert brightness("plain", 1.5) == pytest.approx(brightness("plain", -1.5), rel=0.03)


def widths_px(um_per_pixel, diameters_um, **style):
    """Of level tubes at 1920×1080, from the lowest up."""
    heights_um = 100 * um_per_pixel * (np.arange(len(diameters_um)) - 1)
    tubes = [
        tube((-100 * um_per_pixel, y, 0), (100 * um_per_pixel, y, 0), diameter=diameter_um, name=str(y))
        for y, diameter_um in zip(heights_um, diameters_um, strict=True)
    ]
    image = scene("tubes", um_per_pixel, "transparent").add(combine(tubes), **style).to_image()
    return [coverage(image)[590 - 100 * n : 690 - 100 * n, 960].sum() for n in range(len(tubes))]


def test_under_the_least_width_a_trunk_is_thicker_and_above_it_widths_are_true():
    twig, branch, trunk = widths_px(10, [0.2, 1, 4])
    assert 2.3 < twig < branch - 0.3 < trunk - 1 and trunk < 4.9
    assert widths_px(0.2, [1, 2, 8]) == pytest.approx([5, 10, 40], abs=0.06)
    assert widths_px(10, [0.2, 1, 4], line_width_px=2) == pytest.approx([2, 2, 2], abs=0.06)


@pytest.mark.parametrize("background", ["black", "white"])
@pytest.mark.parametrize("angle_deg", [0, 40, 90])
def test_the_middle_of_a_tube_has_the_colour_bars_colour(background, angle_deg):
    way = np.array([np.cos(np.radians(angle_deg)), np.sin(np.radians(angle_deg)), 0])
    view = scene(background=background).add(
        tube(-30 * way, 70 * way, diameter=15), color_by="distance", cmap="viridis", color_range=(0, 100)
    )
    expected = 255 * np.array(colormaps["viridis"](0.3)[:3])
    np.testing.assert_allclose(rgb(view.to_image(size=SIZE))[ROW, COLUMN], expected, atol=2)


def test_a_bent_tube_has_no_bands():
    turns = np.radians(np.arange(-75, 76, 30))
    arc = tube(*(60 * np.column_stack([np.sin(turns), 0 * turns, -np.cos(turns)])), diameter=30)

    def largest_step(style):
        middle = rgb(scene(style, 0.5).add(arc, color="gray").to_image(size=SIZE))[ROW, 60:-60, 0]
        return np.abs(np.diff(middle.astype(int))).max()

    assert largest_step("tubes") <= 3 and largest_step("plain") > 12


@pytest.mark.parametrize("projection", ["parallel", "perspective"])
@pytest.mark.parametrize("seed", range(4))
def test_drawing_only_what_can_show_of_each_capsule_loses_nothing(monkeypatch, projection, seed):
    from arborview.compile.geometry import courses

    random = np.random.default_rng(seed)
    steps_um = np.cumsum(random.normal(0, 1.2, (120, 3)), axis=0).clip(-4, 4)
    places_um = np.cumsum(steps_um, axis=0)
    worm = tube(*(places_um - places_um.mean(axis=0)), diameter=list(random.uniform(8, 16, 120)))

    def picture():
        camera = av.Camera(projection=projection, distance_um=300 if projection == "perspective" else None)
        view = av.Scene(camera=camera, background="black", bare=True).add(worm, color_by="distance")
        return rgb(view.to_image(size=(640, 480))).astype(int)

    trimmed = picture()
    monkeypatch.setattr(courses, "_packed", lambda own, bends, real=courses._packed: real(own, bends + np.pi))
    assert (np.abs(trimmed - picture()).max(axis=2) > 12).sum() <= 5 and trimmed.any(axis=2).sum() > 5000


def test_beads_show_close_up_and_leave_the_axon_smooth_from_afar(write):
    marks = "".join(f"(Dot (Color Red) ({x} 0.1 0 0.2))\n({x + 2} 0 0 0.2)\n" for x in range(-498, 500, 4))
    axon = av.load(write(f"((Axon) (-500 0 0 0.2)\n{marks})", "beads.asc"))

    def widths_px(style, um_per_pixel):
        image = scene(style, um_per_pixel, "transparent").add(axon, color="red").to_image(size=SIZE)
        return coverage(image).sum(axis=0)[40:-40]

    assert np.ptp(widths_px("tubes", 0.2)) > 1.8
    assert widths_px("tubes", 2).max() < 1.7 < widths_px("plain", 2).mean()


@pytest.mark.parametrize("color", ["red", "lime", "blue"])
@pytest.mark.parametrize("style", REFINED)
def test_the_wave_glows_in_its_own_colour_and_most_at_its_head(style, color):
    axon = tube((-300, 0, 0), (300, 0, 0))
    view = scene(style, 2.5, window_ms=300 / SPEED).add(axon, activation=av.simulate(axon), color=color)
    image = rgb(view.to_image(size=SIZE, time_ms=300 / SPEED)).astype(int)
    glow, channel = image[ROW - 4], ["red", "lime", "blue"].index(color)
    assert COLUMN - 6 <= glow[:, channel].argmax() <= COLUMN
    assert glow[:, channel].max() > max(2 * glow[COLUMN - 40, channel], 20)
    assert np.delete(glow, channel, axis=1).max() < 0.6 * glow[:, channel].max()
    assert not glow[COLUMN + 12 :].any() and image[ROW, COLUMN - 1].min() > 90


@pytest.mark.parametrize("red_z_um", [30, -30])
def test_translucent_layers_blend_through_each_other_in_the_order_of_depth(red_z_um):
    view = scene(fog=0).add(balls([(0, 0, red_z_um)], 40), color="red", opacity=0.5)
    image = view.add(balls([(0, 0, 0)], 40), color="blue", opacity=0.5).to_image(size=SIZE, quality="draft")
    expected = [0.5, 0, 0.25] if red_z_um > 0 else [0.25, 0, 0.5]
    np.testing.assert_allclose(rgb(image)[ROW, COLUMN], 255 * np.array(expected), atol=2)


def test_a_shadow_falls_away_from_the_lamp_and_is_softer_from_further_off():
    wall = balls([(0, 0, -4000)], 8000)

    def shade(height_um):
        def picture(*others):
            view = scene("cover", fog=0).add(wall, color="white")
            for other in others:
                view.add(other, color="white")
            return rgb(view.to_image(size=SIZE))[..., 1].astype(float)

        ball_um = np.array(LAMP) * height_um / LAMP[2]
        darkening = picture() - picture(balls([ball_um], 20))
        rows, columns = np.indices(darkening.shape)
        return darkening * (np.hypot(columns - COLUMN - ball_um[0], ROW - rows - ball_um[1]) > 20)

    near, far = shade(40), shade(70)
    for darkening in (near, far):
        assert np.argwhere(darkening > 0.6 * darkening.max()).mean(axis=0) == pytest.approx(
            (ROW, COLUMN), abs=2.5
        )
        assert abs(darkening[ROW + 50, COLUMN + 80]) < 4
    # The lamp is 14° wide, so the ball hides all of it from the nearer wall only.
    assert near[ROW, COLUMN] > 80 > far[ROW, COLUMN] > 30
    penumbra = [((x > 0.2 * x.max()) & (x < 0.8 * x.max())).sum() for x in (near, far)]
    assert penumbra[1] > 1.2 * penumbra[0]


def test_what_is_outside_the_picture_hides_the_sky_in_the_cover_style():
    turns = np.arange(12) * np.pi / 6
    ring_um = np.column_stack([260 * np.cos(turns), 260 * np.sin(turns), np.full(12, 40)])

    def middle(style, places_um):
        view = scene(style, fog=0).add(balls([(0, 0, -30)], 60), color="gray")
        if len(places_um):
            view.add(balls(places_um, 170), color="gray")
        return int(rgb(view.to_image(size=SIZE))[ROW + 22, COLUMN + 10, 1])

    assert middle("cover", ring_um) < middle("cover", []) - 8
    assert middle("tubes", ring_um) == middle("tubes", [])


def test_only_what_is_off_the_focus_is_blurred_and_it_keeps_its_light():
    view = scene("cover", background="transparent", fog=0)
    for y_um, z_um in ((0, 0), (40, -600)):
        view.add(tube((-200, y_um, z_um), (200, y_um, z_um), diameter=6), color="red", name=str(z_um))
    column = coverage(view.to_image(size=SIZE))[:, COLUMN]
    far, sharp = column[20:60], column[60:100]
    assert [far.sum(), sharp.sum()] == pytest.approx([6, 6], abs=0.1)
    assert (sharp > 0.02).sum() <= 7 and (far > 0.02).sum() >= 10


def test_ink_is_an_outline_of_the_true_width_on_white():
    view = av.Scene(style="ink", camera=av.Camera(um_per_pixel=1, center_um=(0, 0, 0)), bare=True, fog=0)
    image = view.add(tube((-200, 0, 0), (200, 0, 0), diameter=31), color="black").to_image(size=SIZE)
    column = rgb(image)[:, COLUMN, 0]
    assert (np.flatnonzero(column < 40) - ROW).tolist() == [-15, 15]
    assert (column[: ROW - 15] == 255).all() and column[ROW] > 140


@pytest.mark.parametrize("suffix", ["pdf", "svg"])
def test_ink_as_strokes_looks_like_ink_as_pixels(tmp_path, suffix):
    import pypdfium2

    view = av.Scene(style="ink", bare=True, fog=0)
    view.add(tube((0, -100, 0), (0, 100, 0), diameter=14), color="black")
    view.add(tube((-100, 0, -80), (100, 0, -80), diameter=0.2), color="black")
    view.add(tube((50, -100, 0), (50, 100, 0), diameter=0.2), color="black")
    page = {"width_mm": 50.8, "height_mm": 50.8, "dpi": 600}
    view.save_figure(tmp_path / f"ink.{suffix}", vector=True, **page)
    if suffix == "svg":
        assert "<image" not in (tmp_path / "ink.svg").read_text("utf-8")
        return
    view.save_figure(tmp_path / "ink.png", **page)
    strokes = pypdfium2.PdfDocument(tmp_path / "ink.pdf")[0].render(600 / 72).to_pil()
    rows = [
        np.asarray(x.convert("L"))[600, 100:1100] < 60 for x in (strokes, Image.open(tmp_path / "ink.png"))
    ]
    # Along the far line: the filling between two outlines, and a gap on each side of the thin line.
    edges = [np.flatnonzero(np.diff(row)) for row in rows]
    assert len(edges[0]) == 6 and edges[0] == pytest.approx(edges[1], abs=1.5)


def buried(style):
    """An axon behind twelve walls of cable."""
    walls = [
        tube((x, -100, z), (x, 100, z), diameter=6, kind=3, name=f"{x},{z}")
        for x in range(-130, 131, 4)
        for z in range(10, 130, 10)
    ]
    axon = tube((-100, 0, 0), (100, 0, 0))
    view = scene(style, window_ms=40 / SPEED).add(combine(walls), color="gray", opacity=1, spike=False)
    return view.add(axon, activation=av.simulate(axon), color="red")


def test_a_buried_spike_is_seen_in_xray_alone():
    def redness(style):
        image = rgb(buried(style).to_image(size=SIZE, time_ms=130 / SPEED)).astype(int)
        return image[..., 0] - image[..., 2]

    seen = redness("xray")
    assert seen[ROW, COLUMN + 10 : COLUMN + 28].min() > 40
    assert seen[:, COLUMN + 45 :].max() < 3 and seen[:, : COLUMN - 25].max() < 3
    assert redness("tubes").max() < 3


def test_cable_adds_up_in_xray_without_a_trace_of_joints_or_order():
    def picture(*lines):
        return rgb(scene("xray").add(combine(list(lines)), color="white").to_image(size=SIZE))[..., 0].astype(
            int
        )

    level = tube(*np.linspace((-150, 0, 0), (150, 0, 0), 19), diameter=6)
    upright = tube((0, -150, 50), (0, 150, 50), diameter=6, name="upright")
    image = picture(level, upright)
    assert np.ptp(image[ROW - 2 : ROW + 3, :100], axis=1).max() <= 1
    assert np.abs(image - picture(upright, level)).max() <= 1
    assert 250 > image[ROW, COLUMN] > image[ROW, 20] + 15 > 60


@pytest.mark.parametrize("route", ["cpu", "gpu"])
@pytest.mark.parametrize("style", REFINED)
def test_tiles_leave_no_seam(monkeypatch, style, route):
    monkeypatch.setenv("ARBORVIEW_ROUTE", route)
    soma = cell(
        [(1, 0, 0, 0, 60, -1), (2, 80, 30, 90, 8, 0), (2, 20, 90, -150, 6, 1), (3, -90, -40, 20, 9, 0)]
    )
    view = scene(style, 0.6, camera={"projection": "perspective"}).add(soma)
    whole = view.to_image(size=(420, 300), time_ms=0.002).astype(int)
    monkeypatch.setattr(renderer, "MOST_SAMPLES", 4 * 280**2)
    assert np.abs(view.to_image(size=(420, 300), time_ms=0.002) - whole).max() <= 2
    assert len(np.unique(whole.reshape(-1, 4), axis=0)) > 100


@pytest.mark.parametrize("style", REFINED)
def test_a_slow_orbit_does_not_flicker(tmp_path, style):
    tuft = av.grow_cells(1, seed=2)
    av.Scene(style=style, bare=True).add(tuft, spike=False).save_movie(
        f"{tmp_path}/", size=(320, 240), frames=5, orbit_deg=0.4
    )
    frames = np.array([Image.open(file).convert("L") for file in sorted(tmp_path.glob("*.png"))], float)
    ink = np.abs(frames - frames[:, :1, :1])
    # Over blocks that a line does not leave in that time.
    blocks = ink.reshape(5, 15, 16, 20, 16).sum(axis=(2, 4))
    assert np.abs(np.diff(blocks, 2, axis=0)).sum() / 3 < 0.03 * blocks[0].sum()


def test_options_that_a_style_cannot_show_draw_warnings(tmp_path):
    def warnings(style, draw, **options):
        view = av.Scene(style=style, **options).add(tube((0, 0, 0), (100, 0, 0)))
        draw(view)
        return " ".join(notice.message for notice in view.notices if notice.code == "no-effect")

    def strokes(view):
        view.save_figure(tmp_path / "a.svg", vector=True)

    assert "fog" in warnings("xray", lambda view: view.to_image(size=SIZE), fog=0.5)
    assert "shadows" in warnings("cover", lambda view: view.to_image(size=SIZE, quality="draft"))
    assert all("strokes" in warnings(style, strokes) for style in ("cover", "xray"))
    assert warnings("ink", strokes) == warnings("tubes", strokes) == ""


def test_a_version_1_file_is_plain_unless_it_names_a_style(write):
    write("1 2 0 0 0 1 -1\n2 2 90 0 0 1 1\n3 2 90 70 0 1 2\n", "bend.swc")

    def picture(version, more=""):
        text = f'version = {version}\n{more}\n[[layers]]\ninput = "bend.swc"\n'
        return av.Scene.load(write(text, "scene.toml")).to_image(size=SIZE).tobytes()

    assert picture(1) == picture(2, 'style = "plain"') != picture(2) == picture(1, 'style = "tubes"')


@pytest.mark.parametrize(
    "places_um",
    [[(-30, 0, 0), (-8, 3, 0), (0, 0, 0)], [(-60, 0, 0), (-8, 0, 0), (0, 0, 0), (8, 0, 0), (60, 0, 0)]],
)
def test_a_swelling_is_a_whole_ball_and_is_lit_as_one(places_um):
    swollen = tube(*places_um, diameter=[2, 2, 60, 2, 2][: len(places_um)])
    drawn, ball = (
        rgb(scene().add(cells, color="gray").to_image(size=SIZE)).astype(int)
        for cells in (swollen, balls([(0, 0, 0)], 60))
    )
    rows, columns = np.indices(drawn.shape[:2])
    assert np.abs(drawn - ball)[np.hypot(rows - ROW, columns - COLUMN) < 27].max() <= 6


def test_a_soma_keeps_its_own_colour_over_the_base_of_its_stems():
    star = cell(
        [
            (1, 0, 0, 0, 50, -1),
            (3, 20, 0, 30, 5, 0),
            (3, 60, 0, 90, 5, 1),
            (4, -30, 10, 15, 5, 0),
            (4, -90, 30, 45, 5, 3),
        ]
    )
    image = rgb(scene().add(star, color_by="type", cmap="red,lime,blue,yellow,red,red").to_image(size=SIZE))
    red, green, blue = np.moveaxis(image[ROW - 12 : ROW + 13, COLUMN - 12 : COLUMN + 9].astype(int), 2, 0)
    assert np.abs(red - green).max() <= 2 and (red > blue + 40).all()


def test_ink_strokes_leave_the_outline_of_a_diving_beaded_tube_unbroken(tmp_path):
    import pypdfium2
    from scipy import ndimage

    x_um = np.arange(0, 100, 2.5)
    places_um = np.column_stack([x_um, 6 * np.sin(x_um / 9), np.cumsum(np.resize([0, 9, 1, 0, -4], 40))])
    view = av.Scene(style="ink", bare=True, fog=0)
    view.add(tube(*places_um, diameter=list(np.resize([2, 2, 7, 5, 2.5], 40))), color="black")
    view.save_figure(tmp_path / "ink.pdf", vector=True, width_mm=60, height_mm=20)
    page = np.asarray(pypdfium2.PdfDocument(tmp_path / "ink.pdf")[0].render(20).to_pil().convert("L"))
    is_filling = ndimage.binary_erosion((page > 150) & (page < 200))
    outside = ndimage.label(page > 100)[0]
    assert is_filling.sum() > 20_000 and not (is_filling & (outside == outside[0, 0])).any()
