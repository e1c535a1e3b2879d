"""The executors behind `parallel_map`: local processes, or a Dask cluster."""

import gc
import importlib
import signal
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future
from dataclasses import dataclass, field
from typing import Any

from netrel.model.problems import input_error
from netrel.model.version import VERSION
from netrel.runtime import progress

CONNECT_SECONDS = 5  # a scheduler that runs answers at once, so a mistyped address fails quickly
WORKER_SECONDS = 10  # that a cluster may be without a worker: enough for one to start, or to be restarted
WATCH_SECONDS = 1  # between questions to the scheduler about its workers, so as not to load it
NOTE_BYTES = 256  # of a worker's progress note; a terminal shows less


class CoreShares:
    """Splits the cores evenly among the local processes that have work, and lets each read its share."""

    def __init__(self, cores: int) -> None:
        self.cores = cores
        self._busy = 1  # this process
        self._lock = threading.Lock()
        self._shared: Any = None

    @property
    def each(self) -> int:
        """How many threads a busy process may run."""
        return max(1, self.cores // max(1, self._busy))

    def add_busy(self, processes: int) -> None:
        """Counts processes that start work, or with a negative number, that stop."""
        with self._lock:
            self._busy += processes
            if self._shared is not None:
                self._shared.value = self.each

    def shared(self) -> Any:
        """`each`, in memory that new processes can be given."""
        from multiprocessing.sharedctypes import RawValue

        with self._lock:
            self._shared = RawValue("i", self.each)
        return self._shared


class NoteBoard:
    """The latest progress note of any local worker, for the parent to show while it waits."""

    def __init__(self) -> None:
        self._shared: Any = None

    def shared(self) -> Any:
        """The note, in memory that new processes can be given. With no lock, a dying worker blocks no one."""
        from multiprocessing.sharedctypes import RawArray

        self._shared = RawArray("c", NOTE_BYTES)
        return self._shared

    def read(self) -> str:
        """Empty if there is none."""
        return "" if self._shared is None else str(self._shared.value.decode(errors="ignore"))

    def clear(self) -> None:
        """Forgets a note whose work is done."""
        if self._shared is not None:
            self._shared.value = b""


_worker_share: Any = None  # in a local worker: its parent's `CoreShares.shared`


def cores_of_worker() -> int:
    """How many threads this process may run now as a local worker. It is 1 for any other process."""
    return 1 if _worker_share is None else int(_worker_share.value)


@dataclass
class Pool:
    """An executor that starts on first need, and takes work only when a worker has room for it."""

    size: int
    start: Callable[[], Executor]
    stop: Callable[[Executor], None]
    preload: Sequence[str] = ()  # modules that each worker imports before it takes any work
    start_delay: float = 0.0  # seconds from the first reservation to the start
    remote: bool = False  # the workers are a cluster's, and this process only waits for them
    check_workers: Callable[[], None] = lambda: None  # raises an error if waiting for them is hopeless
    shares: CoreShares = field(default_factory=lambda: CoreShares(1))
    notes: NoteBoard = field(default_factory=NoteBoard)
    broken: bool = False  # it takes no more work
    _first_reservation: float | None = None
    _executor: Executor | None = None
    _lock: threading.Lock = field(default_factory=threading.Lock)
    _has_room: threading.Condition = field(default_factory=threading.Condition)
    _started: int = 0  # workers that have imported the `preload` modules
    _unfinished: int = 0  # tasks that they have been given

    def reserve_worker(self, seconds: float, tasks_each: int = 1) -> bool:
        """Waits that long for a worker with fewer tasks than `tasks_each`. If True, `submit` must follow."""
        with self._lock:
            now = time.monotonic()
            self._first_reservation = self._first_reservation or now
            is_due = now >= self._first_reservation + self.start_delay
            if is_due and self._executor is None and not self.broken:
                self.open()
        with self._has_room:
            reserved = self._has_room.wait_for(lambda: self._unfinished < tasks_each * self._started, seconds)
            self._unfinished += reserved
        return reserved

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        """Runs the function on the reserved worker. A failure to submit is reported through the future."""
        future = self._submitted(function, *arguments)
        future.add_done_callback(lambda _: self._count(finished=1))
        return future

    def _count(self, started: int = 0, finished: int = 0) -> None:
        with self._has_room:
            self._started += started
            self._unfinished -= finished
            self._has_room.notify_all()

    def _submitted(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        assert self._executor is not None
        try:
            future = self._executor.submit(function, *arguments)
        except Exception as error:  # a worker died, or the cluster is gone; the caller does the work itself
            self.broken = True
            future = Future()
            future.set_exception(error)
        self.shares.add_busy(1)
        future.add_done_callback(lambda _: self.shares.add_busy(-1))
        future.add_done_callback(lambda _: self.notes.clear())
        return future

    def close(self) -> None:
        """Stops the executor, if it was started."""
        with self._lock:
            self.broken = True
            if self._executor is not None:
                self.stop(self._executor)

    def open(self) -> None:
        """Starts the executor. Each worker becomes free once it has imported the `preload` modules."""
        try:
            self._executor = self.start()
        except OSError:  # a machine that allows no more processes
            self.broken = True
            return
        for _ in range(self.size):
            self._submitted(_import_modules, self.preload).add_done_callback(lambda _: self._count(started=1))


def local_pool(size: int, start_delay: float, preload: Sequence[str]) -> Pool:
    """A pool of `size` processes on this machine."""
    shares, notes = CoreShares(size + 1), NoteBoard()

    def start() -> Executor:
        from concurrent.futures import ProcessPoolExecutor
        from multiprocessing import get_context

        return ProcessPoolExecutor(
            size, get_context("spawn"), _start_worker, (shares.shared(), notes.shared(), gc.get_threshold())
        )

    def stop(executor: Executor) -> None:
        from multiprocessing import active_children

        for process in active_children():  # after an error or Ctrl-C, one may be deep in a long sweep
            process.terminate()
        executor.shutdown(cancel_futures=True)

    return Pool(size, start, stop, preload, start_delay, shares=shares, notes=notes)


def cluster_pool(address: str, preload: Sequence[str]) -> Pool:
    """A pool of a Dask cluster's workers, which must all have this version of netrel."""
    try:
        from distributed import Client
    except ImportError:
        raise input_error(
            None, "--scheduler needs Dask; install it with: pip install 'dask[distributed]'"
        ) from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        remedy = "check that it runs and that the address is like tcp://HOST:8786, or leave out --scheduler"
        raise input_error(
            None, f"the Dask scheduler at {address} cannot be reached ({error}); {remedy}"
        ) from None
    try:
        client.wait_for_workers(1, timeout=WORKER_SECONDS)
        versions = set(client.run(_version).values())
    except Exception as error:  # whatever a worker without netrel raises comes back as it is
        client.close()
        raise input_error(
            None, f"the cluster at {address} has no worker that can run netrel ({error}); start one"
        ) from None
    if versions != {VERSION}:
        client.close()
        raise input_error(
            None, f"the cluster's workers have netrel {', '.join(sorted(versions))}; install {VERSION} there"
        )
    # Twice the threads, so that each has its next chunk at hand.
    size = 2 * sum(client.nthreads().values())
    pool = Pool(size, lambda: client.get_executor(pure=False), lambda _: client.close(), preload, remote=True)
    pool.check_workers = _WorkerWatch(client, address).check
    pool.open()
    return pool


class _WorkerWatch:
    """Notices that a cluster has no worker left. Dask itself would keep the work queued for ever."""

    def __init__(self, client: Any, address: str) -> None:
        self.client = client
        self.address = address
        self.next_check = 0.0
        self.empty_since: float | None = None

    def check(self) -> None:
        """Raises an input error once the cluster has been without a worker for `WORKER_SECONDS`."""
        now = time.monotonic()
        if now < self.next_check:
            return
        self.next_check = now + WATCH_SECONDS
        if not self._is_empty():
            self.empty_since = None
        elif self.empty_since is None:
            self.empty_since = now
        elif now - self.empty_since >= WORKER_SECONDS:
            problem = (
                f"the cluster at {self.address} lost its last worker, and none joined in {WORKER_SECONDS} s"
            )
            raise input_error(None, f"{problem}; start a worker and run again, or leave out --scheduler")

    def _is_empty(self) -> bool:
        try:
            return not self.client.nthreads()
        except Exception:  # the scheduler is gone: Dask cancels the work, and this process then does it
            return False


def _version() -> str:
    return VERSION


def _import_modules(names: Sequence[str]) -> None:
    """Loads the libraries, so that no item waits behind a worker's start."""
    for name in names:
        importlib.import_module(name)


def _start_worker(share: Any, note: Any, gc_thresholds: tuple[int, int, int]) -> None:
    """Ctrl-C reaches every process of the group. Only the parent acts on it, and it stops the workers."""
    global _worker_share
    _worker_share = share
    gc.set_threshold(*gc_thresholds)
    progress.listen(lambda text: setattr(note, "value", text.encode(errors="replace")[: NOTE_BYTES - 1]))
    signal.signal(signal.SIGINT, signal.SIG_IGN)
