"""Somata, crowds, slabs, marks, and what changes with time: trains, voltages and the user's values."""

import numpy as np
import pytest
from matplotlib import colormaps
from PIL import Image
from samples import FORK, SPEED, coverage, rgb, tube
from scipy import ndimage

import arborview as av
from arborview.morphology.combine import combine
from arborview.scene.colors import rgb as named
from arborview.scene.looks import LOOKS
from arborview.scene.theme import theme_for

SIZE = (200, 100)
TABLE = (
    "x_um,y_um,z_um,kind,column,score\n-60,0,0,principal,4,1\n0,0,0,interneuron,-1,2\n60,0,0,principal,9,5\n"
)
SOMATA = (50, [40, 100, 160])


def scene(um_per_pixel=1.0, center_um=(0, 0, 0), background="black", **options):
    camera = av.Camera(um_per_pixel=um_per_pixel, center_um=center_um)
    return av.Scene(camera=camera, bare=True, background=background, **options)


def shade(cmap, shares):
    return 255 * colormaps[cmap](np.array(shares, float))[..., :3]


@pytest.fixture
def somata(write):
    return av.load_positions(write(TABLE, "somata.csv"))


def test_positions_are_shaded_spheres_of_their_true_size(somata):
    image = scene(background="transparent").add(somata, color="red", soma_scale=3).to_image(size=SIZE)
    assert coverage(image).sum() == pytest.approx(3 * np.pi * 15**2, rel=0.005)
    assert image[44, 95, 0] > image[59, 108, 0] + 60


def test_positions_are_coloured_by_any_column(somata):
    def colors(**style):
        return rgb(scene().add(somata, soma_scale=5, **style).to_image(size=SIZE))[SOMATA]

    np.testing.assert_allclose(
        colors(color_by="Score", cmap="viridis"), shade("viridis", [0, 0.25, 1]), atol=6
    )
    by_kind, by_column = colors(), colors(color_by="column")
    assert (by_kind[0] == by_kind[2]).all() and np.abs(by_kind[0] - by_kind[1]).max() > 100
    assert np.abs(by_column[0] - by_column[2]).max() > 100
    np.testing.assert_allclose(by_column[1], 255 * np.array(theme_for("black", LOOKS["tubes"]).soma), atol=4)
    with pytest.raises(av.ArborviewError, match=r"somata.csv: there is no column 'scor'.*'score'"):
        colors(color_by="scor")


def test_a_sphere_in_a_pit_is_darker_than_one_in_the_open():
    def middle(places_um):
        cells = av.Positions(xyz_um=np.array(places_um, float), diameter_um=np.full(len(places_um), 8.0))
        return scene(fog=0).add(cells, color="white").to_image(size=SIZE)[50, 100, 0]

    ring = [(9 * np.cos(turn), 9 * np.sin(turn), 30) for turn in np.arange(8) * np.pi / 4]
    assert middle([(0, 0, 0), *ring]) < middle([(0, 0, 0)]) - 40


def test_column_axes_and_the_box():
    tissue = av.columns.Parameters(column_spacing_um=40, radius_um=1)
    view = scene(background="transparent").add_block(tissue, step=0, box_um=(150, 80, 36), guides="box")
    boxed = coverage(view.to_image(size=SIZE))
    assert boxed[9:11, 30:170].sum(axis=0).min() > 0.8 and boxed[15:85, 174:176].sum(axis=1).min() > 0.8
    view = scene(background="transparent").add_block(tissue, step=0, box_um=(150, 80, 36), guides="columns")
    lines = coverage(view.to_image(size=SIZE))[12:88].min(axis=0)
    x_um = np.unique(av.columns.build(tissue, step=0, box_um=(150, 80, 36)).xyz_um[:, 0].round(6))
    found = ndimage.center_of_mass(lines, ndimage.label(lines)[0], 1 + np.arange(len(x_um)))
    np.testing.assert_allclose(np.ravel(found) + 0.5 - 100, x_um, atol=0.3)


