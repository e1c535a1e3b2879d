"""The one seam through which independent work is spread: `parallel_map`, over a concurrent.futures executor.

An outcome depends on its item alone and keeps its item's place, so the result has the same bytes with
any number of workers. This process works through the items from the front, while a thread hands them
out from the back. Work that ends quickly therefore never starts a worker at all.
"""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, wait
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Generic, TypeVar

from netrel.runtime import progress
from netrel.runtime.pools import Pool, cluster_pool, local_pool

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

REPAYS_SECONDS = 0.4  # of work in this process, before other processes are worth starting
POLL_SECONDS = 0.02

_pool: ContextVar[Pool | None] = ContextVar("pool", default=None)


@contextmanager
def using_workers(jobs: int | None, scheduler: str | None = None) -> Iterator[None]:
    """`jobs` counts this process. With None, every core is used once the work has gone on long enough."""
    if scheduler:
        pool = cluster_pool(scheduler)
    else:
        others = (jobs or _cores()) - 1
        pool = local_pool(others, 0 if jobs else REPAYS_SECONDS)
    token = _pool.set(pool if pool.size else None)
    try:
        yield
    finally:
        _pool.reset(token)
        pool.close()


def parallel_map(function: Callable[[Item], Outcome], items: Sequence[Item]) -> list[Outcome]:
    """`function` of each item, in order. Both must pickle, and an outcome must depend on its item alone."""
    pool = _pool.get()
    if pool is None or (len(items) < 2 and not pool.remote):
        return _each(function, items)
    return _Batch(pool, function, items).outcomes()


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _each(function: Callable[[Item], Outcome], items: Sequence[Item]) -> list[Outcome]:
    return [function(item) for item in items]


class _Batch(Generic[Item, Outcome]):
    def __init__(self, pool: Pool, function: Callable[[Item], Outcome], items: Sequence[Item]) -> None:
        self.pool = pool
        self.function = function
        self.items = items
        self.waiting = deque(range(len(items)))
        self.handed_out: list[tuple[list[int], Future[list[Outcome]]]] = []
        self.finished = threading.Event()

    def outcomes(self) -> list[Outcome]:
        found: dict[int, Outcome] = {}
        dealer = threading.Thread(target=self._deal, daemon=True)
        dealer.start()
        try:
            while not self.pool.remote and (taken := self._take(1, self.waiting.popleft)):
                found[taken[0]] = self.function(self.items[taken[0]])
            while self.waiting and dealer.is_alive():
                self._note()
                dealer.join(0.2)
        finally:
            self.finished.set()
        dealer.join()
        for indices, future in sorted(self.handed_out, key=lambda entry: entry[0]):
            while not wait([future], 0.2).done:
                self._note()
            # What a worker could not do is done here, which also raises a real error in its right order.
            failed = future.cancelled() or future.exception() is not None
            outcomes = _each(self.function, [self.items[i] for i in indices]) if failed else future.result()
            found.update(zip(indices, outcomes, strict=True))
        return [
            found[index] if index in found else self.function(item) for index, item in enumerate(self.items)
        ]

    def _note(self) -> None:
        done = sum(len(indices) for indices, future in self.handed_out if future.done())
        total = sum(len(indices) for indices, _ in self.handed_out) + len(self.waiting)
        progress.note(f"the workers have finished {done:,} of {total:,} parts")

    def _take(self, count: int, pop: Callable[[], int]) -> list[int]:
        taken: list[int] = []
        try:
            while len(taken) < count:
                taken.append(pop())
        except IndexError:  # the other thread took the last one
            pass
        return sorted(taken)

    def _deal(self) -> None:
        while self.waiting and not self.finished.is_set() and not self.pool.broken:
            if not self.pool.claim(POLL_SECONDS):
                continue
            # Smaller and smaller portions, so that everyone finishes together.
            indices = self._take(1 + len(self.waiting) // (8 * (self.pool.size + 1)), self.waiting.pop)
            future = self.pool.submit(_each, self.function, [self.items[index] for index in indices])
            self.handed_out.append((indices, future))
