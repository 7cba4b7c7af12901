"""An option is one field of a frozen dataclass.

Its check, its flag, its key in a scene file, its row in the window and its help all follow from that field.
"""

import inspect
import math
import re
import sys
import textwrap
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import MISSING, dataclass, field, fields, replace
from functools import cache
from numbers import Integral, Real
from types import NoneType, UnionType
from typing import Any, Literal, TypeVar, get_args, get_origin

from arborview.errors import ArborviewError, WrongType, require_choice, require_finite, require_positive

T = TypeVar("T")
Kind = Literal["switch", "text", "number", "numbers", "rows", "names", "pairs"]

# By the end of a field's name: the unit, and the word that stands for a value on the command line.
_UNITS = {
    "_ms_per_cm2": ("mS/cm²", "G"),
    "_uf_per_cm2": ("µF/cm²", "C"),
    "_m_per_s": ("m/s", "M_PER_S"),
    "_ohm_cm": ("Ω·cm", "R"),
    "_deg": ("°", "DEGREES"),
    "_um": ("µm", "UM"),
    "_mm": ("mm", "MM"),
    "_px": ("px", "PX"),
    "_pt": ("pt", "PT"),
    "_ms": ("ms", "MS"),
    "_mv": ("mV", "MV"),
    "_hz": ("Hz", "HZ"),
    "_c": ("°C", "C"),
}