def test_a_soma_lights_when_the_spike_comes_near_and_only_then(somata):
    axon = tube((60, 40 + SPEED, 0), (60, 40, 0))

    def colors(time_ms, contact_um=45, **train):
        view = scene().add(axon, activation=av.simulate(axon, **train)).add(somata, contact_um=contact_um)
        return rgb(view.to_image(size=SIZE, time_ms=time_ms))[SOMATA]

    before, lit = colors(0.99), colors(1.001)
    assert lit[2].min() > 240 > 160 > before[2].max()
    np.testing.assert_array_equal(before[:2], lit[:2])
    assert colors(1.001, contact_um=35)[2].max() < 160
    assert colors(5.99, train_ms=[0, 5])[2].min() < 200 and colors(6.001, train_ms=[0, 5])[2].min() > 240


def test_tables_and_axons_make_one_scene_on_the_command_line(command, write, tmp_path):
    inputs = write(FORK), write("x,y\n40,75\n-90,0\n", "somata.csv")
    status, _, errors = command(
        "render", *inputs, "-o", tmp_path / "a.png", "--save-scene", tmp_path / "a.toml"
    )
    assert status == 0 and "within 15 µm" in errors
    assert av.Scene.load(tmp_path / "a.toml")._spec.layers[1].style.contact_um == 15


def test_a_translucent_layer_shows_what_lies_behind_it():
    view = scene().add(tube((-50, 0, 0), (50, 0, 0), diameter=20), color="red")
    view.add(tube((0, -40, 50), (0, 40, 50), diameter=20), color="blue", opacity=0.25)
    image = rgb(view.to_image(size=SIZE, quality="draft"))
    np.testing.assert_allclose(
        image[[50, 20, 50], [100, 100, 60]], [(191, 0, 64), (0, 0, 64), (255, 0, 0)], atol=5
    )


def test_chosen_cells_stand_out_are_hidden_or_have_their_own_colour():
    cells = combine([tube((x, -30, 0), (x, 30, 0), diameter=15, kind=3, name=f"n{x}") for x in (-60, 0, 60)])

    def colors(**style):
        return rgb(scene().add(cells, color="lime", **style).to_image(size=SIZE))[SOMATA]

    for focus in ("n0", 2, "n?"):
        left, chosen, right = colors(focus=focus)
        assert chosen[1] > 240 and 30 < left.max() < 120 and (left == right).all()
    np.testing.assert_allclose(
        colors(hide_cells=[1], cell_colors={"n60": "red"}),
        np.array([(0, 0, 0), (0, 255, 0), (255, 0, 0)]),
        atol=8,
    )
    with pytest.raises(av.ArborviewError, match="'n61'; did you mean 'n60'"):
        colors(focus="n61")


def test_fog_fades_the_far_cells():
    view = scene(fog=0.5)
    for x, z in ((-60, 100), (60, -100)):
        view.add(tube((x, -30, z), (x, 30, z), diameter=15), color="white")
    near, far = rgb(view.to_image(size=SIZE))[50, [40, 160], 0]
    assert near > 240 and far == pytest.approx(near / 2, abs=1)


def test_a_slab_cuts_tubes_at_its_faces_and_keeps_spheres_by_their_centres(somata):
    slab = av.Slab(thickness_um=50, normal=(1, 0, 0), center_um=20)
    view = scene(background="transparent", slab=slab).add(tube((-90, 30, 0), (90, 30, 0)), cmap="gray")
    drawn = coverage(view.add(somata, auto_style=False).to_image(size=SIZE))
    assert np.flatnonzero(drawn[20] > 0.5)[[0, -1]] == pytest.approx([95, 145], abs=1)
    assert drawn[SOMATA].tolist() == [0, 1, 0]


