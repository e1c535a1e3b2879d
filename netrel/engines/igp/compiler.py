"""The one place that imports numba: how the routing kernel is compiled and cached."""

import hashlib
import pickle
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache

from netrel.runtime import progress

Function = TypeVar("Function", bound=Callable[..., Any])

KERNEL_FILES = ("compiler.py", "problem.py", "tables.py", "incremental_spf.py", "service.py", "kernel.py")

# The kernel allocates nothing, so it needs no reference counts (`_nrt`).
# It meets no NaN, and saying so lets a maximum be vectorised without changing any result.
_OPTIONS: dict[str, Any] = {
    "_nrt": False,
    "error_model": "numpy",
    "fastmath": {"nnan", "nsz"},
    "no_cfunc_wrapper": True,
}
_BAD_CACHE = (OSError, EOFError, pickle.UnpicklingError)  # a full disk, say, or a file cut short


class _Cache(FunctionCache):  # type: ignore[misc]
    """numba's cache, except that a fault in it only costs a compilation."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Unlike numba's own, this does not first import the compiler, which takes a third of a short run."""
        try:
            loaded = self._load_overload(signature, context)
        except _BAD_CACHE:
            loaded = None
            with suppress(OSError):
                self.flush()
        if loaded is None:
            progress.note("compiling the routing kernel, which only the first run does")
        return loaded

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Saves the compiled code where it can."""
        with suppress(*_BAD_CACHE):
            super().save_overload(signature, compiled)


def inlined(function: Function) -> Function:
    """A part of the kernel, which only compiled code can call."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))


def entry_point(function: Function) -> Function:
    """A compiled function that Python calls. It is cached on disk wherever numba finds room."""
    # numba watches only the function's own file, so the other files' contents go into the cache's name.
    sources = b"".join(Path(__file__).with_name(name).read_bytes() for name in KERNEL_FILES)
    function.__qualname__ += f"_{hashlib.sha256(sources).hexdigest()[:12]}"
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    with suppress(RuntimeError):  # no folder can be written, so each process compiles for itself
        compiled._cache = _Cache(function)
    return cast(Function, compiled)
