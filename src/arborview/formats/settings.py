"""Versioned TOML files that people edit by hand, read into dataclasses. Nothing in them is ever run."""

import re
import textwrap
import tomllib
from collections.abc import Mapping
from dataclasses import MISSING, dataclass, fields, is_dataclass
from pathlib import Path
from typing import Any, TypeVar

import msgspec
from msgspec import inspect

from arborview.errors import ArborviewError, suggestion

T = TypeVar("T")

_LINE_WIDTH = 90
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
    earlier_defaults: Mapping[int, Mapping[str, Any]] | None = None
    """By version, the top keys whose defaults have changed since."""


def read_settings(path: Path, kind: FileKind, schema: type[T]) -> T:
    """The file as a `schema`. Keys that it leaves out take their defaults. A field `version` gets its own."""
    from arborview.formats.text import read_text  # It needs numpy, which the command's help does not.

    file, (text, guesses) = str(path), read_text(path)
    try:
        content = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        place = re.search(r" \(at line (\d+), column \d+\)", str(error))
        cause = f"this is not valid TOML: {str(error).partition(' (at ')[0]}"
        line = int(place[1]) if place else None
        if line and re.search(r'"[^"]*\w:?\\\w', text.split("\n")[line - 1]):
            cause += "; write a path with / for \\, or in single quotes"
        raise ArborviewError(cause, file, line) from None
    except RecursionError:
        raise ArborviewError("its lists or tables are nested too deeply", file) from None
    if guesses and not repr(content).isascii():
        raise ArborviewError("its names may be garbled, since it is not in UTF-8; save it as that", file)
    name, version = content.pop("format", kind.name), content.pop("version", None)
    if name != kind.name:
        raise ArborviewError(f"its format is {name!r}, but {kind.name!r} is needed here", file)
    if type(version) is not int or version < 1:
        raise ArborviewError(f"it must start with its version: version = {kind.version}", file)
    if version > kind.version:
        cause = f"it has version {version}, and this Arborview reads up to {kind.version}; upgrade Arborview"
        raise ArborviewError(cause, file)
    content = {**(kind.earlier_defaults or {}).get(version, {}), **content}
    return convert_settings(
        content | {"version": version} if hasattr(schema, "version") else content, schema, file
    )


def peek_settings(path: Path) -> dict[str, Any]:
    """Unchecked, to tell which kind of file it is. Empty where `read_settings` will say what is wrong."""
    from arborview.formats.text import read_text

    try:
        return tomllib.loads(read_text(path)[0])
    except (ArborviewError, tomllib.TOMLDecodeError, RecursionError):
        return {}


def convert_settings(content: Mapping[str, Any], schema: type[T], file: str | None) -> T:
    content = _fitted(content, inspect.type_info(schema), "", file)
    try:
        return msgspec.convert(content, schema)
    except msgspec.ValidationError as error:
        raise ArborviewError(_in_plain_words(str(error)), file) from None
    except ArborviewError as error:
        place = _place_of_fault(content, inspect.type_info(schema), "")
        raise error if error.file else ArborviewError(f"{place}: " * bool(place) + str(error), file) from None


def settings_text(settings: object, kind: FileKind, comment: str = "") -> str:
    """A dataclass or a mapping as TOML. Fields that are None are left out."""
    import tomli_w

    content = _without_none(msgspec.to_builtins(settings, enc_hook=lambda number: number.tolist()))
    lists = {
        key: rows
        for key, rows in content.items()
        if isinstance(rows, list) and rows and isinstance(rows[0], dict)
    }
    others = {key: value for key, value in content.items() if key not in lists}
    text = tomli_w.dumps({"format": kind.name, "version": kind.version, **others})
    # A table of its own for each row is easier to add a key to than a row in braces.
    for key, row in ((key, row) for key, rows in lists.items() for row in rows):
        text += f"\n[[{key}]]\n" + tomli_w.dumps({key: row}).removeprefix(f"[{key}]\n")
    text = re.sub(r'= \[\n((?: +"[^"\n]{0,24}",\n){1,4}) *\]', _short_list, text)
    text = re.sub(r"= \[\n((?: +[-+.\deinfa]+,\n)+) *\]", _compact_list, text)
    return "".join(f"# {line}\n" for line in comment.splitlines()) + text


