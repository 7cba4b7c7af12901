"""The `arborview` command: its list of commands, and how it ends."""

import io
import signal
import sys
from collections.abc import Sequence
from typing import Annotated, NoReturn

import typer

from arborview.cli import (
    check,
    columns,
    columns_movie,
    compare_models,
    contacts,
    convert,
    demo,
    doctor,
    edit,
    grow,
    info,
    measure,
    movie,
    plot,
    render,
    reproduce,
    simulate,
)
from arborview.cli.console import complain
from arborview.cli.option_groups import with_option_groups
from arborview.cli.parsing import with_pairs_split
from arborview.errors import ArborviewError

_INTERRUPTED = 130

app = typer.Typer(add_completion=False, context_settings={"help_option_names": ["-h", "--help"]})
for command in (
    demo.demo,
    movie.movie,
    render.render,
    simulate.simulate,
    compare_models.compare_models,
    contacts.contacts,
    info.info,
    check.check,
    edit.edit,
    measure.measure,
    plot.plot,
    convert.convert,
    reproduce.reproduce,
    doctor.doctor,
):
    app.command()(with_option_groups(command))
columns.app.command()(with_option_groups(columns_movie.movie))
app.add_typer(columns.app, name="columns")
app.add_typer(grow.app, name="grow")


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"arborview {version('arborview')}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_print_version, is_eager=True)
    ] = False,
) -> None:
    """Activation movies, figures and arrival times from traced axons."""


def run(arguments: Sequence[str]) -> int:
    """The exit status. A user's mistake becomes one line on standard error."""
    try:
        status = typer.main.get_command(app).main(
            with_pairs_split(arguments or ["--help"]), prog_name="arborview", standalone_mode=False
        )
    except ArborviewError as error:
        complain("error", error)
        return 1
    except typer.TyperException as error:
        complain("error", error.format_message())
        return error.exit_code
    except OSError as error:  # Such as a folder that may not be listed, or no room for the compiler's cache.
        complain("error", ArborviewError(error.strerror or str(error), error.filename))
        return 1
    except MemoryError:
        complain("error", "out of memory; try fewer files or a smaller size")
        return 1
    except (KeyboardInterrupt, typer.Abort):
        status = _INTERRUPTED
    if status == _INTERRUPTED:
        complain("error", "interrupted; no partial output was kept")
    return int(status or 0)


def main() -> NoReturn:
    # A batch scheduler's SIGTERM and a closed terminal must clean up as Ctrl-C does.
    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) != signal.SIG_IGN:
            signal.signal(getattr(signal, name), signal.default_int_handler)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    sys.exit(run(sys.argv[1:]))
