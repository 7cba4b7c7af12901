"""Differences in arrival, against path lengths: at 1 m/s a micrometre takes a microsecond."""

import csv
from collections import Counter

import numpy as np
import pytest
from matplotlib.figure import Figure

import arborview as av
from arborview.compile.compiled_scene import CompiledScene
from arborview.compile.vertex_colors import layer_colors
from arborview.morphology.walks import in_subtrees
from arborview.scene.defaults import with_defaults
from arborview.viewer.model import changes

SLOW = av.ConstantVelocity(velocity_m_per_s=1)
# A trunk to the node 4; a detour over 5 to the node 6, with the tips 7 and 8; a branch to the tip 11.
ARBOR = """\
1 1 0 0 0 3 -1
2 2 0 10 0 0.5 1
3 2 0 50 0 0.5 2
4 2 0 90 0 0.5 3
5 2 40 120 0 0.5 4
6 2 80 90 0 0.5 5
7 2 80 130 5 0.5 6
8 2 120 90 9 0.5 6
9 2 -30 130 0 0.5 4
10 2 -30 170 7 0.5 9
11 2 -60 210 3 0.5 10
"""
GRAFT_MS = (np.hypot(80, 40) - 140) / 1000
"""The link from point 3 to point 6 replaces 140 µm."""


def compared(before, after, at=None):
    return av.compare_arrivals(av.simulate(before, SLOW), av.simulate(after, SLOW), at)


def by_old_id(table, column):
    return dict(zip(table["before_point_id"].tolist(), table[column].tolist(), strict=True))


def reread(cells, path):
    av.save(cells, path)
    return av.load(path)


@pytest.fixture
def edited(write, tmp_path):
    """The paths before and after a graft and a prune."""
    before = write(ARBOR, "before.swc")
    av.save(av.edit.prune(av.edit.graft(av.load(before), 5, 3), 8), tmp_path / "after.asc")
    return before, tmp_path / "after.asc"


@pytest.mark.parametrize("suffix", ["swc", "asc"])
def test_sites_are_matched_through_a_graft_a_prune_and_a_file(load, tmp_path, suffix):
    before = load(ARBOR)
    after = av.edit.prune(av.edit.graft(before, 5, 3), 8)
    table = compared(before, reread(after, tmp_path / f"after.{suffix}"))
    assert by_old_id(table, "difference_ms") == pytest.approx({7: GRAFT_MS, 8: np.nan, 11: 0}, nan_ok=True)
    assert by_old_id(table, "status") == {7: "matched", 8: "pruned", 11: "matched"}


def test_a_cell_is_matched_after_a_correction_for_shrinkage_and_a_turn(load):
    before = load(ARBOR)
    table = compared(before, av.edit.rotate(av.edit.correct_shrinkage(before, 1.25), 40))
    assert table["difference_ms"] == pytest.approx(0.25 * table["before_ms"]) and len(table["cell"]) == 3


def test_a_node_that_a_graft_adds_has_the_time_of_its_place(load):
    before = load(ARBOR)
    table = compared(before, av.edit.graft(before, 5, onto_um=(0, 20, 0)), "points")
    assert table["before_ms"][table["y_um"] == 20] == pytest.approx([0.010])
    assert by_old_id(table, "difference_ms")[7] == pytest.approx((np.hypot(80, 70) - 170) / 1000)
    assert by_old_id(table, "status")[5] == "pruned"


def test_tips_at_one_place_are_told_apart_by_their_branches(load, tmp_path):
    before = load(ARBOR.replace("11 2 -60 210 3", "11 2 80 130 5"))
    table = compared(before, reread(av.edit.prune(before, 7), tmp_path / "after.asc"))
    assert by_old_id(table, "status") == {7: "pruned", 8: "matched", 11: "matched"}
    assert by_old_id(table, "difference_ms")[11] == 0


def test_each_status(load):
    whole, cut = load(ARBOR), load(ARBOR.replace("-30 130 0 0.5 4", "-30 130 0 0.5 -1"), "cut.swc")
    assert by_old_id(compared(whole, cut), "status")[11] == "no longer reached"
    assert by_old_id(compared(cut, whole), "status")[11] == "newly reached"
    assert by_old_id(compared(cut, cut), "status")[11] == "never reached"
    assert Counter(compared(av.edit.prune(whole, 8), whole)["status"]) == {"matched": 2, "new": 1}


def test_unrelated_cells_and_other_units_are_refused(load):
    with pytest.raises(av.ArborviewError, match=r"no edited version.*share 0 of"):
        compared(av.grow_axons(1, seed=1), av.grow_axons(1, seed=2))
    with pytest.raises(av.ArborviewError, match="no edited version"):
        compared(load(ARBOR), load(ARBOR, units="mm"))
    rows = [line.split() for line in ARBOR.splitlines()]
    star = "\n".join(" ".join([*row[:6], "2" if int(row[0]) > 2 else row[6]]) for row in rows)
    with pytest.raises(av.ArborviewError, match="share 1 of 9 segments"):
        compared(load(ARBOR), load(star, "same_places.swc"))