def _short_list(words: re.Match[str]) -> str:
    return f"= [{' '.join(map(str.strip, words[1].split(chr(10)))).rstrip(', ')}]"


def _compact_list(numbers: re.Match[str]) -> str:
    """A number a line is hard to read."""
    lines = textwrap.wrap(" ".join(numbers[1].split()).rstrip(","), _LINE_WIDTH, break_on_hyphens=False)
    return (
        f"= [{lines[0]}]" if len(lines) == 1 else "= [\n" + "".join(f"    {line}\n" for line in lines) + "]"
    )


def changed_values(settings: Any) -> Any:
    """A dataclass as a mapping of only the fields that differ from their defaults, at any depth."""
    if hasattr(settings, "tolist"):  # numpy's numbers and arrays.
        return settings.tolist()
    if isinstance(settings, list | tuple):
        return [changed_values(item) for item in settings]
    if not is_dataclass(settings):
        return settings
    changed = {}
    for field in fields(settings):
        usual = field.default if field.default_factory is MISSING else field.default_factory()
        value = changed_values(getattr(settings, field.name))
        value = bool(value) if isinstance(usual, bool) else value
        if value != changed_values(usual):
            changed[field.name] = value
    return changed


def _without_none(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _without_none(item) for key, item in value.items() if item is not None}
    return [_without_none(item) for item in value] if isinstance(value, list | tuple) else value


def _fitted(value: Any, expected: inspect.Type, place: str, file: str | None) -> Any:
    """With unknown keys refused, a lone item as a list of one, and a number among names as a name."""
    if isinstance(expected, inspect.UnionType):
        for option in expected.types:
            if isinstance(value, list if isinstance(option, inspect.CollectionType) else Mapping):
                value = _fitted(value, option, place, file)
    elif isinstance(expected, inspect.CollectionType):
        kind = expected.item_type
        is_one_place = isinstance(kind, inspect.TupleType) and value and not isinstance(_first(value), list)
        items = value if isinstance(value, list | tuple) and not is_one_place else [value]
        if isinstance(kind, inspect.StrType):
            return [str(item) if type(item) is int else item for item in items]
        return [_fitted(item, kind, f"{place}[{number}]", file) for number, item in enumerate(items, 1)]
    elif isinstance(expected, inspect.DataclassType) and isinstance(value, Mapping):
        types = {field.name: field.type for field in expected.fields}
        paths = {key: f"{place}.{key}".lstrip(".") for key in value}
        for key in (key for key in value if key not in types):
            hint = suggestion(key, types) or f"; the keys here are {', '.join(types)}"
            raise ArborviewError(f"there is no key {paths[key]!r}{hint}", file)
        return {key: _fitted(item, types[key], paths[key], file) for key, item in value.items()}
    return value


def _first(value: Any) -> Any:
    item = value[0] if isinstance(value, list | tuple) else value
    return list(item) if isinstance(item, tuple) else item


def _place_of_fault(value: Any, expected: inspect.Type, place: str) -> str | None:
    """The innermost table that its dataclass refuses, and the key in it without which it would not."""
    if isinstance(expected, inspect.UnionType):
        inner = [(value, option, place) for option in expected.types]
    elif isinstance(expected, inspect.CollectionType) and isinstance(value, list):
        inner = [(item, expected.item_type, f"{place}[{number}]") for number, item in enumerate(value, 1)]
    elif isinstance(expected, inspect.DataclassType) and isinstance(value, Mapping):
        if not _is_refused(value, expected.cls):
            return None
        inner = [(value[f.name], f.type, f"{place}.{f.name}") for f in expected.fields if f.name in value]
    else:
        return None
    found = next(filter(None, (_place_of_fault(*child) for child in inner)), None)
    if found or not isinstance(expected, inspect.DataclassType):
        return found
    keys = [key for key in value if not _is_refused({k: value[k] for k in value if k != key}, expected.cls)]
    return f"{place}.{keys[-1]}".lstrip(".") if keys else place.lstrip(".")


def _is_refused(table: Mapping[str, Any], schema: type) -> bool:
    try:
        msgspec.convert(table, schema)
    except (ArborviewError, msgspec.ValidationError):
        return True
    return False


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
