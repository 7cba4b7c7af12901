"""Forks with one child. The arrays cannot tell them from other points, so a reader leaves a notice."""

from collections.abc import Sequence
from dataclasses import dataclass

from arborview.errors import Notice, counted


@dataclass(frozen=True)
class LoneForks(Notice):
    point_ids: tuple[int, ...] = ()


def lone_fork_notices(file: str, point_ids: Sequence[int]) -> tuple[Notice, ...]:
    """For the points of a file after which a fork opens that holds a single branch."""
    ids = tuple(sorted(set(map(int, point_ids))))
    if not ids:
        return ()
    message = f"{counted(len(ids), 'node')} with one child, read as unbranched (first at point {ids[0]})"
    return (LoneForks("one-child", message, file, point_ids=ids),)
