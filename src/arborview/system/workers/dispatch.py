"""One job's items on the workers, with the results in order.

Each item is offered to the least busy worker, so that a worker sees rising items and gets the job only once.
The items of a worker that ends go to the others.
"""

import asyncio
import pickle
import uuid
import warnings
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeVar

from distributed import fire_and_forget

from arborview.errors import ArborviewError
from arborview.system.workers import remote
from arborview.system.workers.pool import POLL_S, Workers, deadly_task

T = TypeVar("T")
R = TypeVar("R")

# A worker has its next item at hand. Results that wait for their turn are few, so memory is bounded.
_RUNNING_A_WORKER, _HELD_A_WORKER = 2, 4
_INLINE_BYTES = 100_000
_CLOSING_S = 2.0
_MOST_LOSSES = 3


@dataclass
class _Task:
    item: bytes
    worker: str
    on_cluster: Any
    reply: "Future[remote.Reply]"
    losses: int
    """How many workers have ended while it was theirs."""


def dispatch(workers: Workers, job: Callable[[T], R], items: Iterable[T]) -> Generator[R, None, None]:
    queue = _Queue(workers, job, iter(items))
    workers.unfinished.add(queue.close)
    try:
        while reply := queue.next_reply():
            status, content = reply
            if status == "failed":
                raise pickle.loads(content)
            yield pickle.loads(content)
    finally:
        workers.unfinished.discard(queue.close)
        queue.close()


class _Queue:
    def __init__(self, workers: Workers, job: object, items: Iterator[object]) -> None:
        self._workers, self._items = workers, items
        self._name = f"arborview-{uuid.uuid4().hex}"
        self._job: Any = pickle.dumps(job, pickle.HIGHEST_PROTOCOL)
        self._tasks: deque[_Task] = deque()
        self._informed: set[str] = set()
        self._end: Exception | None = None
        """What stopped the items, to be raised after the results of those before."""

    def next_reply(self) -> remote.Reply | None:
        while self._tasks or self._end is None:
            present = self._workers.present()
            self._resend(present)
            self._top_up(present)
            if not self._tasks:
                break
            first = self._tasks[0]
            if first.reply.done() and self._result(first)[0] != "unknown job":
                self._tasks.popleft().on_cluster.release()
                return self._result(first)
            running = [task.reply for task in self._tasks if not task.reply.done()]
            wait({first.reply, *running}, POLL_S, FIRST_COMPLETED)
        if isinstance(self._end, ArborviewError):
            raise self._end
        return None

    def close(self) -> None:
        """Dask drops the tasks that nobody refers to."""
        client = self._workers.client
        for task in self._tasks:
            task.on_cluster.release()
        # That ends each fetch. One that was cancelled instead, or outlived the client, would log a traceback.
        wait([task.reply for task in self._tasks], _CLOSING_S)
        self._tasks.clear()
        if not isinstance(self._job, bytes):
            self._job.release()
        self._job = b""
        with suppress(ArborviewError):
            while self._informed and client.status == "running":
                last = self._submit(remote.forget, self._name, worker=self._informed.pop())
                fire_and_forget(last)  # type: ignore[no-untyped-call]

    def _top_up(self, present: list[str]) -> None:
        while self._end is None and len(self._tasks) < _HELD_A_WORKER * len(present):
            worker, running = self._least_busy(present)
            if running >= _RUNNING_A_WORKER:
                return
            try:
                item = next(self._items)
            except (StopIteration, ArborviewError) as end:
                self._end = end
                return
            self._tasks.append(self._send(pickle.dumps(item, pickle.HIGHEST_PROTOCOL), worker))

    def _resend(self, present: list[str]) -> None:
        """Dask moves a lost worker's tasks only to workers that are there at that moment."""
        for index, task in enumerate(list(self._tasks)):
            if task.reply.done():
                if self._result(task)[0] != "unknown job":
                    continue
            elif task.worker in present:
                continue
            elif task.losses < _MOST_LOSSES:
                task.losses += 1
            else:
                raise deadly_task(task.worker)
            task.on_cluster.release()
            self._tasks[index] = self._send(task.item, self._least_busy(present)[0], task.losses, again=True)

    def _least_busy(self, present: list[str]) -> tuple[str, int]:
        running = Counter(task.worker for task in self._tasks if not task.reply.done())
        worker = min(present, key=running.__getitem__)
        return worker, running[worker]

    def _result(self, task: _Task) -> remote.Reply:
        with self._workers.explaining():
            return task.reply.result()

    def _send(self, item: bytes, worker: str, losses: int = 0, again: bool = False) -> _Task:
        client = self._workers.client
        if isinstance(self._job, bytes) and len(self._job) > _INLINE_BYTES:
            # As a task's result it leaves this machine once, and outlives the workers that hold it.
            self._job = self._submit(bytes, self._job)
        job = self._job if again or worker not in self._informed else None
        self._informed.add(worker)
        future = self._submit(remote.perform, remote.program(), self._name, job, item, worker=worker)

        async def fetch() -> remote.Reply:
            return await client.gather(future, asynchronous=True)

        # In the background, because a result that is lost with the last worker would block for ever.
        reply = asyncio.run_coroutine_threadsafe(fetch(), client.loop.asyncio_loop)
        return _Task(item, worker, future, reply, losses)

    def _submit(self, function: Callable[..., object], *arguments: object, worker: str | None = None) -> Any:
        key = f"arborview_{function.__name__}-{uuid.uuid4().hex}"
        place = {} if worker is None else {"workers": [worker], "allow_other_workers": True}
        with self._workers.explaining(), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._workers.client.submit(function, *arguments, key=key, **place)
