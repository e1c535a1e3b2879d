"""Progress messages from long calculations. Nothing is shown unless a command listens."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_listener: ContextVar[Callable[[str], None] | None] = ContextVar("listener", default=None)
_task: ContextVar[str] = ContextVar("task", default="")


def note(text: str) -> None:
    """Reports how far the work has come, such as "step 3 of 40"."""
    if listener := _listener.get():
        listener(f"{_task.get()}{text}")


@contextmanager
def task(name: str) -> Iterator[None]:
    """Puts a name before every note made inside."""
    token = _task.set(f"{_task.get()}{name}: ")
    try:
        yield
    finally:
        _task.reset(token)


def listen(listener: Callable[[str], None]) -> None:
    """Sends every later note of this thread to `listener`."""
    _listener.set(listener)


@contextmanager
def listening(listener: Callable[[str], None]) -> Iterator[None]:
    """Sends every note made inside to `listener`. An empty note asks it to clear the last one."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def done() -> None:
    """Takes the last note off the screen, before anything else is printed."""
    if listener := _listener.get():
        listener("")
