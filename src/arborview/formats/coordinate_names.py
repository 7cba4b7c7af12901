"""Which columns of a table hold a cell's place and size, going by the names that programs give them."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

PIXELS = "px"

_UNITS = {
    "um": "um|µm|μm|microns?|micromet(er|re)s?",
    "nm": "nm|nanomet(er|re)s?",
    "mm": "mm|millimet(er|re)s?",
    PIXELS: "px|pix|pixels?|vx|voxels?",
}
_PLACE = "pos|position|centroid|cent(?:er|re)|coord|coordinates?|loc|location"
_SAYS_PLACE = re.compile(f"{_PLACE}|soma|global")
_JOINED_AXIS = re.compile(f"(?:{_PLACE}|c)([xyz])|([xyz])(?:{_PLACE}|m|c)")
_NOT_A_PLACE = re.compile(
    "min|max|bounding|bbox|box|feret|start|end|velocity|speed|displacement|sd|std|sigma|err|error|size|scale|"
    "length|width|extent|resolution|moment|offset|normal|direction|rotation|orientation|quaternion"
)
_OF_A_SIZE = re.compile("mean|avg|average|equivalent|equiv|estimated|soma|cell|nucleus|nuclear|area|shape")
_SIZES = ("diameter", "diam", "radius")


@dataclass(frozen=True)
class _Name:
    words: tuple[str, ...]
    """In lower case, without the unit."""
    unit: str | None


def words_of(name: str) -> list[str]:
    """'CenterX_global' gives center, x and global."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", name))
    # A µ that went through the wrong encoding leaves a stray letter before it.
    return re.findall(r"[^\W\d_]+|\d+", re.sub("[ÂÎ](?=[μ1])", " ", spaced).lower())


def unit_of(name: str) -> str | None:
    """um, nm, mm or px, where the name says so."""
    return _parsed(name).unit


def find_coordinates(names: Iterable[str]) -> list[str] | None:
    """The names for x, y and perhaps z. Of several such sets, the plainest, and then the first."""
    parsed = {name: _parsed(name) for name in names}
    families: dict[tuple[tuple[str, ...], bool], dict[str, str]] = {}
    for name, parts in parsed.items():
        if (found := _axis_and_stem(parts.words)) is not None:
            families.setdefault((found[1], parts.unit == PIXELS), {}).setdefault(found[0], name)

    def rank(family: tuple[tuple[str, ...], bool]) -> tuple[bool, bool, bool, int]:
        stem, in_pixels = family
        is_vague = bool(stem) and not any(map(_SAYS_PLACE.fullmatch, stem))
        return is_vague, in_pixels, parsed[families[family]["x"]].unit is None, len(stem)

    whole = [family for family, axes in families.items() if {"x", "y"} <= set(axes)]
    if not whole:
        return _numbered_coordinates(parsed)
    best = families[min(whole, key=rank)]
    lone_z = families.get(((), False), {}).get("z")
    return [name for name in (best["x"], best["y"], best.get("z", lone_z)) if name is not None]


def find_box_edges(names: Iterable[str]) -> list[tuple[str, str]] | None:
    """XMin and XMax, then YMin and YMax, for tables that give only each cell's box."""
    by_letters = {"".join(_parsed(name).words): name for name in names}
    try:
        return [(by_letters[f"{axis}min"], by_letters[f"{axis}max"]) for axis in "xy"]
    except KeyError:
        return None


def find_size(names: Iterable[str]) -> tuple[str, float] | None:
    """The name of a diameter or a radius, and the factor that makes it a diameter."""
    found = []
    for name in names:
        words = _parsed(name).words
        others = [word for word in words if word not in _SIZES]
        if len(others) == len(words) - 1 and all(map(_OF_A_SIZE.fullmatch, others)):
            found.append((len(others), name, 2.0 if "radius" in words else 1.0))
    return min(found, key=lambda entry: entry[0])[1:] if found else None


def _parsed(name: str) -> _Name:
    words = words_of(name)
    for word in reversed(words):
        for unit, spellings in _UNITS.items():
            if re.fullmatch(spellings, word):
                return _Name(tuple(other for other in words if other not in (word, "in")), unit)
    return _Name(tuple(words), None)


def _axis_and_stem(words: tuple[str, ...]) -> tuple[str, tuple[str, ...]] | None:
    if any(map(_NOT_A_PLACE.fullmatch, words)):
        return None
    for place, word in enumerate(words):
        others = words[:place] + words[place + 1 :]
        if word in ("x", "y", "z"):
            return word, others
        if match := _JOINED_AXIS.fullmatch(word):
            return match[1] or match[2], (*others, "position")
    return None


def _numbered_coordinates(parsed: dict[str, _Name]) -> list[str] | None:
    """napari and scikit-image count axes from 0 with x last. MATLAB and ilastik put x first."""
    for stem in (("centroid",), ("axis",), ("center", "of", "the", "object")):
        numbered = {
            int(parts.words[-1]): name
            for name, parts in parsed.items()
            if parts.words[:-1] == stem and parts.words[-1].isdecimal()
        }
        if len(numbered) in (2, 3):
            return [numbered[key] for key in sorted(numbered, reverse=0 in numbered and len(stem) == 1)]
    return None
