"""--jobs and --scheduler, for any command."""

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any

import typer

from arborview.system.workers.session import WAIT_S, cluster

_option = functools.partial(typer.Option, rich_help_panel="Workers")


@dataclass(frozen=True)
class _Workers:
    jobs: Annotated[int | None, _option(metavar="N", help="Share the work among N processes here.")] = None
    scheduler: Annotated[
        str | None, _option(metavar="ADDRESS", help="Or use a Dask scheduler that you trust, or its file.")
    ] = None
    wait_for_workers: Annotated[
        float, _option(metavar="SECONDS", help="Give up after so long without any worker.")
    ] = WAIT_S


def with_workers(command: Callable[..., None]) -> Callable[..., None]:
    """Run the command within `cluster`. Apply `with_option_groups` to the result."""

    @functools.wraps(command)
    def spread_out(*, workers: _Workers, **options: Any) -> None:
        try:
            with cluster(jobs=workers.jobs, scheduler=workers.scheduler, wait_s=workers.wait_for_workers):
                command(**options)
        except KeyboardInterrupt as interrupt:  # Typer would drop it, and with it the note on how to go on.
            raise typer.Abort from interrupt

    added = inspect.Parameter("workers", inspect.Parameter.KEYWORD_ONLY, annotation=_Workers)
    parameters = [*inspect.signature(command).parameters.values(), added]
    spread_out.__dict__["__signature__"] = inspect.Signature(parameters)
    return spread_out
