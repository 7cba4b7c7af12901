import json
from dataclasses import replace

import numpy as np
import pytest

import arborview as av
from arborview.columns import Parameters, measure, sections
from arborview.columns.fields import PolygonField
from arborview.reproduce.cruz import table_3

# S, T, W, P and Y at each step, from an independent implementation, and the band about each.
TRIAL = [
    ((2.12, 1.91, 2.98, 27.2, 22.4), (0.14, 0.16, 0.1, 0.9, 0.9)),
    ((1.67, 1.56, 2.95, 27.2, 22.4), (0.14, 0.16, 0.1, 0.9, 0.9)),
    ((1.69, 1.57, 2.96, 27.2, 22.4), (0.14, 0.16, 0.1, 0.9, 0.9)),
    ((1.61, 1.13, 2.98, 27.2, 22.4), (0.14, 0.045, 0.1, 0.9, 0.9)),
    ((1.69, 1.12, 2.97, 27.2, 20.7), (0.14, 0.045, 0.1, 0.9, 2.2)),
    ((1.21, 1.09, 12.9, 25.9, 21.3), (0.06, 0.045, 1.3, 0.9, 2.2)),
    ((1.24, 1.04, 13.7, 25.6, 20.8), (0.06, 0.03, 1.3, 2.5, 2.2)),
]
LENGTH_BANDS = [(80, np.inf)] * 3 + [(50, 130)] + [(12, 52)] * 3


def table_of(fields, **columns):
    xy = np.concatenate(fields)
    section = np.repeat(np.arange(len(fields)), [len(field) for field in fields])
    return av.Positions(
        xyz_um=np.column_stack([xy, np.zeros(len(xy))]),
        diameter_um=np.ones(len(xy)),
        columns={"section": section, **{name: np.array(each)[section] for name, each in columns.items()}},
    )


def fields_of(cells):
    return np.split(cells.xyz_um[:, :2], np.flatnonzero(np.diff(cells.columns["section"])) + 1)


def leaned(xy, angle_deg):
    """What pointed along +y then leans towards +x."""
    cos, sin = np.cos(np.radians(angle_deg)), np.sin(np.radians(angle_deg))
    return xy @ [[cos, -sin], [sin, cos]]


def values(measured, names="STWPY"):
    return [getattr(measured, name) for name in names]


def codes(measured):
    return {notice.code for notice in measured.notices}


@pytest.fixture(scope="module")
def cut():
    return sections(count=150, seed=1)


@pytest.fixture(scope="module")
def upright(cut):
    return measure(cut)


def test_table_3_is_within_its_bands():
    lattice_density = 30 / (29**2 * np.sqrt(3) / 2 * 23.1)
    for step, measured in enumerate(table_3(seed=0)):
        expected, bands = TRIAL[step]
        assert (np.abs(np.subtract(values(measured), expected)) <= bands).all(), (step, measured)
        assert LENGTH_BANDS[step][0] < measured.L < LENGTH_BANDS[step][1]
        assert measured.density == pytest.approx(lattice_density * [1, 1.25, 0.75][min(step, 2)], rel=0.02)
        by_group = [group["S"] for group in measured.groups.values()]
        assert len(by_group) == 5
        assert (measured.S, measured.sd["S"]) == pytest.approx((np.mean(by_group), np.std(by_group, ddof=1)))


def test_the_map_is_the_weighted_count_of_pairs(cut):
    fields = fields_of(cut)[:10]
    weighted, pairs = np.zeros((75, 225)), 0
    for xy in fields:
        first, second = np.triu_indices(len(xy), 1)
        dx, dy = np.abs(xy[first] - xy[second]).T
        weights = 1 / ((1 - dx / 341) * (1 - dy / 341))
        weighted += np.histogram2d(dx, dy, (75, 225), ((0, 60), (0, 180)), weights=weights)[0]
        pairs += len(xy) * (len(xy) - 1)
    measured = measure(table_of(fields), field_um=341, angle_deg=0, expected_um=(26, 21))
    np.testing.assert_allclose(measured.density_map, 2 * weighted / (4 * 0.8**2 * pairs / 341**2), rtol=0.005)


