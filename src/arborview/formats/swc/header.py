"""Which column is which, by an SWC file's header."""

import re
from dataclasses import dataclass

from arborview.errors import ArborviewError

COLUMNS = ("id", "type", "x", "y", "z", "radius", "parent")
# What a header may call each column, in lower case and without punctuation or a unit.
_NAMES = {
    "id": r"id|n|no|i|index|(point|node|sample|treenode)(no|id|number|index)?",
    "type": r"t|label|tag|(swc|node|point)?type(id)?|structure(id|identifier|type)?|compartment",
    **{axis: rf"(pos|position|coord)?{axis}(pos|position|coord|coordinate)?" for axis in "xyz"},
    "radius": r"r|rad|(node)?radius|radii",
    "diameter": r"d|diam|diameter",
    "parent": r"p|pid|parent(id|no|number|index|node|sample|nodeid)?",
}
_ROLE = re.compile("|".join(f"(?P<{role}>{names})" for role, names in _NAMES.items()))
_UNIT = re.compile(r"[(\[].*|[_ ]([uµμnm]m|px)$")
_ONLY_A_UNIT = re.compile(r"[(\[][^\W\d]{2,7}[)\]]")
_NUMBER = r"([-+]?(?:\d+[.,]?\d*|\.\d+)(?:e[-+]?\d+)?)"
_PLACING = re.compile(
    r'[\s"]*#[\s,;]*(offset|scale)' + rf"[\s,;:=]+{_NUMBER}" * 3 + r'[\s,;"]*', re.IGNORECASE
)
_LONGEST_PLACING = 200


@dataclass(frozen=True)
class SwcColumns:
    places: tuple[int, ...] = tuple(range(len(COLUMNS)))
    """Where each of SWC's columns is."""
    gives_diameters: bool = False
    width: int | None = None
    """The number of columns, if a header tells it."""

    @property
    def is_standard(self) -> bool:
        return self.places == SwcColumns().places and not self.gives_diameters


def placing_comments(text: str, first_point_line: int) -> list[tuple[int, str, list[float]]]:
    """The line, word and three numbers of the first `# OFFSET` and the first `# SCALE` above the points."""
    found: dict[str, tuple[int, str, list[float]]] = {}
    start = 0
    for line in range(1, first_point_line):
        end = text.index("\n", start)
        if end - start < _LONGEST_PLACING and (match := _PLACING.fullmatch(text, start, end)):
            word, *numbers = match.groups()
            found.setdefault(
                word.lower(), (line, word.lower(), [float(n.replace(",", ".")) for n in numbers])
            )
        start = end + 1
    return list(found.values())


def column_roles(header: str) -> list[str | None]:
    cells = re.split(r"[,;\t|]" if re.search(r"[,;\t|]", header) else " ", header[:2000])
    if not re.search(r"[,;|]", header):  # Blanks and tabs may be repeated.
        cells = [cell for place, cell in enumerate(cells) if cell.strip() or (place == 0 and "\t" in header)]
    names = [
        re.sub(r"[\W_]", "", _UNIT.sub("", cell.strip("\"' ").casefold()))
        for cell in cells
        if not _ONLY_A_UNIT.fullmatch(cell)
    ]
    return [match and match.lastgroup for match in map(_ROLE.fullmatch, names)]


def header_layout(header: str, file: str, line: int) -> SwcColumns | None:
    """None if the line is no header."""
    if not set("xyz") <= set(header.lower()):
        return None
    roles = column_roles(header)
    if len(roles) < len(COLUMNS) - 1 or not {"x", "y", "z"} <= set(roles):
        return None
    if roles.count(None) > len(COLUMNS) and "parent" not in roles:  # A sentence that mentions the axes.
        return None
    gives_diameters = "radius" not in roles and "diameter" in roles
    wanted = ["diameter" if column == "radius" and gives_diameters else column for column in COLUMNS]
    # Where two columns could be the id, as with a table's own index, the later is the point's.
    known = {role: roles.index(role) for role in wanted if role in roles}
    if roles.count("id") > 1 and roles[:2] == ["id", "id"]:
        known["id"] = 1
    if len(roles) >= len(COLUMNS) and all(
        wanted[place : place + 1] == [role] for role, place in known.items()
    ):
        return SwcColumns(gives_diameters=gives_diameters, width=len(roles))
    if missing := [role for role in wanted if role not in known]:
        cause = f"the header names no {missing[0]} column; SWC has {', '.join(COLUMNS)}"
        raise ArborviewError(cause, file, line)
    return SwcColumns(tuple(known[role] for role in wanted), gives_diameters, len(roles))
