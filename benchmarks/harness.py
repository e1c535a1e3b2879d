"""Timing whole processes, with their peak memory."""

import signal
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

# A child's peak memory starts from its parent's, so a small process of its own does the measuring.
_STOPWATCH = """
import resource, subprocess, sys, threading, time
start = time.perf_counter()
child = subprocess.Popen(sys.argv[2:])
timer = threading.Timer(float(sys.argv[1]), child.kill)
timer.start()
status = child.wait()
seconds = time.perf_counter() - start
timer.cancel()
print(f"\\n{seconds} {resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss} {status}", file=sys.stderr)
"""


class UnsupportedProcessor(RuntimeError):
    """A program was built for instructions that this machine lacks."""


@dataclass(frozen=True)
class Row:
    name: str
    figure: str
    target: str = ""
    holds: bool | None = None  # None where there is no target


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float  # the peak of its largest process
    stdout: str
    finished: bool = True

    def __str__(self) -> str:
        return f"{'' if self.finished else 'over '}{self.seconds:.2f} s, {self.megabytes:.0f} MB"


def timed(argv: Sequence[object], limit: float | None = None) -> Run:
    """Runs a command. One that outlasts `limit` seconds is stopped, and marked as unfinished."""
    command = [sys.executable, "-S", "-c", _STOPWATCH, str(limit or 3600), *map(str, argv)]
    done = subprocess.run(command, capture_output=True, text=True, cwd=ROOT, check=True)
    errors, _, measured = done.stderr.rstrip().rpartition("\n")
    seconds, peak, status = map(float, measured.split())
    was_stopped = limit is not None and status == -signal.SIGKILL  # by the limit, or for want of memory
    if status and not was_stopped:
        if status == -signal.SIGILL:
            raise UnsupportedProcessor(argv)
        raise RuntimeError(f"{argv} ended with status {status:g}:\n{errors}")
    return Run(seconds, peak / (2**20 if sys.platform == "darwin" else 2**10), done.stdout, status == 0)


def netrel(*arguments: object) -> Run:
    return timed([sys.executable, "-m", "netrel", *arguments])


def fastest(*runs: Run) -> Run:
    return min(runs, key=lambda run: run.seconds)


@contextmanager
def scratch() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="netrel-bench-") as folder:
        yield Path(folder)
