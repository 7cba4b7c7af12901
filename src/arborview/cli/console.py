"""What goes to standard error: notices, errors and the progress bar."""

import sys
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from arborview.errors import Notice

_MOST_OF_A_KIND = 5
_NOTES: tuple[str, ...] = (
    "virtual-nodes",
    "simulated-nodes",
    "assumed",
    "resumed",
    "thumbnail",
    "axon-stub",
    "turned-view",
)
_NOTES += ("unlit-frames", "unlabelled-bar")
"""These only say how something is done."""


def complain(severity: str, message: object) -> None:
    """Plain print, because file names must not be read as markup or wrapped."""
    print(f"{severity}: {' '.join(str(message).splitlines())}", file=sys.stderr)


def tell(notices: Iterable[Notice]) -> None:
    for notice in notices:
        complain("note" if notice.code in _NOTES else "warning", notice)


def report(notices: Iterable[Notice]) -> None:
    seen = Counter[str]()
    for notice in notices:
        seen[notice.code] += 1
        if seen[notice.code] <= _MOST_OF_A_KIND:
            tell([notice])
    for code, count in seen.items():
        if count > _MOST_OF_A_KIND:
            complain("warning", f"and {count - _MOST_OF_A_KIND:,} more of the kind {code!r}")


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[int, int], None]]:
    """It appears with the first step, so that an early error stands alone."""
    from rich import progress
    from rich.console import Console

    columns = (progress.BarColumn(), progress.MofNCompleteColumn(), progress.TimeRemainingColumn(True, True))
    bar = progress.Progress(label, *columns, console=Console(stderr=True), redirect_stdout=False)
    task = bar.add_task(label)

    def advance(done: int, total: int) -> None:
        bar.update(task, completed=done, total=total)
        bar.start()

    try:
        yield advance
    finally:
        if bar.live.is_started:
            bar.stop()
