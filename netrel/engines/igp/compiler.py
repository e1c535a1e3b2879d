"""The one place that imports numba: how the routing kernel is compiled and cached."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

KERNEL_FILES = ("compiler.py", "tables.py", "incremental_spf.py", "service.py", "kernel.py")

# The kernel allocates nothing, so it needs no reference counts (`_nrt`), which would double its time.
# It meets no NaN, and saying so lets a maximum be vectorised without changing any result.
_OPTIONS: dict[str, Any] = {
    "_nrt": False,
    "error_model": "numpy",
    "fastmath": {"nnan", "nsz"},
    "no_cfunc_wrapper": True,
}


def inlined(function: Function) -> Function:
    """A part of the kernel, which only compiled code can call."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function))


def entry_point(function: Function) -> Function:
    """A compiled function that Python calls. It is cached on disk wherever numba finds room."""
    # numba watches only the function's own file, so the other files' contents go into the cache's name.
    sources = b"".join(Path(__file__).with_name(name).read_bytes() for name in KERNEL_FILES)
    function.__qualname__ += f"_{hashlib.sha256(sources).hexdigest()[:12]}"
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))
    except RuntimeError:  # no folder can be written, so each process compiles for itself
        return cast(Function, numba.njit(nogil=True, **_OPTIONS)(function))
