"""`parallel_map`, which runs independent work on local processes or on a Dask cluster.

An outcome depends on its item alone and keeps its item's place, so the result has the same bytes with
any number of workers. This process works through the items from the front, while a thread hands them
out from the back. Work that ends quickly therefore never starts a worker at all.
"""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, wait
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Generic, TypeVar

from netrel.runtime import progress
from netrel.runtime.pools import Pool, cluster_pool, cores_of_worker, local_pool

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

START_DELAY_SECONDS = 0.4  # of work in this process, before other processes are worth starting
POLL_SECONDS = 0.02  # the longest that the dispatcher delays the end of a batch
PROGRESS_SECONDS = 0.2  # between progress notes, which is as often as a terminal shows them
CHUNKS_PER_WORKER = 8  # of the items still waiting: few enough to save messages, and enough to even the load

_pool: ContextVar[Pool | None] = ContextVar("pool", default=None)


@contextmanager
def using_workers(
    jobs: int | None, scheduler: str | None = None, preload: Sequence[str] = ()
) -> Iterator[None]:
    """Gives `parallel_map` its workers: the Dask cluster at `scheduler`, or else local processes.

    `jobs` counts this process. With None, every core is used once the work has gone on long enough.
    `preload` names the modules that each worker imports before it takes any work.
    """
    if scheduler:
        pool = cluster_pool(scheduler, preload)
    else:
        others = (jobs or _core_count()) - 1
        pool = local_pool(others, 0 if jobs else START_DELAY_SECONDS, preload)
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


def threaded_map(function: Callable[[Item], Outcome], items: Sequence[Item]) -> list[Outcome]:
    """`parallel_map` for a function that spends its time outside the interpreter's lock.

    Threads use this process's share of the local cores, so nothing is started or pickled.
    """
    pool = _pool.get()
    if pool is not None and pool.remote:
        return parallel_map(function, items)
    waiting, finished = deque(range(len(items))), threading.Event()
    found: dict[int, Outcome] = {}
    helpers: list[threading.Thread] = []

    def cores() -> int:
        return pool.shares.each if pool else cores_of_worker()

    def do_next() -> None:
        try:
            index = waiting.popleft()
            found[index] = function(items[index])
        except Exception:  # none is left, or one fails: doing it again below raises its error in order
            finished.set()

    def help_as(number: int) -> None:
        while waiting and not finished.is_set():
            if number < cores():
                do_next()
            else:
                finished.wait(POLL_SECONDS)

    try:
        while waiting and not finished.is_set():
            with suppress(RuntimeError):  # a machine that allows no more threads
                while len(helpers) + 1 < min(cores(), len(items)):
                    helper = threading.Thread(target=help_as, args=(len(helpers) + 1,), daemon=True)
                    helper.start()
                    helpers.append(helper)
            do_next()
    finally:
        finished.set()
    for helper in helpers:
        helper.join()
    return [found[index] if index in found else function(item) for index, item in enumerate(items)]


def _core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _each(function: Callable[[Item], Outcome], items: Sequence[Item]) -> list[Outcome]:
    return [function(item) for item in items]


class _Batch(Generic[Item, Outcome]):
    """One call of `parallel_map`: the items that wait, and the chunks that workers have been given."""

    def __init__(self, pool: Pool, function: Callable[[Item], Outcome], items: Sequence[Item]) -> None:
        self.pool = pool
        self.function = function
        self.items = items
        self.waiting = deque(range(len(items)))
        self.submitted: list[tuple[list[int], Future[list[Outcome]]]] = []
        self.finished = threading.Event()

    def outcomes(self) -> list[Outcome]:
        """Every item's outcome, in the items' order."""
        found: dict[int, Outcome] = {}
        dispatcher = threading.Thread(target=self._dispatch, daemon=True)
        dispatcher.start()
        try:
            while not self.pool.remote and (taken := self._take(1, self.waiting.popleft)):
                found[taken[0]] = self.function(self.items[taken[0]])
            while self.waiting and dispatcher.is_alive():
                self.pool.check_workers()
                self._report_progress()
                dispatcher.join(PROGRESS_SECONDS)
        finally:
            self.finished.set()
        dispatcher.join()
        for indices, future in sorted(self.submitted, key=lambda entry: entry[0]):
            self._wait_for(future)
            # What a worker could not do is done here, which also raises a real error in its right order.
            failed = future.cancelled() or future.exception() is not None
            outcomes = _each(self.function, [self.items[i] for i in indices]) if failed else future.result()
            found.update(zip(indices, outcomes, strict=True))
        return [
            found[index] if index in found else self.function(item) for index, item in enumerate(self.items)
        ]

    def _wait_for(self, future: Future[list[Outcome]]) -> None:
        self.pool.shares.add_busy(-1)  # so that the workers' threads may use this process's core
        try:
            while not wait([future], PROGRESS_SECONDS).done:
                self.pool.check_workers()
                self._report_progress()
        finally:
            self.pool.shares.add_busy(1)

    def _report_progress(self) -> None:
        left = sum(len(indices) for indices, future in self.submitted if not future.done()) + len(
            self.waiting
        )
        counted = f"finished {len(self.items) - left:,} of {len(self.items):,} parts"
        progress.note(f"{counted}; {note}" if (note := self.pool.notes.read()) else counted)

    def _take(self, count: int, pop: Callable[[], int]) -> list[int]:
        taken: list[int] = []
        try:
            while len(taken) < count:
                taken.append(pop())
        except IndexError:  # the other thread took the last one
            pass
        return sorted(taken)

    def _dispatch(self) -> None:
        while self.waiting and not self.finished.is_set() and not self.pool.broken:
            # Smaller and smaller chunks, so that everyone finishes together.
            chunk_size = 1 + len(self.waiting) // (CHUNKS_PER_WORKER * (self.pool.size + 1))
            # While much is left, a local worker gets its next chunk early, and so never waits for pickling.
            tasks_each = 2 if chunk_size > 1 and not self.pool.remote else 1
            if not self.pool.reserve_worker(POLL_SECONDS, tasks_each):
                continue
            indices = self._take(chunk_size, self.waiting.pop)
            future = self.pool.submit(_each, self.function, [self.items[index] for index in indices])
            self.submitted.append((indices, future))
