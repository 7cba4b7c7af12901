"""Manor, Koch and Segev (1991): the effect of geometrical irregularities on propagation delay."""

from pathlib import Path

from arborview.reproduce.manor import arbor, one_change, two_changes, varicosities
from arborview.reproduce.report import Section


def reproduce(folder: Path, seed: int, suffix: str) -> list[Section]:
    def figure(number: int) -> Path:
        return folder / f"figure{number}{suffix}"

    return [
        one_change.profiles(figure(2)),
        one_change.by_ratio(figure(3)),
        one_change.by_membrane(figure(4)),
        two_changes.in_a_row(figure(5), figure(6)),
        two_changes.in_one_daughter(figure(7)),
        varicosities.beaded_axon(figure(8)),
        arbor.whole_arbor(figure(10), seed),
    ]
