"""Versioned TOML files that people edit by hand, read into dataclasses. Nothing in them is ever run."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import msgspec
from msgspec import inspect

from arborview.errors import ArborviewError, suggestion
from arborview.formats.text import read_text

T = TypeVar("T")

_PLAIN_TYPES = {
    "`str`": "text in quotes",
    "`int`": "a whole number",
    "`float`": "a number",
    "`bool`": "true or false",
    "`array`": "a list",
    "`object`": "a table",
}


@dataclass(frozen=True)
class FileKind:
    """A file says which kind it is with the keys `format` and `version`."""

    name: str
    version: int


def read_settings(path: Path, kind: FileKind, schema: type[T]) -> T:
    """The file as a `schema`. Keys that it leaves out take their defaults."""
    return convert_settings(read_toml(path, kind), schema, str(path))


def read_toml(path: Path, kind: FileKind) -> dict[str, Any]:
    """The file's keys, less `format` and `version`, which are checked."""
    file = str(path)
    try:
        content = tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        place = re.search(r" \(at line (\d+), column \d+\)", str(error))
        cause = f"this is not valid TOML: {str(error).partition(' (at ')[0]}"
        raise ArborviewError(cause, file, int(place[1]) if place else None) from None
    except RecursionError:
        raise ArborviewError("its lists or tables are nested too deeply", file) from None
    name, version = content.pop("format", kind.name), content.pop("version", None)
    if name != kind.name:
        raise ArborviewError(f"its format is {name!r}, but {kind.name!r} is needed here", file)
    if type(version) is not int or version < 1:
        raise ArborviewError(f"it must start with its version: version = {kind.version}", file)
    if version > kind.version:
        cause = f"it has version {version}, and this Arborview reads up to {kind.version}; upgrade Arborview"
        raise ArborviewError(cause, file)
    return content


def convert_settings(content: Mapping[str, Any], schema: type[T], file: str | None) -> T:
    _refuse_unknown_keys(content, inspect.type_info(schema), "", file)
    try:
        return msgspec.convert(content, schema)
    except msgspec.ValidationError as error:
        raise ArborviewError(_in_plain_words(str(error)), file) from None
    except ArborviewError as error:
        raise error if error.file else ArborviewError(str(error), file) from None


def settings_text(settings: object, kind: FileKind, comment: str = "") -> str:
    """A dataclass or a mapping as TOML. Fields that are None are left out."""
    import tomli_w

    content = _without_none(msgspec.to_builtins(settings, enc_hook=lambda number: number.tolist()))
    text = tomli_w.dumps({"format": kind.name, "version": kind.version, **content})
    # Short lists of numbers read better on one line.
    text = re.sub(
        r"= \[\n((?: +[-+.\deinfa]+,\n){1,8}) *\]",
        lambda match: f"= [{' '.join(match[1].split()).rstrip(',')}]",
        text,
    )
    return "".join(f"# {line}\n" for line in comment.splitlines()) + text


def _without_none(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_none(item) for key, item in value.items() if item is not None}
    return [_without_none(item) for item in value] if isinstance(value, list | tuple) else value


def _refuse_unknown_keys(value: Any, expected: inspect.Type, place: str, file: str | None) -> None:
    if isinstance(expected, inspect.UnionType):
        for option in expected.types:
            _refuse_unknown_keys(value, option, place, file)
    elif isinstance(expected, inspect.CollectionType) and isinstance(value, list):
        for number, item in enumerate(value, 1):
            _refuse_unknown_keys(item, expected.item_type, f"{place}[{number}]", file)
    elif isinstance(expected, inspect.DataclassType) and isinstance(value, Mapping):
        fields = {field.name: field.type for field in expected.fields}
        for key, item in value.items():
            path = f"{place}.{key}".lstrip(".")
            if key not in fields:
                hint = suggestion(key, fields) or f"; the keys here are {', '.join(fields)}"
                raise ArborviewError(f"there is no key {path!r}{hint}", file)
            _refuse_unknown_keys(item, fields[key], path, file)


def _in_plain_words(complaint: str) -> str:
    cause, _, place = complaint.partition(" - at `$")
    # People count tables from 1.
    place = re.sub(r"\[(\d+)\]", lambda match: f"[{int(match[1]) + 1}]", place.strip(".`"))
    cause = re.sub(
        r"`[\w| ]+`",
        lambda match: " or ".join(
            _PLAIN_TYPES.get(f"`{name}`", repr(name))
            for name in match[0][1:-1].split(" | ")
            if name != "null"
        ),
        cause.replace("Object missing required field", "it needs the key"),
    )
    cause = cause[0].lower() + cause[1:]
    return f"{place}: {cause}" if place else cause
