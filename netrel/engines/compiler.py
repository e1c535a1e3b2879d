"""Just-in-time compilation with numba, cached on disk. This is the one module that imports numba."""

import hashlib
import pickle
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache

from netrel.runtime import progress

Function = TypeVar("Function", bound=Callable[..., Any])

# A kernel allocates nothing, so it needs no reference counts (`_nrt`), which would take most of its time.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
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
            progress.note("compiling a kernel, which only the first run does")
        return loaded

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Saves the compiled code where it can."""
        with suppress(*_BAD_CACHE):
            super().save_overload(signature, compiled)


class Compiler:
    """The decorators for one kernel. `sources` are the files that it is compiled from."""

    def __init__(self, sources: Iterable[Path], inline: bool = False, **options: Any) -> None:
        self._sources = [Path(__file__), *sources]
        self._inline = inline
        self._options = _OPTIONS | options

    def part(self, function: Function) -> Function:
        """A function that only compiled code can call, which makes the first compilation much quicker."""
        compile_part = numba.njit(no_cpython_wrapper=True, forceinline=self._inline, **self._options)
        return cast(Function, compile_part(function))

    def entry_point(self, function: Function) -> Function:
        """A compiled function that Python calls. It is cached on disk wherever numba finds room."""
        # numba watches only the function's own file, so the other files' contents go into the cache's name.
        contents = b"".join(source.read_bytes() for source in self._sources)
        function.__qualname__ += f"_{hashlib.sha256(contents).hexdigest()[:12]}"
        compiled = numba.njit(nogil=True, **self._options)(function)
        with suppress(RuntimeError):  # no folder can be written, so each process compiles for itself
            compiled._cache = _Cache(function)
        return cast(Function, compiled)
