"""Timing whole processes, with their peak memory."""

import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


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
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as errors:
        start = time.perf_counter()
        process = subprocess.Popen([str(word) for word in argv], stdout=out, stderr=errors, cwd=ROOT)
        timer = threading.Timer(limit or 3600, process.kill)
        timer.start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        timer.cancel()
        process.returncode = os.waitstatus_to_exitcode(status)
        out.seek(0)
        errors.seek(0)
        if process.returncode > 0 or (process.returncode and limit is None):
            raise RuntimeError(f"{argv} ended with status {process.returncode}:\n{errors.read()}")
        megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        return Run(seconds, megabytes, out.read(), process.returncode == 0)


def netrel(*arguments: object) -> Run:
    return timed([sys.executable, "-m", "netrel", *arguments])


def fastest(*runs: Run) -> Run:
    return min(runs, key=lambda run: run.seconds)


@contextmanager
def scratch() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="netrel-bench-") as folder:
        yield Path(folder)
