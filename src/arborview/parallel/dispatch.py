"""One job's items on the workers, with the results in order.

Each item is offered to the least busy worker, so that a worker sees rising items and gets the job only once.
Dask moves an item whose worker ends.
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
from arborview.parallel import remote
from arborview.parallel.workers import POLL_S, Workers

T = TypeVar("T")
R = TypeVar("R")

# A worker has its next item at hand. Results that wait for their turn are few, so memory is bounded.
_RUNNING_A_WORKER, _HELD_A_WORKER = 2, 4
_INLINE_BYTES = 100_000
_CLOSING_S = 2.0


@dataclass
class _Task:
    item: bytes
    worker: str
    on_cluster: Any
    reply: "Future[remote.Reply]"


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
        while True:
            self._top_up()
            if not self._tasks:
                if self._end is None or isinstance(self._end, StopIteration):
                    return None
                raise self._end
            with self._workers.explaining():
                self._resend_unknown()
                first = self._tasks[0].reply
                if first.done() and first.result()[0] != "unknown job":
                    return self._tasks.popleft().reply.result()
            running = [task.reply for task in self._tasks if not task.reply.done()]
            wait({first, *running}, POLL_S, FIRST_COMPLETED)

    def close(self) -> None:
        """Dask drops the tasks that nobody refers to."""
        client = self._workers.client
        for task in self._tasks:
            task.on_cluster.release()
        # That ends each fetch. One that was cancelled instead, or outlived the client, would log a traceback.
        wait([task.reply for task in self._tasks], _CLOSING_S)
        self._tasks.clear()
        self._job = None
        with suppress(ArborviewError), self._workers.explaining():
            while self._informed and client.status == "running":
                fire_and_forget(self._submit(remote.forget, self._name, worker=self._informed.pop()))

    def _top_up(self) -> None:
        present = self._workers.present()
        while self._end is None and len(self._tasks) < _HELD_A_WORKER * len(present):
            busy = Counter(task.worker for task in self._tasks if not task.reply.done())
            worker = min(present, key=busy.__getitem__)
            if busy[worker] >= _RUNNING_A_WORKER:
                return
            try:
                item = next(self._items)
            except (StopIteration, ArborviewError) as end:
                self._end = end
                return
            with self._workers.explaining():
                content = pickle.dumps(item, pickle.HIGHEST_PROTOCOL)
                self._tasks.append(self._send(content, worker, worker not in self._informed))

    def _resend_unknown(self) -> None:
        for index, task in enumerate(list(self._tasks)):
            if task.reply.done() and task.reply.result()[0] == "unknown job":
                self._tasks[index] = self._send(task.item, task.worker, with_job=True)

    def _send(self, item: bytes, worker: str, with_job: bool) -> _Task:
        client = self._workers.client
        if isinstance(self._job, bytes) and len(self._job) > _INLINE_BYTES:
            # As a task's result it leaves this machine once, and outlives the workers that hold it.
            self._job = self._submit(bytes, self._job, worker=worker)
        self._informed.add(worker)
        job = self._job if with_job else None
        future = self._submit(remote.perform, remote.program(), self._name, job, item, worker=worker)

        async def fetch() -> remote.Reply:
            return await client.gather(future, asynchronous=True)

        # In the background, because a result that is lost with the last worker would block for ever.
        return _Task(
            item, worker, future, asyncio.run_coroutine_threadsafe(fetch(), client.loop.asyncio_loop)
        )

    def _submit(self, function: Callable[..., object], *arguments: object, worker: str) -> Any:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._workers.client.submit(
                function,
                *arguments,
                key=f"arborview_{function.__name__}-{uuid.uuid4().hex}",
                workers=[worker],
                allow_other_workers=True,
            )