@pytest.mark.parametrize("suffix", ["swc", "asc"])
def test_a_real_cell_that_is_edited_turned_saved_and_read_again(public_data, tmp_path, suffix):
    cell = av.load(public_data / "modeldb-139653-hay" / "cell3.asc")
    tree, ids = cell.structure, cell.point_id.tolist()
    ends = tree.branch_end[tree.conducts[tree.branch_end] & (tree.branch_order == 3)]
    moved, cut, onto = ends[0], ends[-1], tree.axon_origins[0]
    after = av.edit.prune(av.edit.graft(cell, ids[moved], ids[onto]), branch=ids[cut])
    table = compared(cell, reread(av.edit.rotate(after, 33), tmp_path / f"a.{suffix}"), "terminals")
    gain_ms = (np.linalg.norm(cell.xyz_um[moved] - cell.xyz_um[onto]) - tree.distance_um[moved]) / 1000
    beyond, gone = (in_subtrees(cell.parent, np.array([row])) for row in (moved, cut))
    expected = {ids[tip]: np.nan if gone[tip] else gain_ms * beyond[tip] for tip in tree.axon_terminals}
    assert by_old_id(table, "difference_ms") == pytest.approx(expected, abs=1e-7, nan_ok=True)


def test_the_command_starts_both_spikes_at_one_place_whatever_its_id(command, edited, tmp_path):
    before, after = edited
    (start,) = (cell := av.load(after)).point_id[(cell.xyz_um == (-30, 130, 0)).all(axis=1)]
    assert start != 9
    flags = ("--baseline", before, "--velocity", 1, "--start", start, "-o", tmp_path / "d.csv")
    status, text, _ = command("simulate", after, *flags)
    assert status == 0 and "3 terminals: 1 matched, 1 never reached, 1 pruned" in text
    rows = {
        row["before_point_id"]: row for row in csv.DictReader((tmp_path / "d.csv").read_text().splitlines())
    }
    assert float(rows["11"]["before_ms"]) == pytest.approx((np.hypot(40, 7) + np.sqrt(2516)) / 1000)
    assert rows["11"]["difference_ms"] == "0"


def test_a_baseline_is_an_input_and_is_never_overwritten(command, edited, write):
    table = write(ARBOR, "before.txt")
    status, _, errors = command("simulate", edited[1], "--baseline", table, "-o", table)
    assert status == 1 and "input" in errors and table.read_text() == ARBOR


def test_the_colouring_is_centred_names_what_is_new_and_ignores_the_baseline_in_the_fit(edited):
    before, after = edited
    spike = av.simulate(cell := av.load(after), SLOW)
    compiled = CompiledScene(av.Scene().add(cell, activation=spike, baseline=before)._spec, timed=False)
    colors, scale, values = layer_colors(compiled, "after")
    assert scale.limits == pytest.approx((GRAFT_MS, -GRAFT_MS)) and scale.title.endswith("(ms)")
    link, tip = (np.flatnonzero(cell.xyz_um[:, 0] == 80)[n] for n in (0, 1))
    assert values[tip] == pytest.approx([GRAFT_MS] * 2) and np.isnan(values[link]).all()
    assert scale.gaps.legend == (("new", 0),) and (colors[link] == scale.gaps.colors[0]).all()
    alone = CompiledScene(av.Scene().add(cell)._spec, timed=False)
    assert np.array_equal(compiled.origin_um, alone.origin_um) and len(compiled.layers) == 1


@pytest.mark.parametrize("kind", ["path", "cells", "activation", "model"])
def test_a_scene_file_keeps_the_baseline(edited, tmp_path, kind):
    before, after = edited
    given = {
        "path": {"baseline": before},
        "cells": {"baseline": av.edit.scale_diameter(av.load(before), 2)},
        "activation": {"baseline": av.simulate(av.load(before, scale=1.5), SLOW)},
        "model": {"baseline_model": "mixed"},
    }[kind]
    scene = av.Scene().add(
        av.edit.scale_diameter(av.load(before), 3) if kind == "activation" else after, **given
    )
    (tmp_path / "sub").mkdir()
    scene.save(tmp_path / "sub" / "a.toml")
    first, second = (x._spec.layers[0] for x in (scene, av.Scene.load(tmp_path / "sub" / "a.toml")))
    assert second.mode == "difference" and np.nanmax(np.abs(first.difference.segments[0])) > 0
    np.testing.assert_allclose(second.difference.segments[0], first.difference.segments[0])


def test_the_baseline_follows_the_spike_that_the_window_changes(edited):
    spec = av.Scene().add(edited[1], baseline=edited[0])._spec
    spec = with_defaults(changes.of_layer("after", changes.with_spike(SLOW))(spec, None), "window")
    assert np.nanmin(spec.layers[0].difference.segments[0]) == pytest.approx(GRAFT_MS)
    assert with_defaults(spec, "window").layers == spec.layers
    spec = with_defaults(changes.of_layer("after", changes.without_spike)(spec, None), "window")
    assert spec.layers[0].mode == "distance"


def test_a_dendrogram_has_the_colour_bar_and_the_legend(edited):
    before, after = (av.simulate(av.load(path), SLOW) for path in edited)
    av.plots.dendrogram(axes := Figure().add_subplot(), after.morphology, after, baseline=before)
    assert [text.get_text() for text in axes.get_legend().get_texts()] == ["new"]
    assert axes.child_axes[0].get_ylim() == pytest.approx((GRAFT_MS, -GRAFT_MS))


def test_a_difference_needs_a_baseline(edited):
    with pytest.raises(av.ArborviewError, match="needs a baseline"):
        av.Scene().add(edited[1], color_by="difference")


def test_the_baseline_stays_while_the_window_edits_the_cell(edited):
    cell = av.load(edited[0])
    spec = av.Scene().add(cell, activation=av.simulate(cell, SLOW), baseline=cell)._spec
    graft = changes.of_layer("before", changes.edited(lambda cells: av.edit.graft(cells, 5, 3)))
    table = with_defaults(graft(spec, None), "window").layers[0].difference.table()
    assert by_old_id(table, "difference_ms") == pytest.approx({7: GRAFT_MS, 8: GRAFT_MS, 11: 0})