def test_a_polygon_overlaps_itself_as_geometry_says():
    triangle = PolygonField(np.array([[0.0, 0], [300, 0], [0, 300]]))
    assert triangle.area_um2 == 45_000
    overlaps = triangle.overlap(np.array([60.0, 60, -60, 400]), np.array([0.0, 60, 60, 0]))
    assert overlaps == pytest.approx([0.8**2, 0.6**2, 0.8**2, 0], abs=0.005)


def test_random_cells_in_a_concave_outline_give_a_flat_map():
    random, corners = (
        np.random.default_rng(0),
        [(0, 0), (600, 0), (600, 150), (150, 150), (150, 600), (0, 600)],
    )
    fields = [random.uniform(0, 600, (1500, 2)) for _ in range(30)]
    measured = measure(table_of(fields), outline_um=corners, angle_deg=30)
    assert measured.density == pytest.approx(1500 / 600**2, rel=0.02)
    assert measured.density_map.reshape(3, 25, 3, 75).mean(axis=(1, 3)) == pytest.approx(1, abs=0.025)
    assert codes(measured) == {"outside-outline"}


def random_cells(random):
    return [random.uniform(0, 341, (155, 2)) for _ in range(60)]


def round_clusters(random):
    return [(random.uniform(0, 1000, (200, 2)).repeat(8, axis=0) + random.normal(0, 10, (1600, 2))) % 1000]


def a_vertical_layer(random):
    return [
        np.concatenate([random.uniform(0, 1000, (1500, 2)), random.uniform((450, 0), (600, 1000), (1500, 2))])
    ]


@pytest.mark.parametrize(
    ("make", "strength"), [(random_cells, 1), (round_clusters, 1.85), (a_vertical_layer, 2.3)]
)
def test_cells_without_columns_give_no_numbers(make, strength):
    measured = measure(table_of(make(np.random.default_rng(2))))
    assert values(measured, "S") == pytest.approx([strength], rel=0.15)
    assert values(measured, "WPLY") == [None] * 4
    assert measured.statement.startswith("No columnar structure")
    assert ("uneven-density" in codes(measured)) == (make is a_vertical_layer)


@pytest.mark.parametrize("count", [1, 2, 5, 30])
@pytest.mark.parametrize("field_um", [None, 341])
def test_too_few_cells_give_no_numbers(count, field_um):
    measured = measure(table_of([np.random.default_rng(0).uniform(0, 341, (count, 2))]), field_um=field_um)
    assert values(measured, "STWPLY") == [None] * 6
    assert measured.statement.startswith("Too few cells")
    assert field_um is None or measured.density == count / 341**2


@pytest.mark.parametrize("angle_deg", [-70, 12, 90])
def test_leaning_columns_are_found(cut, upright, angle_deg):
    measured = measure(table_of([leaned(xy, angle_deg) for xy in fields_of(cut)]))
    assert measured.angle_deg == pytest.approx(angle_deg, abs=1)
    assert values(measured) == pytest.approx(values(upright), rel=0.04)
    assert measured.density == pytest.approx(upright.density, rel=0.01)


def test_each_section_may_have_its_own_angle_and_place(cut, upright):
    angles = np.linspace(-80, 80, 150)
    fields = [leaned(xy, angle) + 40 * angle for xy, angle in zip(fields_of(cut), angles, strict=True)]
    measured = measure(table_of(fields, lean=angles), angle_deg="lean")
    assert values(measured, "STPY") == pytest.approx(values(upright, "STPY"), rel=0.03)
    assert measured.density == pytest.approx(upright.density, rel=0.03)


def test_the_rows_of_a_lattice_are_not_taken_for_columns():
    measured = measure(table_of(fields_of(sections(step=0, count=100))))
    assert (measured.angle_deg, measured.expected_um) == (0, (26, 21))


