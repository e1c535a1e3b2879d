"""Jobs for the tests of `parallel_map`, in a module that a worker process can import."""

import os
import sys
import time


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


def refuse_odd(item):
    if item % 2:
        raise ValueError(item)
    return item
