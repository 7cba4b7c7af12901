"""Option values that are more than one number."""

import re
from collections.abc import Sequence
from contextlib import suppress

import typer

from arborview.errors import ArborviewError

PAIR_FLAGS: set[str] = set()
"""Those that take two numbers. They are added as they are declared."""
FLAG_UNITS: dict[str, str] = {}
"""Likewise, the units of those that take a number."""


def numbers(option: str, text: str, count: int | None = None) -> list[float]:
    try:
        values = [float(part) for part in text.split(",")]
    except ValueError:
        values = []
    if not values or count not in (None, len(values)):
        raise ArborviewError(
            f"{option} takes {count or 'one or more'} numbers joined by commas, not {text!r}"
        )
    return values


def words(*texts: str) -> list[str]:
    return [part.strip() for text in texts for part in text.split(",")]


def point(option: str, text: str) -> tuple[float, float, float]:
    x, y, z = numbers(option, text, 3)
    return x, y, z


def size(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"\s*(\d{1,9})\s*[xX×]\s*(\d{1,9})\s*", text)
    if match is None:
        raise ArborviewError(f"--size takes a width and a height in pixels, such as 1920x1080, not {text!r}")
    return int(match[1]), int(match[2])


def sizes(option: str, text: str, example: str) -> list[float]:
    """As many as in the `example`, joined by x or commas. One number stands for all."""
    count, word = (3, "three") if example.count("x") == 2 else (2, "two")
    with suppress(ValueError):
        if len(values := [float(part) for part in re.split("[xX×,]", text)]) in (1, count):
            return (values * count)[:count]
    raise ArborviewError(f"{option} takes one size or {word}, such as {example}, not {text!r}")


def in_plain_words(error: typer.TyperException) -> str:
    """typer's refusal of a number or a choice, with the flag that may have been meant."""
    flags = getattr(getattr(error, "param", None), "opts", ())
    if not (flags and hasattr(error.__cause__, "errors")):  # Only pydantic's tell what was typed.
        return error.format_message()
    flag, fault = flags[0], error.__cause__.errors()[0]  # type: ignore[union-attr]
    value, choices = fault["input"], re.search(r" is not one of (.*)\.", fault["msg"])
    if choices:
        hint = "; a lab's file goes with --figure-style" * (flag == "--style" and ".toml" in value.lower())
        return f"{flag} must be one of {choices[1].replace(chr(39), '')}, not {value!r}{hint}"
    if fault["type"] not in ("float_parsing", "int_parsing"):
        return error.format_message()
    unit = f" in {FLAG_UNITS[flag]}, without the unit" if FLAG_UNITS.get(flag) else ""
    hint = "; times in ms go with --filmstrip-times" * (flag == "--filmstrip")
    return f"{flag} takes a {'whole ' * (fault['type'] == 'int_parsing')}number{unit}, not {value!r}{hint}"


def with_pairs_split(arguments: Sequence[str]) -> list[str]:
    """Let `--range 0,2` and `--range=0:2` stand for `--range 0 2`."""
    result: list[str] = []
    for argument in arguments:
        option, equals, value = argument.partition("=")
        if equals and option in PAIR_FLAGS:
            result.append(option)
            argument = value
        result += (
            re.split("[,:]", argument, maxsplit=1) if result[-1:] and result[-1] in PAIR_FLAGS else [argument]
        )
    return result
