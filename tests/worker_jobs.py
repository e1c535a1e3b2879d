"""Jobs for the tests of `parallel_map`, in a module that a worker process can import."""

import os
import sys
import threading
import time

from netrel.runtime import progress
from netrel.runtime.pools import cores_of_worker
from netrel.runtime.workers import threaded_map


def meet_a_worker(parent, marker, item):
    """The parent waits on its first item until a worker has taken one."""
    if os.getpid() != parent:
        marker.touch()
    deadline = time.monotonic() + 60
    while not marker.exists() and time.monotonic() < deadline:
        time.sleep(0.01)
    return item, os.getpid()


def die_in_a_worker(parent, marker, item):
    if meet_a_worker(parent, marker, item)[1] != parent:
        os._exit(1)
    return item


def is_imported(parent, marker, module, item):
    return meet_a_worker(parent, marker, item)[1], module in sys.modules


def threads_in_a_worker(parent, marker, item):
    """How many threads share a worker's items, once the parent has nothing left to do. 0 in the parent."""
    if meet_a_worker(parent, marker, item)[1] == parent:
        return 0
    deadline = time.monotonic() + 60
    while cores_of_worker() < 2 and time.monotonic() < deadline:
        time.sleep(0.01)
    together = threading.Barrier(2, timeout=10)
    return len(set(threaded_map(lambda _: (together.wait(), threading.get_ident())[1], range(4))))


def note_until_heard(parent, marker, heard, item):
    """A worker makes a note, and works on until the parent has shown it."""
    if meet_a_worker(parent, marker, item)[1] != parent:
        progress.note("gap 0.25")
        deadline = time.monotonic() + 60
        while not heard.exists() and time.monotonic() < deadline:
            time.sleep(0.01)


def refuse_odd(item):
    if item % 2:
        raise ValueError(item)
    return item
