"""How the routing kernel is compiled."""

from pathlib import Path

from netrel.engines.compiler import Compiler

KERNEL_FILES = ("compiler.py", "problem.py", "tables.py", "incremental_spf.py", "service.py", "kernel.py")

# The kernel meets no NaN, and saying so lets a maximum be vectorised without changing any result.
_COMPILER = Compiler(map(Path(__file__).with_name, KERNEL_FILES), inline=True, fastmath={"nnan", "nsz"})
inlined = _COMPILER.part
entry_point = _COMPILER.entry_point
