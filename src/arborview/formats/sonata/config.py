"""SONATA's configs. They are only data: no template, mechanism or script that they name is opened."""

import json
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from arborview.errors import ArborviewError, suggestion
from arborview.formats.recognition import recognise, start_of
from arborview.formats.text import read_text

T = TypeVar("T")

_VARIABLE = re.compile(r"\$\{(\w+)\}|\$(\w+)")
_LONGEST_PATH, _LONGEST_NAME = 2048, 255
_JSON_TYPES: dict[type, str] = {str: "text", dict: "an object, in { }", list: "a list, in [ ]"}
_CELL_REPORTS = ("membrane_report", "multimeter_report", "compartment", "compartment_set", "summation")


def is_sonata_config(path: Path) -> bool:
    """By the start of its content."""
    return path.is_file() and recognise(start_of(path), path) == "sonata"


def read_json(path: Path) -> dict[str, Any]:
    try:
        content = json.loads(read_text(path)[0])
    except json.JSONDecodeError as error:
        raise ArborviewError(f"this is not valid JSON: {error.msg}", str(path), error.lineno) from None
    except (RecursionError, ValueError):
        raise ArborviewError("this JSON is nested too deep, or has too long a number", str(path)) from None
    if not isinstance(content, dict):
        raise ArborviewError("a SONATA file of JSON holds one object, in { }", str(path))
    return content


@dataclass(frozen=True)
class ConfigPart:
    """An object in a config, with what it takes to follow its paths."""

    file: Path
    content: Mapping[str, Any]
    manifest: Mapping[str, Any]

    def get(self, key: str, kind: type[T]) -> T:
        """Empty where it is absent or null."""
        value = self.content.get(key)
        if value is not None and not isinstance(value, kind):
            raise self.error(f'"{key}" must be {_JSON_TYPES[kind]}')
        return value or kind()

    def part(self, key: str) -> "ConfigPart":
        return ConfigPart(self.file, self.get(key, dict), self.manifest)

    def parts(self, key: str) -> list["ConfigPart"]:
        if not all(isinstance(item, dict) for item in self.get(key, list)):
            raise self.error(f'each entry of "{key}" must be {_JSON_TYPES[dict]}')
        return [ConfigPart(self.file, item, self.manifest) for item in self.get(key, list)]

    def path(self, key: str, default: str = "") -> Path | None:
        text = self.get(key, str) or default
        return Path(os.path.normpath(self.file.parent / self.expanded(text))) if text else None

    def existing(self, key: str, default: str = "") -> Path | None:
        path = self.path(key, default)
        if path is not None and not path.is_file():
            raise self.error(f'its "{key}" is missing: there is no file {path}{similar_file(path)}')
        return path

    def expanded(self, text: str, within: tuple[str, ...] = ()) -> str:
        """With the manifest's variables and BMTK's own filled in."""
        own = {"configdir": self.file.parent.absolute(), "workingdir": Path.cwd(), "configfname": self.file}

        def value_of(match: re.Match[str]) -> str:
            name = match[1] or match[2]
            if name in within:
                raise self.error(f"in the manifest, ${name} is defined by itself")
            if name in own and name not in self.manifest:
                return str(own[name])
            if not isinstance(value := self.manifest.get(name), str):
                hint = suggestion(f"${name}", {f"${known}" for known in self.manifest} - {f"${name}"})
                raise self.error(f"the manifest gives no path for ${name}{hint}")
            return self.expanded(value, (*within, name))

        text = _VARIABLE.sub(value_of, text).replace("\\", "/")
        if len(text) > _LONGEST_PATH or max(map(len, text.split("/"))) > _LONGEST_NAME or "\0" in text:
            raise self.error(f"this is no path: {text[:60]!r}")
        return text

    def error(self, cause: str) -> ArborviewError:
        return ArborviewError(cause, str(self.file))


def similar_file(path: Path) -> str:
    """A clause on a missing file."""
    if not path.parent.is_dir():
        return ", nor its folder"
    return suggestion(path.name, (entry.name for entry in path.parent.iterdir()))


def _read(path: Path, inherited: Mapping[str, Any]) -> ConfigPart:
    content = read_json(path)
    manifest = ConfigPart(path, content, {}).get("manifest", dict)
    variables = {**inherited, **{key.strip("${}"): value for key, value in manifest.items()}}
    # PyNN writes the folder as it was typed, and a copied circuit may name one on another machine.
    base = variables.get("BASE_DIR")
    if isinstance(base, str) and "$" not in base and not (path.parent / base.replace("\\", "/")).is_dir():
        variables["BASE_DIR"] = "."
    return ConfigPart(path, content, variables)


@dataclass(frozen=True)
class Configs:
    """One file may be all three."""

    given: ConfigPart
    simulation: ConfigPart | None

    @classmethod
    def at(cls, path: Path) -> "Configs":
        given = _read(path, {})
        if isinstance(given.content.get("simulation"), str) and (named := given.existing("simulation")):
            return cls(given, _read(named, given.manifest))
        return cls(given, given if given.content.keys() & {"run", "output", "reports"} else None)

    def circuit(self) -> ConfigPart:
        for config in filter(None, (self.given, self.simulation)):
            if "networks" in config.content:
                return config
            if named := config.existing("network") or config.existing("circuit"):
                return _read(named, config.manifest)
        beside = self.given.file.with_name("circuit_config.json")
        if self.simulation is None or not beside.is_file():
            raise self.given.error('it has no "networks", and names no circuit config as its "network"')
        return _read(beside, {})


@dataclass(frozen=True)
class Outputs:
    """What a simulation writes, whether or not it has run."""

    spikes: Path | None = None
    reports: dict[str, Path] = field(default_factory=dict)
    """Those of somata and compartments, by name."""
    variables: dict[str, str] = field(default_factory=dict)
    """What each report records, such as v."""


def outputs_of(path: Path) -> Outputs:
    """A circuit config has none."""
    if (simulation := Configs.at(path).simulation) is None:
        return Outputs()
    output, listed = simulation.part("output"), simulation.part("reports")
    folder = output.path("output_dir", "output")
    assert folder is not None

    def placed(name: str) -> Path:
        """A name may be given with the output folder, or without."""
        text = output.expanded(name)
        whole = Path(os.path.normpath(simulation.file.parent / text))
        return whole if name.startswith("$") or ("/" in text and folder in whole.parents) else folder / text

    reports, variables = {}, {}
    for name in listed.content:
        report = listed.part(name)
        kind = report.get("module", str) or report.get("type", str) or "compartment"
        if kind in _CELL_REPORTS and report.content.get("enabled", True):
            file = report.get("file_name", str) or name
            reports[name] = placed(file if file.endswith((".h5", ".hdf5", ".hdf")) else f"{file}.h5")
            variable = report.content.get("variable_name")
            variables[name] = variable if isinstance(variable, str) and kind != "summation" else ""
    spikes = output.get("spikes_file", str) or output.get("spikes_file_csv", str) or "out.h5"
    return Outputs(placed(spikes), reports, variables)
