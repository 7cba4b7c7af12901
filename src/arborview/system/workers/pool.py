"""Workers: which of a scheduler's workers are there, each checked once."""

import math
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any

from distributed import KilledWorker

from arborview.errors import ArborviewError
from arborview.system.workers import remote

POLL_S = 0.25


def deadly_task(address: str) -> ArborviewError:
    cause = f"one worker after another ended on the same task, the last at {address}"
    return ArborviewError(f"{cause}; they may have too little memory")


class Workers:
    """`expected` may still be starting. `check_alive` raises once no worker can come any more."""

    def __init__(
        self, client: Any, wait_s: float, expected: int = 0, check_alive: Callable[[], None] = lambda: None
    ) -> None:
        self.client, self.address = client, client.scheduler.address
        self._wait_s, self._expected, self._check_alive = wait_s, expected, check_alive
        self._present: list[str] = []
        self._looked_at = -math.inf
        self._in_this_process = False
        self.unfinished: set[Callable[[], None]] = set()
        """For each job under way, what ends it."""

    def end_jobs(self) -> None:
        """An error's traceback can keep a job's generator alive for longer than the client."""
        while self.unfinished:
            self.unfinished.pop()()

    def count(self) -> int:
        """0 if they are threads of this process, which could not share its OpenGL context."""
        count = self._expected or len(self.present())
        return 0 if self._in_this_process else count

    def present(self) -> list[str]:
        """Their addresses. It waits for there to be one."""
        deadline = time.monotonic() + self._wait_s
        if time.monotonic() > self._looked_at + POLL_S:
            self._look()
        while not self._present:
            self._check_alive()
            if time.monotonic() > deadline:
                raise ArborviewError(
                    f"the scheduler at {self.address} has had no worker for {self._wait_s:g} s; "
                    "start some, or wait longer with --wait-for-workers"
                )
            time.sleep(POLL_S / 5)
            self._look()
        return self._present

    @contextmanager
    def explaining(self) -> Iterator[None]:
        """Dask's failures as one line each."""
        try:
            yield
        except KilledWorker as error:
            raise deadly_task(error.last_worker.address) from None
        except (OSError, CancelledError, RuntimeError) as error:
            if isinstance(error, RuntimeError) and self.client.status == "running":
                raise
            raise self._lost() from None

    def _lost(self) -> ArborviewError:
        return ArborviewError(f"the scheduler at {self.address} was lost, or cancelled the work")

    def _look(self) -> None:
        if self.client.status != "running":
            raise self._lost()
        with self.explaining():
            listed = list(self.client.nthreads())
            new = [address for address in listed if address not in self._present]
            answers = self.client.run(remote.identity, workers=new, on_error="return") if new else {}
        fit = [address for address, answer in answers.items() if self._is_fit(address, answer)]
        self._present = [address for address in listed if address in self._present or address in fit]
        self._looked_at = time.monotonic()

    def _is_fit(self, address: str, answer: tuple[str, str] | Exception) -> bool:
        if isinstance(answer, OSError):  # It has left again.
            return False
        if isinstance(answer, Exception):
            cause = f"the worker {address} lacks Arborview {remote.program()} ({answer}); install the same"
            raise ArborviewError(cause)
        if answer[0] != remote.program():
            raise remote.other_version(address, answer[0], remote.program())
        self._in_this_process |= answer == remote.identity()
        return True
