"""A structure, or a structure function, applied to other elements that play the same parts."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from netrel.engines.arrays import Floats
from netrel.evaluators.common.answer import Sensitivity, Structure, StructureFunction


@dataclass(frozen=True)
class RenamedStructure:
    """A Structure in which some elements go by other names."""

    original: Structure
    new_names: Mapping[str, str]  # by each original name

    @cached_property
    def elements(self) -> tuple[str, ...]:
        """The original's elements, in the same order."""
        return tuple(self.new_names.get(name, name) for name in self.original.elements)

    @property
    def multilinear(self) -> bool:
        """As the original's."""
        return self.original.multilinear

    @property
    def monotone(self) -> bool:
        """As the original's."""
        return self.original.monotone

    @property
    def work(self) -> int:
        """As the original's."""
        return self.original.work

    def failure(self, down: Floats) -> tuple[Floats, Floats]:
        """As the original's, whose rows are in the same order."""
        return self.original.failure(down)

    def sensitivity(self, down: Floats) -> Sensitivity:
        """As the original's, whose rows are in the same order."""
        return self.original.sensitivity(down)

    def cuts(self, down: Floats, count: int, effort: float) -> tuple[list[frozenset[str]], bool]:
        """The original's cuts, under the new names."""
        cuts, complete = self.original.cuts(down, count, effort)
        return [frozenset(self.new_names.get(name, name) for name in cut) for cut in cuts], complete


@dataclass(frozen=True)
class RenamedStructureFunction:
    """A structure function in which some elements go by other names. Their original names do nothing."""

    original: StructureFunction
    new_names: Mapping[str, str]  # by each original name

    def __call__(self, down_sets: Sequence[Collection[str]]) -> list[bool]:
        original_name = {new: old for old, new in self.new_names.items()}
        replaced = self.new_names.keys() - original_name.keys()
        return self.original(
            [[original_name.get(name, name) for name in down if name not in replaced] for down in down_sets]
        )