def test_a_shown_slab_mutes_the_cells_outside(somata):
    slab = av.Slab(thickness_um=30, normal="x", outside="muted")
    outside, inside, _ = rgb(scene(slab=slab).add(somata, color="red").to_image(size=SIZE))[SOMATA]
    assert inside[0] > 230 and outside[2] > outside[0] > 30


def rings(image, color):
    near = np.abs(rgb(image) - 255 * np.array(named(color))).max(axis=2) < 60
    return np.array(ndimage.center_of_mass(near)) + 0.5


def test_faults_are_ringed_where_they_are():
    widening = tube((-80, 0, 0), (-40, 0, 0), (30, 20, 0), (30, 20, 0), (80, 20, 0), diameter=1)
    (fault,) = (fault for fault in av.check(widening) if fault.code == "zero-length")
    view = scene().add(widening, color="#202020", faults=fault.code)
    marked = rgb(view.to_image(size=SIZE)).max(axis=2) > 100
    assert np.array(ndimage.center_of_mass(marked)) + 0.5 == pytest.approx([30, 130], abs=0.3)
    assert not marked[30, 130]


def test_a_failure_is_ringed_from_when_it_happens():
    x_um = np.arange(-900, 901, 20)
    axon = tube(*((x, 0, 0) for x in x_um), diameter=np.where(x_um > 0, 6, 0.2))
    spike = av.simulate(axon, av.HodgkinHuxley())
    view = scene(10).add(axon, activation=spike, color="blue")
    assert rings(view.to_image(size=SIZE), "#ff4a38") == pytest.approx([50, 100], abs=8)
    early = rgb(view.to_image(size=SIZE, time_ms=0.5))
    assert (early[..., 0] - early[..., 2]).max() < 50


def lit_stretches_px(image):
    row = rgb(image)[50]
    return np.flatnonzero(np.diff(row[:, 0] - row[:, 2] > 100, prepend=False, append=False)).reshape(-1, 2)


def test_each_spike_of_a_train_stands_where_it_should():
    axon = tube((0, 0, 0), (2 * SPEED, 0, 0))
    view = scene(SPEED / 90, (SPEED, 0, 0), wave_style="highlight", window_ms=0.2)
    view.add(axon, activation=av.simulate(axon, train_ms=[0, 0.5, 1.3, 9]), line_width_px=4)
    fronts_px = 10 + 90 * np.array([0.3, 1.1, 1.6])
    stretches = lit_stretches_px(view.to_image(size=SIZE, time_ms=1.6))
    np.testing.assert_allclose(stretches, np.column_stack([fronts_px - 18, fronts_px]), atol=1)
    assert len(lit_stretches_px(view.to_image(size=SIZE, time_ms=5))) == 0
    times_ms = view.frame_times_ms(frames=200)
    assert ((times_ms > 3.6) & (times_ms < 9)).sum() < 25 and times_ms[-1] > 11.2


def test_a_spike_that_fails_does_not_light_the_axon():
    axon = tube((0, 0, 0), (1500, 0, 0))
    spike = av.simulate(axon, av.HodgkinHuxley(), train_ms=[0, 1, 10])
    assert [bool(np.isnan(run.arrival_ms[-1])) for run in spike.spikes] == [False, True, False]
    view = scene(10, (750, 0, 0), wave_style="highlight").add(
        axon, activation=spike, line_width_px=4, hide="marks"
    )
    middle_ms = spike.arrival_ms[-1] / 2
    lit = [lit_stretches_px(view.to_image(size=SIZE, time_ms=middle_ms + late))[:, 1] for late in (0, 1, 10)]
    # A millisecond later the first spike has moved on, and no second one stands where it was.
    moved_px = 150 / spike.arrival_ms[-1]
    np.testing.assert_allclose(lit, [[100], [100 + moved_px], [100]], atol=3)


