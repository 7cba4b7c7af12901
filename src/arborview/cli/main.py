"""The `arborview` command: its list of commands, and how it ends."""

import gc
import signal
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated, NoReturn

import typer

from arborview.cli.console import complain
from arborview.cli.options.groups import with_option_groups
from arborview.cli.options.parsing import in_plain_words, with_pairs_split
from arborview.cli.options.workers import with_workers
from arborview.cli.streams import flush_output, prepare_streams
from arborview.errors import ArborviewError

_INTERRUPTED = 130

# Each is the function, or the group `app`, of the module of that name in `commands`.
_COMMANDS = (
    *("demo", "movie", "render", "view", "simulate", "compare-models", "contacts", "info", "check", "edit"),
    *("measure", "plot", "convert", "reproduce", "doctor", "columns", "grow"),
)
_WITHOUT_WORKERS = ("view", "edit", "plot", "doctor")


def _app(word: str = "") -> typer.Typer:
    """With only the command that `word` names, if it names one, since preparing them all is slow."""
    app = typer.Typer(add_completion=False, context_settings={"help_option_names": ["-h", "--help"]})
    app.callback()(_root)
    for name in [word] if word in _COMMANDS else () if word == "--version" else _COMMANDS:
        module = import_module(f"arborview.cli.commands.{(function := name.replace('-', '_'))}")
        if hasattr(module, "app"):
            app.add_typer(module.app, name=name)
        else:
            command = getattr(module, function)
            app.command(name)(
                with_option_groups(command if name in _WITHOUT_WORKERS else with_workers(command))
            )
    return app


def __getattr__(name: str) -> typer.Typer:
    if name != "app":
        raise AttributeError(name)
    return _app()


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"arborview {version('arborview')}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", help="Print the version.", callback=_print_version, is_eager=True)
    ] = False,
) -> None:
    """Activation movies, figures and arrival times from traced axons."""


def run(arguments: Sequence[str]) -> int:
    """The exit status. A user's mistake becomes one line on standard error."""
    notes: Sequence[str] = ()
    try:
        status = typer.main.get_command(_app(*arguments[:1])).main(
            with_pairs_split(arguments or ["--help"]), prog_name="arborview", standalone_mode=False
        )
    except ArborviewError as error:
        complain("error", _with_notes(error, error))
        return 1
    except typer.TyperException as error:
        complain("error", in_plain_words(error))
        return error.exit_code
    except OSError as error:  # Such as a folder that may not be listed, or no room for the compiler's cache.
        complain("error", ArborviewError(error.strerror or str(error), error.filename))
        return 1
    except MemoryError as error:
        complain("error", _with_notes("out of memory; try fewer files or a smaller size", error))
        return 1
    except (KeyboardInterrupt, typer.Abort) as error:
        status, notes = _INTERRUPTED, getattr(error.__cause__, "__notes__", ())
    if status == _INTERRUPTED:
        complain("error", "; ".join(["interrupted", *(notes or ["no partial output was kept"])]))
    return int(status or 0)


def _with_notes(message: object, error: BaseException) -> str:
    """A movie that fails notes there how to go on."""
    return "; ".join([str(message), *getattr(error, "__notes__", ())])


def main() -> NoReturn:
    # A batch scheduler's SIGTERM, a closed terminal and Windows' Ctrl-Break must clean up as Ctrl-C does.
    for name in ("SIGTERM", "SIGHUP", "SIGBREAK"):
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) != signal.SIG_IGN:
            signal.signal(getattr(signal, name), signal.default_int_handler)
    prepare_streams()
    # numba and VisPy make very many lasting objects. Searching them for garbage while they load, and again
    # at the exit, would add a third to a short command.
    gc.set_threshold(*gc.get_threshold()[:2], 100)
    status = flush_output(run(sys.argv[1:]))
    gc.freeze()
    sys.exit(status)
