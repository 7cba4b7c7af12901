"""arborview info"""

import json
from collections import Counter
from typing import Annotated

import typer

import arborview as av
from arborview.cli.console import complain, report
from arborview.cli.options.inputs import Inputs

_LINES = {
    "axons": ("axons", ""),
    "axon_length_um": ("axon length", "µm"),
    "dendrite_length_um": ("dendrite length", "µm"),
    "other_length_um": ("other length", "µm"),
    "volume_um3": ("volume", "µm³"),
    "terminals": ("terminals", ""),
    "branch_points": ("branch points", ""),
    "boutons": ("boutons", ""),
    "contours": ("contours", ""),
    "somata": ("somata", ""),
    "fragments": ("fragments", ""),
}


def info(
    inputs: Inputs, as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False
) -> None:
    """Count and measure what each file holds."""
    from arborview.morphology.measures import other_type_notices

    files = inputs.load_each()
    report(notice for _, cells in files for notice in other_type_notices(cells))
    for file, cells in files:
        if len(cells) == 0 and (count := len(cells.markers)):
            complain(
                "note", f"{file}: it has no tree; pictures and columns take its {count:,} markers as cells"
            )
    if as_json:
        rows = [{"file": file, **av.info(cells), "contour_names": _contours(cells)} for file, cells in files]
        print(json.dumps(rows, indent=2))
        return
    for file, cells in files:
        print(file)
        for name, count in Counter(cells.cell_columns.get("population", ())).items():
            print(f"  {'nodes':<16}{count:>14,} in {name}")
        for key, value in av.info(cells).items():
            label, unit = _LINES[key]
            print(f"  {label:<16}{value:>14,.{1 if unit else 0}f} {unit}".rstrip())
            for name, count in _contours(cells).items() if key == "contours" else ():
                print(f"    {name!r:<22} {count:>5,}")


def _contours(cells: "av.Morphology") -> dict[str, int]:
    """How many have each name."""
    return Counter(line.name.strip() for line in cells.contours)