def test_the_voltage_plays_along_a_long_segment_as_the_solver_has_it():
    axon = tube((0, 0, 0), (1800, 0, 0))
    spike = av.simulate(axon, av.HodgkinHuxley())
    style = {"color_by": "voltage", "cmap": "gray", "color_range": (-80, 40), "line_width_px": 6}
    # Half a pixel up, so that row 50 is the tube's middle, which the light leaves as it is.
    view = scene(10, (900, 5, 0)).add(axon, activation=spike, **style)
    columns = np.arange(15, 185)
    for time_ms in (2.0, 1.0):
        (expected_mv,) = spike.voltages([time_ms], np.ones(len(columns)), (columns + 0.5 - 10) / 180)
        shown_mv = rgb(view.to_image(size=SIZE, time_ms=time_ms))[50, columns, 0] / 255 * 120 - 80
        assert np.ptp(expected_mv) > 80
        np.testing.assert_allclose(shown_mv, expected_mv, atol=3)


def test_voltage_brings_a_cable_model_and_traces_with_it(command, write, tmp_path):
    arguments = ("movie", write(FORK), "-o", f"{tmp_path}/m/", "--frames", 5, "--size", "400x240")
    assert command(*arguments, "--color-by", "voltage", "--panels", "view,traces")[0] == 0
    frames = [np.asarray(Image.open(path)).astype(int)[40:, :200] for path in sorted(tmp_path.glob("m/*"))]
    assert frames[1][..., 0].sum() > frames[-1][..., 0].sum()
    status, _, errors = command(*arguments, "--color-by", "voltage", "--model", "maxsim")
    assert status == 1 and "needs a cable model" in errors


@pytest.mark.parametrize(
    "table",
    [
        "point_id,time_ms,Ca\n1,0,0\n2,0,4\n2,2,8\n1,2,4\n",
        "id,t,Ca\n1,0,0\n2,0,4\n1,0.3,0.6\n2,1.5,7\n2,2,8\n1,2,4\n",
        "Point ID;t=2e0;t=0\n2;8;4\n1;4,0;0\n",
        "cell,id,Time (ms),x,Ca\nx,1,0,5,0\nx,2,0,5,4\nx,1,2,5,4\nx,2,2,5,8\n",
    ],
)
def test_the_users_values_play_between_their_times(write, table):
    view = scene(center_um=(0, 0.5, 0)).add(
        tube((-80, 0, 0), (80, 0, 0)), values=write(table, "v.csv"), cmap="gray", line_width_px=6
    )
    for time_ms, expected in ((0, [1, 2, 3]), (0.5, [2, 3, 4]), (9, [5, 6, 7]), (None, [5, 6, 7])):
        image = rgb(view.to_image(size=SIZE, time_ms=time_ms))
        low, high = (0, 8) if time_ms is not None else (4, 8)
        assert low + image[50, [60, 100, 140], 0] / 255 * (high - low) == pytest.approx(expected, abs=0.1)
    assert view.frame_times_ms()[[0, -1]] == pytest.approx([0, 2])


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("point_id,v\n1,1\n7,2\n", "line 3: tube has no point 7"),
        ("point_id,v\n1,1\n1,2\n", "line 3: point 1 already has a value on line 2"),
        ("point_id,v,w\n1,1,2\n", "choose the column of values among v, w"),
        ("point_id,v\n1,1\n2,high\n", "line 3: v"),
        ("a,v\n1,1\n", "needs a column named point_id"),
    ],
)
def test_a_bad_table_of_values_is_named_with_its_line(write, table, message):
    with pytest.raises(av.ArborviewError, match=f"v.csv.*{message}"):
        av.Scene().add(tube((0, 0, 0), (9, 0, 0)), values=write(table, "v.csv"))


def test_points_without_a_value_are_reported(write):
    view = av.Scene().add(tube((0, 0, 0), (9, 0, 0), (9, 9, 0)), values=write("id,v\n2,1\n", "v.csv"))
    assert [notice.code for notice in view.notices] == ["missing-values"]
