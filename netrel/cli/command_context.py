"""What every command runs inside: workers, progress on standard error, and errors as exit statuses."""

import re
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from netrel.model.problems import CaseError
from netrel.runtime import progress
from netrel.runtime.workers import using_workers

BAD_INPUT = 2
INTERRUPTED = 130
QUIET_SECONDS = 2.0  # work that ends sooner shows no progress
LOG_SECONDS = 10.0  # before the first line and between lines, where standard error is not a terminal
MAX_PROBLEMS = 100
WORKER_MODULES = ("netrel.pipeline",)  # what each worker imports before it takes any work

_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def warn(text: str) -> None:
    """One line on standard error. A name from a file cannot move the cursor or start a line of its own."""
    print(_printable(text), file=sys.stderr, flush=True)


def show_problems(error: CaseError) -> None:
    """Prints each problem on a line of standard error."""
    for problem in error.problems[:MAX_PROBLEMS]:
        warn(str(problem))
    if len(error.problems) > MAX_PROBLEMS:
        warn(f"and {len(error.problems) - MAX_PROBLEMS:,} more problems; mend these first")


@contextmanager
def command_context(jobs: int | None = 1, scheduler: str | None = None) -> Iterator[None]:
    """Starts the workers and the progress line, and turns errors into exit statuses."""
    line = _ProgressLine()
    try:
        try:
            with progress.listening(line.show), using_workers(jobs, scheduler, WORKER_MODULES):
                yield
        finally:
            line.clear()
    except CaseError as error:
        show_problems(error)
        raise SystemExit(BAD_INPUT) from None
    except BrokenPipeError:
        raise
    except OSError as error:
        warn(f"{error.filename or 'netrel'}: {error.strerror or error}; check the path and its permissions")
        raise SystemExit(BAD_INPUT) from None
    except KeyboardInterrupt:
        warn("interrupted")
        raise SystemExit(INTERRUPTED) from None


def _printable(text: str) -> str:
    return _CONTROLS.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


class _ProgressLine:
    """On a terminal, one line that is rewritten; in a CI log, a new line now and then."""

    def __init__(self) -> None:
        self.terminal = sys.stderr.isatty()
        self.due = time.monotonic() + (QUIET_SECONDS if self.terminal else LOG_SECONDS)
        self.showing = False

    def show(self, text: str) -> None:
        if not text:
            self.clear()
        elif time.monotonic() >= self.due:
            self.due = time.monotonic() + (0.2 if self.terminal else LOG_SECONDS)
            if self.terminal:
                width = shutil.get_terminal_size().columns - 1
                sys.stderr.write(f"\r\x1b[K{_printable(text)[:width]}")
                sys.stderr.flush()
                self.showing = True
            else:
                warn(f"working: {text}")

    def clear(self) -> None:
        if self.showing:
            sys.stderr.write("\r\x1b[K")
            sys.stderr.flush()
            self.showing = False
