"""Which way is up in a set of coordinates. The command's help imports it, so it needs no numpy."""

USUAL_UP = "y"
IMAGE_UP = "-y"
"""An image's rows count downwards."""

# Rows: the directions that point right, up and at the viewer. Each is a rotation, never a mirror.
UP_FRAMES = {
    "x": ((0, -1, 0), (1, 0, 0), (0, 0, 1)),
    "y": ((1, 0, 0), (0, 1, 0), (0, 0, 1)),
    "z": ((1, 0, 0), (0, 0, 1), (0, -1, 0)),
    "-x": ((0, 1, 0), (-1, 0, 0), (0, 0, 1)),
    "-y": ((1, 0, 0), (0, -1, 0), (0, 0, -1)),
    "-z": ((1, 0, 0), (0, 0, -1), (0, 1, 0)),
}

UpAxes = tuple[str | None, ...]
"""For each of some `files`, the axis that it says is up, or None. Empty if none says."""


def opposite(axis: str) -> str:
    return axis[1:] if axis.startswith("-") else f"-{axis}"


def stated(*axes: str | None) -> UpAxes:
    return axes if any(axes) else ()


def for_each(axes: UpAxes, count: int) -> UpAxes:
    return axes or (None,) * count


def common_up(axes: UpAxes) -> str:
    """Only what all agree on overrules the usual."""
    first, *others = {axis or USUAL_UP for axis in axes} or {USUAL_UP}
    return USUAL_UP if others else first
