"""The states of a routing search as a Structure, which knows elements by name."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from netrel.engines.arrays import Floats
from netrel.engines.igp.sensitivity import Critical, FailingStates
from netrel.engines.igp.state_space import Odds, logs
from netrel.evaluators.common.answer import Sensitivity
from netrel.evaluators.common.event_element_map import EventElementMap, MappedStructure

ROUNDING = 1e-12  # allowed for in the probability that the states do not cover


@dataclass(frozen=True, eq=False)
class RoutingStructure(MappedStructure):
    """It gives proven bounds, or estimates where it has `unreached_critical`."""

    failing: FailingStates
    element_map: EventElementMap  # a reduced capacity is an event with no owner
    unreached_critical: Callable[[], Critical] | None  # estimates what the enumeration missed
    monotone: bool = False

    @property
    def sampled(self) -> bool:
        return self.unreached_critical is not None

    @property
    def work(self) -> int:
        tree = self.failing.outcome.tree
        return 1 + 10 * (self.failing.states.size + (tree.parents.size if tree else 0))

    def failure(self, down: Floats) -> tuple[Floats, Floats]:
        """Lower and upper bounds for each column of `down`."""
        low, high = np.zeros((2, down.shape[1]))
        for column, by_event in enumerate(self.element_map.for_events(down).T):
            odds = self._odds(by_event)
            low[column] = self._mass(odds)
            high[column] = low[column] + (0 if self.sampled else self.failing.unreached(odds))
        return np.minimum(low, 1.0), np.minimum(high, 1.0)

    def sensitivity(self, down: Floats) -> Sensitivity:
        """How failure depends on each element. Birnbaum importance is negative where a failure helps."""
        by_event, tree = self.element_map.by_event(down), self.failing.outcome.tree
        odds = self._odds(by_event)
        critical = self.failing.critical(odds)
        birnbaum = critical.harms - critical.helps
        if_down, if_up = self.failing.conditionals(odds)
        bounds = None
        if tree:
            open_share = 1 - tree.reached_given(odds) + ROUNDING
            least, most = (np.clip(birnbaum + sign * open_share, -1, 1) for sign in (-1, 1))
            bounds = self.element_map.summed(least), self.element_map.summed(most)
            if self.unreached_critical:
                missed = self.unreached_critical()
                birnbaum = np.clip(birnbaum + missed.harms - missed.helps, least, most)
                if_up = np.clip(self._mass(odds) - by_event * birnbaum, 0, 1)
            # Fewer states are routed with an event than without, so its own sum would fall short.
            if_down = np.clip(np.maximum(if_down, if_up + birnbaum), 0, 1)
        return Sensitivity(
            self.element_map.given(1.0, if_down, down, self._masses),
            self.element_map.given(0.0, if_up, down, self._masses),
            self.element_map.summed(birnbaum),
            bounds,
        )

    def cuts(self, down: Floats, count: int, effort: float) -> tuple[list[frozenset[str]], bool]:
        """None: where a failure can help, a superset of a failing set may work."""
        return [], False

    def _odds(self, by_event: Floats) -> Odds:
        """An event whose probability is the search's own keeps all its digits."""
        own, same = self.failing.outcome.space.odds, by_event == self.element_map.own_down
        return Odds(
            np.where(same, own.log_down, logs(by_event)), np.where(same, own.log_up, logs(1 - by_event))
        )

    def _mass(self, odds: Odds) -> float:
        return self.failing.listed_mass(odds) + (self.failing.sampled_mass(odds) if self.sampled else 0)

    def _masses(self, by_event: Floats) -> Floats:
        return np.array([self._mass(self._odds(column)) for column in by_event.T])
