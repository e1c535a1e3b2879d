"""The one seam through which independent work is spread."""

from collections.abc import Callable, Sequence
from typing import TypeVar

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")


def spread(function: Callable[[Item], Outcome], items: Sequence[Item]) -> list[Outcome]:
    """`function` of each item, in order. Both must pickle, and an outcome must depend on its item alone."""
    return [function(item) for item in items]
