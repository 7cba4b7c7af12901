"""Groups of options: the flags that follow from `option` fields, and dataclasses of shared flags."""

import dataclasses
import functools
import inspect
from collections.abc import Callable, Collection, Iterator
from typing import Annotated, Any, Literal

import typer

from arborview.cli.console import complain
from arborview.cli.options import parsing
from arborview.cli.options.patterns import with_patterns_expanded
from arborview.errors import ArborviewError
from arborview.options import Option, options_of
from arborview.system.atomic_write import guarding_inputs

Typed = dict[str, Any]
"""The options that the user typed, checked, by the names of their fields."""
UNNAMED = "\0"
"""Starts the key of a pair that was typed without one. No argument of a command can hold it."""


class Flags:
    """As in `Annotated[Typed, Flags(Camera)]`, it gives a command a flag for each of the classes' options."""

    def __init__(self, *settings: Any, only: Collection[str] = (), without: Collection[str] = ()) -> None:
        self.options: dict[str, Option] = {}
        for name, own in (item for kind in settings for item in options_of(kind).items()):
            if name not in without and name in (only or [name]):
                # The models share options, each with a default of its own.
                owners = {k: options_of(k)[name].default_text for k in settings if name in options_of(k)}
                if len(set(owners.values())) > 1:
                    each = ", ".join(f"{text} in {kind.name}" for kind, text in owners.items())
                    own = dataclasses.replace(own, help=f"{own.help} Default: {each}.")
                else:
                    own = dataclasses.replace(own, help=own.description)
                self.options[name] = own
                parsing.FLAG_UNITS[own.flag] = own.unit
                if " " in own.metavar:
                    parsing.PAIR_FLAGS.add(own.flag)

    def parameters(self) -> Iterator[inspect.Parameter]:
        for own in self.options.values():
            kind, metavar = _type_of(own)
            text = own.help + " Repeatable." * own.repeatable
            info = typer.Option(
                own.flag, metavar=metavar, help=text, rich_help_panel=own.group or "Simulation"
            )
            yield inspect.Parameter(
                _key(own),
                inspect.Parameter.KEYWORD_ONLY,
                default=None,
                annotation=Annotated[kind | None, info],
            )

    def gathered(self, arguments: dict[str, Any]) -> Typed:
        given = {name: arguments[_key(own)] for name, own in self.options.items()}
        return {name: _parsed(self.options[name], x) for name, x in given.items() if x not in (None, [])}


def _flag_of(own: Option) -> str:
    return own.flag.partition("/")[0]


def warn_of_idle(typed: Typed, settings: Collection[Any]) -> None:
    """Of the typed options that have no effect in any of the `settings`, since their `needs` are not met."""
    known = {name: own for each in settings for name, own in options_of(each.__class__).items()}
    for own in filter(None, map(known.get, typed)):
        if own.needs and not any(own.applies(each) for each in settings if hasattr(each, own.name)):
            needed = f"{known[own.needs[0]].flag} {' or '.join(own.needs[1])}"
            complain("warning", f"without {needed} there is no use for {own.flag}")


def with_option_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show typer each group as its flags, and gather them again for the call."""

    @functools.wraps(command)
    def expanded(**arguments: Any) -> None:
        with guarding_inputs():
            _called(command, arguments)

    parameters = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in _flattened(command)]
    expanded.__dict__["__signature__"] = inspect.Signature(parameters)
    expanded.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return expanded


def _group_of(parameter: inspect.Parameter) -> Any:
    group = getattr(parameter.annotation, "__metadata__", [parameter.annotation])[0]
    return group if isinstance(group, Flags) or dataclasses.is_dataclass(group) else None


def _flattened(function: Any) -> Iterator[inspect.Parameter]:
    for parameter in inspect.signature(function).parameters.values():
        group = _group_of(parameter)
        yield from (
            group.parameters() if isinstance(group, Flags) else _flattened(group) if group else [parameter]
        )


def _called(function: Any, arguments: dict[str, Any]) -> Any:
    def value(parameter: inspect.Parameter) -> Any:
        if isinstance(group := _group_of(parameter), Flags):
            return group.gathered(arguments)
        return _called(group, arguments) if group else with_patterns_expanded(arguments[parameter.name])

    return function(**{name: value(own) for name, own in inspect.signature(function).parameters.items()})


def _key(own: Option) -> str:
    return _flag_of(own).removeprefix("--").replace("-", "_")


def _type_of(own: Option) -> tuple[Any, str | None]:
    if own.kind == "switch" or "/" in own.flag:
        return bool, None
    if own.kind == "text" and own.choices:
        return Literal[tuple(own.choices)], None
    if own.kind == "number":
        return int if own.whole else float, own.metavar
    return tuple[float, float] if " " in own.metavar else list[str] if own.repeatable else str, own.metavar


def _parsed(own: Option, value: Any) -> Any:
    flag = _flag_of(own)
    if isinstance(value, bool) and own.choices:
        value = list(own.choices)[value]
    elif own.metavar == "XxYxZ":
        value = parsing.sizes(flag, value, "8x2x4")
    elif own.kind == "numbers" and not isinstance(value, tuple) and value not in own.choices:
        text = ",".join(value) if own.repeatable else value
        value = parsing.size(text) if own.whole else parsing.numbers(flag, text, own.count or None)
    elif own.kind == "rows":
        value = [parsing.numbers(flag, text, own.count) for text in value]
    elif own.kind == "names" and "[," in own.metavar:
        value = parsing.words(*value)
    elif own.kind == "pairs":
        if own.metavar.startswith("["):
            items = [x for text in value for x in ([text] if "=" in text else parsing.words(text))]
            value = [text if "=" in text else f"{UNNAMED}{n}={text}" for n, text in enumerate(items)]
        if not all("=" in text for text in value):
            raise ArborviewError(f"{flag} takes {own.metavar}")
        value = dict(text.rsplit("=", 1) for text in value)
    try:
        return own.checked(value)
    except ArborviewError as error:
        raise ArborviewError(f"{flag}: {error}") from None