@dataclass(frozen=True)
class Option:
    label: str
    help: str = ""
    unset: str = ""
    """What holds where the value is None or empty."""
    choices: Collection[str] = ()
    """A mapping gives their titles."""
    offers: Collection[str] = ()
    """Choices for the window, of many more that are valid."""
    positive: bool = False
    limits: tuple[float, float] | None = None
    check: Callable[[Any], object] | None = None
    """A further test, which raises."""
    convert: Callable[[Any], Any] | None = None
    """From what a caller may give, where the type does not tell how."""
    needs: tuple[str, Collection[str]] | None = None
    """It has an effect only while that other option has one of these values."""
    group: str = ""
    # These follow from the name and the label, unless they are given.
    flag: str = ""
    """After a slash comes the flag that turns it off. Of two choices, such a switch chooses the second."""
    metavar: str = ""
    """A blank in it makes two words of a value, and "[," lets commas join names."""
    repeatable: bool = False
    noun: str = ""
    """For errors."""
    # These follow from the field.
    name: str = ""
    default: Any = None
    unit: str = ""
    kind: Kind = "text"
    count: int = 0
    """Of the numbers in a value or a row; 0 for any number."""
    whole: bool = False
    takes_one: bool = False
    """Whether a lone number may stand in place of the numbers."""

    @property
    def title(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label

    @property
    def default_text(self) -> str:
        if self.kind == "switch":
            return "on" * self.default
        if self.kind in ("number", "numbers") and self.default not in (None, MISSING, (), *self.choices):
            return self._with_unit(",".join(f"{number:g}" for number in items_of(self.default)))
        return self.default if isinstance(self.default, str) else self.unset

    @property
    def range_text(self) -> str:
        if self.limits is None:
            return "above 0" if self.positive else ", ".join(self.choices)
        low, high = (f"{limit:,.10g}" for limit in self.limits)
        return self._with_unit(f"above 0 and at most {high}" if self.positive else f"from {low} to {high}")

    @property
    def description(self) -> str:
        return f"{self.help} Default: {self.default_text}." if self.default_text else self.help

    def applies(self, settings: object) -> bool:
        return self.needs is None or getattr(settings, self.needs[0]) in self.needs[1]

    def checked(self, value: Any) -> Any:
        """In the field's own type, so that equal settings are equal however they were given."""
        if value is None and self.default is not MISSING:
            return self.default
        value = (self.convert or self._converted)(value)
        if self.choices and (self.kind == "names" or not isinstance(value, tuple)):
            for word in value if self.kind == "names" else [value]:
                require_choice(self.noun, word, self.choices)
        if self.check is not None:
            self.check(value)
        return value

    def _with_unit(self, text: str) -> str:
        return text + " " * (self.unit not in ("", "°")) + self.unit

    def _converted(self, value: Any) -> Any:
        if self.kind == "switch":
            if (items := items_of(value)) not in ([False], [True]):
                raise WrongType(self.name, "must be True or False", value)
            return bool(items[0])
        if self.kind == "number":
            return self._number(value)
        if self.kind == "names":
            value = list(value) if isinstance(value, Iterator) else value
            if isinstance(value, Mapping) or not all(isinstance(x, str | Integral) for x in items_of(value)):
                raise WrongType(self.noun, "must be a name, or a list of names", value)
            return names_of(value)
        if self.kind == "pairs":
            if not isinstance(value, Mapping):
                raise WrongType(self.noun, "must be a dict", value)
            return {str(key): item for key, item in value.items()}
        if self.kind == "rows":
            rows = items_of(value)
            return tuple(map(self._numbers, [rows] if rows and isinstance(rows[0], Real) else rows))
        if self.kind == "numbers" and not (self.choices and isinstance(value, str)):
            numbers = self._numbers(value)
            return numbers[0] if self.takes_one and len(numbers) == 1 else numbers
        if not isinstance(value, str):
            raise WrongType(
                self.noun, f"must be one of {self.range_text}" if self.choices else "must be text", value
            )
        return value

    def _numbers(self, value: Any) -> tuple[float, ...]:
        if len(items := items_of(value)) not in (self.count or len(items), 1 if self.takes_one else None):
            raise WrongType(self.noun, f"needs {self.count} numbers", value)
        return tuple(map(self._number, items))

    def _number(self, value: Any) -> float:
        value = value.tolist() if hasattr(value, "tolist") else value  # numpy's numbers.
        if not isinstance(value, int | float) or (self.whole and value % 1 != 0):
            raise WrongType(self.noun, f"must be a {'whole ' * self.whole}number", value)
        if abs(value) > sys.float_info.max:  # Python's whole numbers have no end.
            value = math.inf if value > 0 else -math.inf
        low, high = self.limits or (-math.inf, math.inf)
        if self.limits and not (low <= value <= high and (value > 0 or not self.positive)):
            raise ArborviewError(f"{self.noun} must be {self.range_text}, not {value:g}")
        (require_positive if self.positive else require_finite)(self.noun, value)
        return int(value) if self.whole else float(value)


def option(default: Any, label: str, help: str, **details: Any) -> Any:
    """Declare a field. `details` are those of `Option`, and a `default` of MISSING makes it required."""
    usual: dict[str, Any] = {"default_factory": dict} if default == {} else {"default": default}
    return field(**usual, metadata={"option": Option(label, help, **details)})


class Options:
    """The base of a frozen dataclass whose options are checked when it is made."""

    def __post_init__(self) -> None:
        for own in options_of(type(self)).values():  # type: ignore[arg-type]
            if (value := getattr(self, own.name)) is not own.default:
                with naming(own.name):
                    object.__setattr__(self, own.name, own.checked(value))


@contextmanager
def naming(argument: str) -> Iterator[None]:
    """An error of type also names the argument, where it would speak only of the option's label."""
    try:
        yield
    except WrongType as error:
        raise ArborviewError(f"{argument}: {error}") from None


@cache
def options_of(settings: Any) -> dict[str, Option]:
    """By name, in the order of the fields."""
    # A subclass may change a default without declaring the option again.
    declared = {
        name: own.metadata["option"]
        for base in reversed(settings.__mro__)
        for name, own in vars(base).get("__dataclass_fields__", {}).items()
        if own.metadata
    }
    return {own.name: _completed(declared[own.name], own) for own in fields(settings) if own.name in declared}


def values_of(settings: Any, kind: Any = None) -> dict[str, Any]:
    """A dataclass's fields, or only those that it inherits from `kind`."""
    return {own.name: getattr(settings, own.name) for own in fields(kind or settings)}


def part_of(whole: object, kind: type[T]) -> T:
    return built(kind, values_of(whole))


def changed(settings: T, arguments: Mapping[str, Any]) -> T:
    """With those of a function's `arguments` that are its fields. None leaves a field as it is."""
    given = {name: arguments[name] for name in values_of(settings) if arguments.get(name) is not None}
    return replace(settings, **given)  # type: ignore[type-var]


def built(kind: type[T], arguments: Mapping[str, Any]) -> T:
    """From those of a function's `arguments` that are its fields."""
    return kind(**{own.name: arguments[own.name] for own in fields(kind) if own.name in arguments})  # type: ignore[arg-type]


def documented(*settings: type) -> Callable[[T], T]:
    """Add the options' help to the docstring of a function that takes them, or of their own class."""

    def decorate(owner: Any) -> Any:
        taken = inspect.signature(owner).parameters
        lines = [
            f"{own.name}: {own.description}" + f" Choices: {', '.join(own.choices)}." * bool(own.choices)
            for kind in settings or [owner]
            for own in options_of(kind).values()
            if own.name in taken
        ]
        wrapped = (textwrap.fill(line, 100, subsequent_indent="    ") for line in lines)
        owner.__doc__ = "\n".join([inspect.cleandoc(owner.__doc__ or ""), "", *wrapped])
        return owner

    return decorate


def as_text(value: object) -> str:
    """A number may stand for its digits, as in a title or a name."""
    if isinstance(value, bool) or not isinstance(value, str | Real):
        raise WrongType("it", "must be text", value)
    return str(value)


def names_of(value: Any) -> tuple[str, ...]:
    """From one name or number, or any collection of them."""
    return tuple(map(str, sorted(value) if isinstance(value, set | frozenset) else items_of(value)))


def items_of(value: Any) -> list[Any]:
    """From an array, any other collection, or a lone item."""
    value = value.tolist() if hasattr(value, "tolist") else value
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str | bytes) else [value]


