"""Engines know events by number, and a Structure knows elements by name. This ties the two together."""

from collections.abc import Callable, Sequence

import numpy as np

from netrel.engines.arrays import Floats, sums


class EventElementMap:
    """Converts arrays by element to arrays by basic event, and back."""

    def __init__(self, owners: Sequence[str | None], own_down: Sequence[float] | Floats) -> None:
        """`owners` has the element behind each event. One with none keeps its `own_down`."""
        self.owners = owners
        self.own_down = np.array(own_down, np.float64)
        self.elements = tuple(owner for owner in dict.fromkeys(owners) if owner is not None)
        row_of = {name: row for row, name in enumerate(self.elements)}
        self._events = [event for event, owner in enumerate(owners) if owner is not None]
        self._rows = np.array([row_of[owner] for owner in owners if owner is not None], np.intp)
        self.uses = self.summed(np.ones(len(owners)))  # how many events each element is

    def for_events(self, down: Floats) -> Floats:
        """From a row for each element to a row for each event."""
        by_event = np.repeat(self.own_down[:, None], down.shape[1], axis=1)
        by_event[self._events] = down[self._rows]
        return by_event

    def by_event(self, down: Floats) -> Floats:
        """The same for a single set of unavailabilities."""
        return self.for_events(down[:, None])[:, 0]

    def summed(self, by_event: Floats) -> Floats:
        """For each element, the sum over its events."""
        return sums(self._rows, by_event[self._events], len(self.elements))

    def given(
        self, forced: float, by_event: Floats, down: Floats, failure: Callable[[Floats], Floats]
    ) -> Floats:
        """Failure with each element's unavailability forced to 1 or 0, from the same for each event.

        An element with several events has them all forced at once, which takes a pass of `failure`.
        """
        figures = self.summed(by_event)
        several = np.flatnonzero(self.uses > 1)
        if len(several):
            columns = np.repeat(down[:, None], len(several), axis=1)
            columns[several, np.arange(len(several))] = forced
            figures[several] = failure(self.for_events(columns))
        return figures


class MappedStructure:
    """The part of a Structure that follows from its `element_map`."""

    element_map: EventElementMap

    @property
    def elements(self) -> tuple[str, ...]:
        return self.element_map.elements

    @property
    def multilinear(self) -> bool:
        return bool((self.element_map.uses == 1).all())
