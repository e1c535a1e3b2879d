"""What the removal of each element exposes a routed network to, for the table of what is safe to take out.

With a full matrix every state is costly, so none is routed twice: B failing while A is out is the same
state as A failing while B is out. A planned loss makes no difference to that. Where a dead end fails the
network, whatever takes one down was critical before, and is not asked about.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from netrel.engines.arrays import Flags, chunks
from netrel.engines.igp.problem import RoutingProblem, States
from netrel.engines.igp.router import Router
from netrel.insights.maintenance.exposure import Effect, Exposure
from netrel.insights.maintenance.service import Fault
from netrel.insights.maintenance.traffic_services import RoutingService
from netrel.runtime.workers import threaded_map

ROWS_AT_ONCE = 16  # routed side by side; each holds routing tables of its own


def newly_critical(
    exposure: Exposure, names: Sequence[str], work: float
) -> Iterator[tuple[Effect, Flags | None]]:
    """Each element's effect, and the single failures that it exposes; None once the work has run out."""
    singles = exposure.single_failures
    is_open = ~exposure.critical_before[:, 0]
    place_of = {single.fault: place for place, single in enumerate(singles) if is_open[place]}
    is_asked = is_open.copy()  # and has had no row of its own yet
    exposes = np.zeros((len(singles), len(singles)), bool)  # by the one that is out, and the one that fails
    for batch in chunks(len(names), ROWS_AT_ONCE):
        effects = [exposure.effect([name]) for name in names[batch]]
        asked: dict[int, Flags] = {}
        jobs = []
        for row, effect in enumerate(effects):
            if work > 0 and effect.is_at_risk.any():
                assert isinstance(effect.service, RoutingService)
                own = place_of.get(Fault(effect.out[0]))
                if own is not None:
                    is_asked[own] = False
                asked[row] = (is_open if own is None else is_asked).copy()
                faults = [[singles[place].fault] for place in np.flatnonzero(asked[row])]
                jobs.append((effect.service.problem, effect.service.states(effect.base, faults)))
                work -= len(faults) * effect.service.work_per_state
        verdicts = iter(threaded_map(_fails, jobs))
        for row, effect in enumerate(effects):
            found = np.zeros(len(singles), bool)
            if row in asked:
                found[asked[row]] = next(verdicts)
                if (own := place_of.get(Fault(effect.out[0]))) is not None:
                    found |= exposes[:, own]
                    exposes[own] = found
            yield effect, found[:, None] if row in asked or not effect.is_at_risk.any() else None
        del effects  # before the next batch lays out its tables


def _fails(job: tuple[RoutingProblem, States]) -> Flags:
    return Router(job[0]).route(job[1]).fails
