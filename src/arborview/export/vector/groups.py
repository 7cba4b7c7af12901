"""Named groups with one clip each. matplotlib's own have no labels, and it clips each path of an SVG."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any
from weakref import WeakKeyDictionary

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.transforms import Bbox, BboxBase

_INKSCAPE = "http://www.inkscape.org/namespaces/inkscape"
_NOT_IN_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")
_LONGEST_ID = 60

_groups: WeakKeyDictionary[Any, "SvgGroups"] = WeakKeyDictionary()


class SvgGroups:
    """Those of one file, which may hold several scenes."""

    def __init__(self) -> None:
        self._uses: Counter[str] = Counter()
        self._depth = 0

    def new_id(self, name: str) -> str:
        """It has no underscore, as matplotlib's do, and a full stop only before its count."""
        letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
        stem = "-".join(re.findall("[A-Za-z0-9]+", letters))[:_LONGEST_ID]
        stem = stem if stem[:1].isalpha() else f"group-{stem}".rstrip("-")
        self._uses[stem] += 1
        return stem if self._uses[stem] == 1 else f"{stem}.{self._uses[stem]}"

    def open(self, renderer: Any, name: str, clip: BboxBase | None = None, **style: str) -> None:
        writer, attributes = renderer.writer, {"id": self.new_id(name)}
        if not self._depth:
            attributes["xmlns:inkscape"] = _INKSCAPE
        attributes["inkscape:label"] = _NOT_IN_XML.sub(" ", name)
        if clip is not None:
            writer.start("defs")
            writer.start("clipPath", id=(clip_id := self.new_id("clip")))
            writer.element("rect", attrib=svg_box(renderer, clip))
            writer.end("clipPath")
            writer.end("defs")
            attributes["clip-path"] = f"url(#{clip_id})"
        writer.start("g", attrib=attributes | style)
        self._depth += 1

    def close(self, renderer: Any) -> None:
        renderer.writer.end("g")
        self._depth -= 1

    def move(self, renderer: Any, old: Sequence[str], new: Sequence[str]) -> None:
        """From within some nested groups to within others."""
        shared = next((n for n in range(len(old)) if old[: n + 1] != new[: n + 1]), len(old))
        for _ in old[shared:]:
            self.close(renderer)
        for name in new[shared:]:
            self.open(renderer, name)


def svg_groups(renderer: Any) -> SvgGroups | None:
    """None unless it writes SVG."""
    writer = getattr(renderer, "writer", None)
    return _groups.setdefault(writer, SvgGroups()) if hasattr(writer, "element") else None


def svg_box(renderer: Any, box: BboxBase) -> dict[str, str]:
    sides = {"x": box.xmin, "y": renderer.height - box.ymax, "width": box.width, "height": box.height}
    return {name: f"{abs(x) if len(name) > 1 else x:.3f}" for name, x in sides.items()}


class _Opening(Artist):
    def __init__(self, name: str, clip: BboxBase | None) -> None:
        super().__init__()
        self._name, self._clip = name, clip
        self.members: list[Artist] = []

    def draw(self, renderer: Any) -> None:
        assert isinstance(self.axes, Axes)
        if groups := svg_groups(renderer):
            groups.open(renderer, self._name, self._clip)
        if self._clip is not None:
            # The same box for all, since a PDF sets its clip anew for each other one.
            box = Bbox.intersection(self._clip, self.axes.bbox) or Bbox.from_bounds(0, 0, 0, 0)
            for member in self.members:
                member.set_clip_path(None)
                member.set_clip_box(box)
                member.set_clip_on(groups is None)


class _Closing(Artist):
    def draw(self, renderer: Any) -> None:
        if groups := svg_groups(renderer):
            groups.close(renderer)


class Stack:
    """Artists in the order of drawing, just above one z-order. They stay the axes' own children."""

    def __init__(self, axes: Axes, zorder: float) -> None:
        self._axes, self._zorder = axes, zorder
        self._open: list[_Opening] = []

    def add(self, artist: Artist) -> None:
        self._axes.add_artist(artist)
        artist.set_in_layout(False)
        artist.set_clip_on(False)
        self.take(artist)

    def take(self, artist: Artist) -> None:
        """One that is in the axes already."""
        self._zorder += 1e-7
        artist.set_zorder(self._zorder)
        for opening in self._open:
            opening.members += [] if isinstance(artist, Axes) else [artist]

    @contextmanager
    def group(self, name: str, clip: BboxBase | None = None) -> Iterator[None]:
        self.add(opening := _Opening(name, clip))
        self._open.append(opening)
        yield
        self._open.pop()
        self.add(_Closing())