def _completed(declared: Option, own: Any) -> Option:
    suffix = next(filter(own.name.endswith, _UNITS), "")
    shape, word = _shape_of(own.type), own.name.removesuffix(suffix).replace("_", "-")
    unit, metavar = _UNITS.get(suffix, ("", {"number": "FACTOR"}.get(shape["kind"], "NAME")))
    metavar = "X,Y,Z" if shape["count"] == 3 else "N" if shape["whole"] else metavar
    metavar += f"[,{metavar}...]" * (shape["kind"] == "numbers" and not shape["count"])
    return replace(
        declared,
        name=own.name,
        default=own.default if own.default_factory is MISSING else own.default_factory(),
        unit=unit,
        repeatable=declared.repeatable or shape["kind"] in ("rows", "names", "pairs"),
        flag=declared.flag or f"--{word}" + f"/--no-{word}" * (own.default is True),
        metavar=declared.metavar or metavar,
        noun=declared.noun or "the " + re.sub(r"^[A-Z](?=[a-z])", lambda x: x[0].lower(), declared.label),
        **shape,
    )


def _shape_of(annotation: Any) -> dict[str, Any]:
    members = get_args(annotation) if isinstance(annotation, UnionType) else [annotation]
    *others, last = (x for x in members if x is not NoneType)
    last = str if str in others and last == tuple[tuple[str, ...], ...] else last  # Text, or its words.
    items = get_args(last)
    if get_origin(last) is tuple and get_origin(items[0]) is tuple:
        kind, items = "rows", get_args(items[0])
    elif get_origin(last) is tuple:
        kind = "numbers" if items[0] in (int, float) else "names"
    else:
        kind = "pairs" if items else {bool: "switch", str: "text"}.get((*others, last)[0], "number")
    count = len(items) if kind in ("numbers", "rows") and ... not in items else 0
    whole = kind != "text" and (*items, last)[0] is int
    return {"kind": kind, "count": count, "whole": whole, "takes_one": float in others}
