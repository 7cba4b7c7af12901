"""The .arbors file gives back exactly what went in, and refuses what is not one."""

import io
import json
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis.extra.numpy import arrays, from_dtype
from samples import FORK, FORK_ASC

import arborview as av
from arborview.formats.archive.arbors_file import is_archive, read_archive, write_archive
from arborview.formats.archive.packing import pack, unpack
from arborview.morphology.combine import combine
from arborview.morphology.copies import Placements, copied

MARKED_ASC = FORK_ASC.replace("(0 40 0 1)", '(0 40 0 1) (Dot (Name "Bouton") (0.5 30 0 1))') + (
    '("pia" (0 90 0 1) (50 95 0 1))\n(Cross (Name "électrode") (9 9 9 2))\n'
)


def assert_same(one, other):
    for name, value in vars(one).items():
        twin = getattr(other, name)
        if name in ("files", "notices", "structure", "source", "sources"):
            continue
        if name in ("contours", "soma_outlines"):
            for line, twin_line in zip(value, twin, strict=True):
                assert_same(line, twin_line)
        elif name in ("somata", "markers", "boutons"):
            assert_same(value, twin)
        else:
            assert np.array_equal(value, twin), name


@pytest.fixture
def cells(load):
    return combine([load(FORK, "fork.swc").corrected(shrinkage=np.pi), load(MARKED_ASC)])


@pytest.fixture
def stored(cells, tmp_path):
    write_archive(cells, tmp_path / "cells.npz")
    return tmp_path / "cells.npz"


def rewritten(path, name, change):
    with zipfile.ZipFile(path) as archive:
        members = {member: archive.read(member) for member in archive.namelist()}
    members[name] = change(members[name])
    with zipfile.ZipFile(path, "w") as archive:
        for member, content in members.items():
            archive.writestr(member, content)
    return path


def test_everything_comes_back_exactly(cells, stored):
    assert len(cells.boutons) == len(cells.contours) == len(cells.soma_outlines) == 1
    assert is_archive(stored)
    assert_same(cells, read_archive(stored))
    assert read_archive(stored).files == (str(stored),) * 2


def test_the_same_cells_give_the_same_bytes(cells, stored, tmp_path):
    write_archive(cells, tmp_path / "again.arbors")
    assert (tmp_path / "again.arbors").read_bytes() == stored.read_bytes()


def test_an_archive_is_not_written_over_by_its_own_cells(stored):
    with pytest.raises(av.ArborviewError, match="is an input"):
        write_archive(read_archive(stored), stored)


@given(
    arrays(np.float64, (5, 3), elements=from_dtype(np.dtype(float), allow_nan=False)) | arrays(np.int64, 7)
)
def test_packing_loses_nothing(values):
    stream, back = io.BytesIO(), np.empty_like(values)
    pack(stream, values)
    stream.seek(0)
    unpack(stream, back)
    assert np.array_equal(back, values)


def test_copies_are_stored_once_until_they_are_changed(tmp_path):
    axon, count = av.grow_axons(1), 40
    angle = np.linspace(0, 6, count)
    places = Placements(np.zeros(count, int), np.c_[np.cos(angle), np.sin(angle)], np.outer(angle, [9, 1, 0]))
    forest = copied(axon, places, tuple(map(str, range(count))), axon.files * count)
    for name, content in (
        ("one", axon),
        ("copies", forest),
        ("moved", replace(forest, xyz_um=forest.xyz_um + 1)),
    ):
        write_archive(content, tmp_path / name)
        assert_same(content, read_archive(tmp_path / name))
    assert (tmp_path / "copies").stat().st_size < 1.1 * (tmp_path / "one").stat().st_size


def test_no_damage_gets_past_as_another_error_or_other_cells(cells, stored):
    whole = stored.read_bytes()
    for place in range(0, len(whole), 23):
        for damaged in (whole[:place], whole[:place] + bytes([whole[place] ^ 0x55]) + whole[place + 1 :]):
            stored.write_bytes(damaged)
            try:
                assert_same(cells, read_archive(stored))
            except av.ArborviewError as error:
                assert error.file == str(stored)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"version": 3}, "version 3.*upgrade"),
        ({"rows": {"xyz_um": 10**15}}, "cannot have"),
        ({"cell_names": ["one"]}, "differ in number"),
    ],
)
def test_a_wrong_header_is_refused(stored, change, cause):
    rewritten(stored, "arborview.json", lambda text: json.dumps(json.loads(text) | change))
    with pytest.raises(av.ArborviewError, match=cause):
        read_archive(stored)


@pytest.mark.parametrize("parent", [10**9, 4, -7])
def test_a_parent_out_of_order_is_refused(cells, tmp_path, parent):
    write_archive(
        replace(cells, parent=np.where(np.arange(len(cells)) == 2, parent, cells.parent)), tmp_path / "a"
    )
    with pytest.raises(av.ArborviewError, match="depth-first"):
        read_archive(tmp_path / "a")


def test_another_zip_is_told_apart(tmp_path):
    np.savez(tmp_path / "other.npz", values=np.arange(3))
    assert not is_archive(tmp_path / "other.npz")
    with pytest.raises(av.ArborviewError, match="not an archive of arbors"):
        read_archive(tmp_path / "other.npz")


def test_a_version_1_file_stays_readable():
    """Two copies of the marked fork."""
    forest = av.load(Path(__file__).parents[1] / "stored" / "forest_version_1.arbors")
    assert forest.cell_names == ("cell_1", "cell_2")
    assert forest.somata.xyz_um.tolist() == [[0, 0, 0], [100, 5, 0]]
    assert forest.boutons.xyz_um[:, 1].tolist() == [30, 35]
    assert av.info(forest)["axon_length_um"] == pytest.approx(260)
