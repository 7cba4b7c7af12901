"""Options that several commands share, declared once as the fields of a dataclass."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from typing import Any

import typer

from arborview.system.atomic_write import guarding_inputs


class Given(frozenset[str]):
    """A command's parameter of this type gets the names of the options that the user typed."""


def with_option_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show typer each dataclass parameter as its fields, and gather them again for the call."""
    parameters: list[inspect.Parameter] = []
    groups: dict[str, Any] = {}
    given = None
    for parameter in inspect.signature(command).parameters.values():
        if parameter.annotation is Given:
            given = parameter.name
            parameters.append(parameter.replace(annotation=typer.Context))
        elif isinstance(parameter.annotation, type) and dataclasses.is_dataclass(parameter.annotation):
            groups[parameter.name] = parameter.annotation
            parameters += inspect.signature(parameter.annotation).parameters.values()
        else:
            parameters.append(parameter)

    @functools.wraps(command)
    def expanded(**options: Any) -> None:
        if given is not None:
            sources = {name: options[given].get_parameter_source(name) for name in options if name != given}
            options[given] = Given(name for name, source in sources.items() if source.name == "COMMANDLINE")
        for name, group in groups.items():
            options[name] = group(
                **{field.name: options.pop(field.name) for field in dataclasses.fields(group)}
            )
        with guarding_inputs():
            command(**options)

    keywords = [parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY) for parameter in parameters]
    expanded.__dict__["__signature__"] = inspect.Signature(keywords)
    expanded.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return expanded