@pytest.mark.parametrize("stretch", [(0.45, 0.45), (2.5, 2.5), (2, 0.7)])
def test_the_windows_follow_other_spacings(cut, upright, stretch):
    measured = measure(table_of([xy * stretch for xy in fields_of(cut)]))
    factors = [1, 1, stretch[0], stretch[0], stretch[1]]
    assert np.divide(values(measured), factors) == pytest.approx(values(upright), rel=0.06)
    assert "scaled-windows" in codes(measured)


def test_groups_and_conditions(cut):
    random = random_cells(np.random.default_rng(0))
    fields = [*fields_of(cut)[:60], *(xy - 170.5 for xy in random)]
    cells = table_of(fields, case=np.array(["young"] * 60 + ["old"] * 60, object))
    groups = measure(cells, field_um=341, group_by="case").groups
    assert groups["young"]["S"] > 1.15
    assert (groups["old"]["S"], groups["old"]["P"]) == (pytest.approx(1, abs=0.05), None)
    assert values(measure(cells, field_um=341, where={"case": "young"}, groups=1), "S") == [
        groups["young"]["S"]
    ]
    with pytest.raises(av.ArborviewError, match="no cell has case = 'Young'; there are 'young', 'old'"):
        measure(cells, where={"case": "Young"})


def test_sections_that_restart_their_numbers_are_told_apart(cut):
    section = cut.columns["section"] - 1
    measured = measure(replace(cut, columns={"Animal ID": section // 10, "Slice": section % 10}))
    assert measured.sections == 150


def test_a_field_that_is_too_small_for_its_cells(cut):
    with pytest.raises(av.ArborviewError, match="more than the field's 341 × 200 µm"):
        measure(cut, field_um=(341, 200))


def test_written_sections_measure_with_no_options(command, tmp_path):
    table, figure, groups = tmp_path / "s.csv", tmp_path / "map.svg", tmp_path / "groups.csv"
    options = ("--count", 100, "--field", "600x300", "--column-spacing", 45, "--tilt", 0)
    assert command("columns", "sections", *options, "-o", table)[0] == 0
    assert table.read_text().startswith("section,x_um,y_um,")
    status, output, _ = command("columns", "measure", table, "--json", "--plot", figure, "-o", groups)
    found = json.loads(output)
    assert status == 0
    assert (found["P"], found["Y"]) == pytest.approx((0.9 * 45, 23.1), rel=0.07)
    assert found["density"] == pytest.approx(0.75 * 30 / (45**2 * np.sqrt(3) / 2 * 23.1), rel=0.03)
    assert f"P {found['P']:.1f} µm" in figure.read_text()
    assert len(groups.read_text().splitlines()) == 6
    assert found["S"] == pytest.approx(
        measure(sections(Parameters(column_spacing_um=45), count=100, field_um=(600, 300), tilt_deg=0)).S
    )
    assert "is an input" in command("columns", "measure", table, "-o", table)[2]


def test_another_unit_or_an_outline_is_named_as_the_cause(cut):
    assert "--units" in measure(table_of([xy / 1000 for xy in fields_of(cut)])).statement
    turns = np.linspace(0, 2 * np.pi, 200)
    ring = measure(table_of([500 * np.column_stack([np.cos(turns), np.sin(turns)])]))
    assert ("--outline" in ring.statement, ring.density) == (True, None)


def test_public_tables(command, public_data):
    folder = public_data / "cell-positions"
    rat, outline = next(folder.glob("Features*")), next(folder.glob("*annotations.csv"))
    human = folder / "human_cingulate_pyramidal.csv"

    def measured(*arguments):
        return json.loads(command("columns", "measure", *arguments, "--json")[1])

    inside = measured(rat, "--outline", outline)
    assert (inside["cells"], inside["columnar"]) == (997, False)
    assert "--outline" in measured(outline)["statement"]
    assert measured(human)["S"] is None
    scaled = measured(human, "--scale", 500, "--field", "500x500", "--group-by", "group")
    assert (scaled["sections"], list(scaled["groups"])) == (
        31,
        ["control", "schizoaffective", "schizophrenic"],
    )


@pytest.mark.parametrize(
    ("across_um", "along_um"), [(60, 15), (50, 12), (60, 12), (80, 15), (40, 12), (20, 40), (25, 60)]
)
def test_the_windows_find_both_spacings_whatever_their_ratio(across_um, along_um):
    jitter_um = min(6, 0.15 * across_um)
    tissue = Parameters(
        column_spacing_um=across_um,
        neuron_spacing_um=along_um,
        neuron_jitter_um=jitter_um,
        column_jitter_um=jitter_um,
    )
    found = measure(sections(tissue, count=200))
    assert pytest.approx((across_um, along_um), rel=0.2) == (found.P, found.Y)


def random_table(count, **columns):
    xyz_um = np.random.default_rng(0).uniform(0, (300, 300, 0), (count, 3))
    columns = {
        name: np.array(each, object if isinstance(each[0], str) else None) for name, each in columns.items()
    }
    return av.Positions(xyz_um=xyz_um, diameter_um=np.ones(count), columns=columns)


@pytest.mark.parametrize(("name", "count"), [("monkey", 12), ("prep", 12), ("cell_type", 3)])
def test_section_numbers_that_come_round_again(name, count):
    cells = random_table(600, section=np.arange(600) // 50 % 3, **{name: np.repeat(list("abcd"), 150)})
    assert measure(cells, angle_deg=0).sections == count


@pytest.mark.parametrize(
    ("label", "count"), [("img{0}.tif", 4), ("img{0}.tif:{1:04}-0012", 4), ("NeuN{0}", 1)]
)
def test_a_label_tells_sections_apart_if_it_names_images(label, count):
    found = measure(
        random_table(200, Label=[label.format(row // 50, row) for row in range(200)]), angle_deg=0
    )
    assert found.sections == count
    assert ("overlaid-sections" in [notice.code for notice in found.notices]) == (count == 1)


@pytest.mark.parametrize(
    "field", [{}, {"field_um": 341}, {"outline_um": [(-171, -171), (171, -171), (171, 171), (-171, 171)]}]
)
@pytest.mark.parametrize(
    "choice", [{"where": {"layer": 1}}, {"group_by": "layer"}, {"where": {"kind": "interneuron"}}]
)
def test_the_field_is_clipped_to_the_chosen_cells(field, choice):
    cells = sections(count=60)
    cells = replace(cells, columns={**cells.columns, "layer": (cells.xyz_um[:, 1] > 0).astype(int)})
    whole, found = measure(cells), measure(cells, **field, **choice)
    is_layer = "layer" in str(choice)
    assert ("clipped-field" in [notice.code for notice in found.notices]) == is_layer
    if is_layer:
        assert (found.S, found.density) == pytest.approx((whole.S, whole.density), rel=0.06)


def test_a_clipped_outline_keeps_its_notch():
    cells = random_table(6000, layer=np.zeros(6000, int))
    cells.columns["layer"][cells.xyz_um[:, 1] > 150] = 1
    notched = [(0, 0), (300, 0), (300, 300), (200, 300), (200, 100), (100, 100), (100, 300), (0, 300)]
    found = measure(cells, outline_um=notched, where={"layer": 1}, angle_deg=0, expected_um=(10, 10))
    assert found.density == pytest.approx(6000 / 300**2, rel=0.06)


@pytest.mark.parametrize(("count", "plot"), [(600, "a.jpg"), (12, "a.png")])
def test_a_figure_that_fails_leaves_no_table(command, tmp_path, count, plot):
    table = tmp_path / "cells.csv"
    np.savetxt(table, random_table(count).xyz_um[:, :2], "%g", ",", header="x,y")
    assert command("columns", "measure", table, "-o", tmp_path / "g.csv", "--plot", tmp_path / plot)[0] != 0
    assert list(tmp_path.iterdir()) == [table]
