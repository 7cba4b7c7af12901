"""Parameter files as release f9a4ae6 wrote them. The tests of scene files and archives have theirs."""

import tomllib
from pathlib import Path

import pytest

import arborview as av

STORED = Path(__file__).parents[1] / "stored"


@pytest.mark.parametrize(
    ("kind", "name"),
    [(av.columns.Parameters, "columns_version_1.toml"), (av.GrowthParameters, "growth_version_1.toml")],
)
def test_a_version_1_file_opens_whole(tmp_path, kind, name):
    kind.load(STORED / name).save(tmp_path / name)
    before, after = (tomllib.loads((folder / name).read_text("utf-8")) for folder in (STORED, tmp_path))
    assert len(before) > 3 and after == before
