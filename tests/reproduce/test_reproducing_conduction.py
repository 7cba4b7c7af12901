import csv

import pytest

NOT_REPRODUCED = {
    "manor": [
        "Delay at GR 9, ms",
        "Delay at GR 10, ms",
        "GR 3 then 3, together, ms",
        "GR 3 then 3, 0.5 λ apart, ms",
        "GR 3 then 1/3, 0.5 λ apart, ms",
        "Slowing by their side walls",
    ],
    "foubert": [],
    "maxsim": ["Velocity at 0.26 µm, m/s", "Delay at GR 0.5, ms"],
}


@pytest.mark.parametrize(
    ("paper", "figures", "agreeing"),
    [("manor", (2, 3, 4, 5, 6, 7, 8, 10), 26), ("foubert", (9,), 12), ("maxsim", (2, 3), 7)],
)
def test_a_paper_is_recomputed_and_what_differs_is_shown(command, tmp_path, paper, figures, agreeing):
    status, out, _ = command("reproduce", paper, "-o", tmp_path / paper, "--format", "svg")
    assert status == 0
    with (tmp_path / paper / f"{paper}.csv").open(encoding="utf-8") as stream:
        rows = list(csv.DictReader(stream))
    assert [row["quantity"] for row in rows if row["verdict"] == "NOT REPRODUCED"] == NOT_REPRODUCED[paper]
    assert sum(row["verdict"] == "agrees" for row in rows) == agreeing
    assert {path.stem for path in (tmp_path / paper).glob("*.svg")} == {f"figure{n}" for n in figures}
    assert "synthetic" in out
