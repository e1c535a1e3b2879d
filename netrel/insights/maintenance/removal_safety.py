"""Every node and link, by how safe it is to take out alone.

A row takes one state for each other element, and no Markov chain. A non-transit site is judged on its own
links and the core, and sites that hang on the core in the same way are judged once.
"""

import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from netrel.engines.arrays import Flags
from netrel.insights.maintenance.exposure import Effect, Exposure, SingleFailure, is_outage_free
from netrel.insights.maintenance.first_passage import SMALL_WORK, distinct_columns, first_passage
from netrel.insights.maintenance.interruption import rates
from netrel.insights.maintenance.markov_chain import Components, Failures
from netrel.insights.maintenance.planned_loss import ends_of
from netrel.insights.maintenance.service import WHOLE, Service
from netrel.insights.maintenance.window import exposures
from netrel.model.case import Analysis
from netrel.model.network import Network
from netrel.model.questions import ApplicationQuestion, RoutingQuestion
from netrel.model.results.maintenance import Outcome, RemovalAnalysis
from netrel.model.rounding import significant
from netrel.runtime import progress

WORK = 2e7  # in units of about a microsecond, at effort 1; rows past it say only what goes down
ROUTED_WORK = 4e7  # the same under routing, which spreads it over the cores
MOST_NAMED = 20  # in each list of a row, so that the table grows only with its rows


@dataclass
class _Row:
    """One element's row, gathered over the subjects."""

    is_interrupted: bool = False
    is_down: bool = False  # something is, whether or not it was before
    is_checked: bool = True
    down: list[str] = field(default_factory=list)
    exposed: set[str] = field(default_factory=set)
    without_figure: set[str] = field(default_factory=set)  # exposed too
    hazard: float = 0.0  # of the worst part; NaN where a rate is missing
    rests_on_outage_free: bool = False
    utilization: float | None = None
    overloaded_count: int = 0


@dataclass(frozen=True)
class _Finding:
    """What one element's removal does to one subject."""

    is_interrupted: bool
    is_down: bool
    lost: list[str]
    exposed: Flags | None  # single failures × parts; None if the work ran out
    utilization: float | None
    overloaded_count: int


def removal_rows(network: Network, analysis: Analysis, hours: float) -> dict[str, RemovalAnalysis]:
    """One analysis's entry for each node and each link."""
    rows = {name: _Row() for name in (*network.nodes, *network.links)}
    question = analysis.question
    if isinstance(question, ApplicationQuestion):
        from netrel.insights.maintenance.applications import ApplicationLosses

        kind, losses = "application", ApplicationLosses(network, question)
        for name, row in rows.items():
            row.down = losses.lost([name])
            row.is_interrupted, row.is_checked = bool(row.down), False
    else:
        all_exposures = exposures(network, analysis)
        kind = all_exposures[0].service.kind
        work = ROUTED_WORK if isinstance(question, RoutingQuestion) else WORK
        _fill(rows, all_exposures, hours, _Screen(work * analysis.effort))
    ends = ends_of(question)
    return {name: _fields(row, kind, name if name in ends else None) for name, row in rows.items()}


def _fill(rows: dict[str, _Row], all_exposures: Sequence[Exposure], hours: float, screen: "_Screen") -> None:
    for exposure in all_exposures:
        network, service = exposure.subject.network, exposure.service
        names = [*network.nodes, *network.links]
        for place, found in screen.findings(exposure, names):
            row = rows[names[place]]
            row.is_interrupted |= found.is_interrupted
            row.is_down |= found.is_down and service.parts == WHOLE
            row.utilization, row.overloaded_count = found.utilization, found.overloaded_count
            # A finding may be that of another site of the same shape.
            row.down += service.parts if found.lost and exposure.subject.shape else found.lost
            if found.exposed is None:
                row.is_checked = False
            elif found.exposed.any():
                _add_exposed(row, exposure, found.exposed, hours)


class _Screen:
    """Takes out each element of each subject, while the work lasts."""

    def __init__(self, work: float) -> None:
        self._work = work
        self._by_shape: dict[Hashable, list[tuple[int, _Finding]]] = {}

    def findings(self, exposure: Exposure, names: Sequence[str]) -> list[tuple[int, _Finding]]:
        """By each element's place among the names, where there is anything to say."""
        if exposure.subject.shape is None:
            return list(self._afresh(exposure, names))
        number = {name: place for place, name in enumerate(exposure.subject.network.elements)}
        can_fail = tuple(number[single.events[0].element or ""] for single in exposure.single_failures)
        key = exposure.subject.shape, can_fail
        if key not in self._by_shape:
            self._by_shape[key] = list(self._afresh(exposure, names))
        return self._by_shape[key]

    def _afresh(self, exposure: Exposure, names: Sequence[str]) -> Iterator[tuple[int, _Finding]]:
        is_routed = isinstance(exposure.subject.question, RoutingQuestion)
        if is_routed:
            from netrel.insights.maintenance.routed_exposure import newly_critical

            removals = newly_critical(exposure, names, self._work)
        else:
            removals = self._newly_critical(exposure, names)
        for place, (effect, exposed) in enumerate(removals):
            progress.note(f"taking out {names[place]}, {place + 1:,} of {len(names):,}")
            if exposed is not None:
                # Pairs that are exposed alike need only one column.
                exposed = exposed[:, exposed.any(axis=0)]
                exposed = exposed[:, distinct_columns(exposed)[0]]
            peak = None
            if is_routed and effect.service:
                peak = significant(max(effect.service.utilization(effect.base).values(), default=0.0), 12)
            is_down = bool(effect.is_down.any())
            if is_down or is_routed or exposed is None or exposed.size:
                found = _Finding(
                    effect.is_interrupted, is_down, effect.lost, exposed, peak, effect.overloaded_count
                )
                yield place, found

    def _newly_critical(
        self, exposure: Exposure, names: Sequence[str]
    ) -> Iterator[tuple[Effect, Flags | None]]:
        for name in names:
            effect = exposure.effect([name])
            if effect.is_at_risk.any():
                if self._work <= 0:
                    yield effect, None
                    continue
                self._work -= len(exposure.single_failures) * exposure.service.work_per_state
            yield effect, exposure.critical(effect) & ~exposure.critical_before


def _add_exposed(row: _Row, exposure: Exposure, exposed: Flags, hours: float) -> None:
    any_part = np.asarray(exposed.any(axis=1))
    names = exposure.named(any_part)
    row.exposed.update(names.whole, names.parts)
    row.without_figure.update(names.without_figure)
    for column in exposed.T:
        singles = [exposure.single_failures[place] for place in np.flatnonzero(column)]
        # An element's parts fail before the whole does, so it would count twice.
        by_part = {single.events[0].element for single in singles if not single.is_whole}
        counted = [single for single in singles if not (single.is_whole and single.label in by_part)]
        hazard = sum(_hazard(exposure.service, single, hours) for single in counted)
        row.hazard = float(np.maximum(row.hazard, hazard))
        row.rests_on_outage_free |= any(is_outage_free(single.events[0].failure_data) for single in singles)


def _hazard(service: Service, single: SingleFailure, hours: float) -> float:
    """Minus the logarithm of the chance that a single failure does not happen in the window."""
    event = single.events[0]
    bundle = service.bundle_of(event) if len(single.events) == 1 else None
    found = rates(bundle.member if bundle else event.failure_data, hours)
    if found is None:
        return math.nan
    if bundle:
        needed = 1 if single.fault.level else bundle.members - bundle.min_members + 1
        return _hazard_of_members(bundle.members, needed, *found)
    return _hazard_of_members(len(single.events), len(single.events), *found)


@lru_cache(maxsize=1024)
def _hazard_of_members(members: int, needed: int, failure_rate: float, repair_rate: float) -> float:
    if needed == 1:
        return members * failure_rate

    def fails(states: Sequence[Failures]) -> Flags:
        return np.array([len(state) >= needed for state in states], bool).reshape(-1, 1)

    components = Components((members,), np.array([failure_rate]), np.array([repair_rate]))
    chance = first_passage(components, fails, 0.0, 10 * SMALL_WORK, 0)[0].value
    return -math.log1p(-chance) if chance < 1 else math.inf


def _fields(row: _Row, kind: str, planned: str | None) -> RemovalAnalysis:
    fields: RemovalAnalysis = {"outcome": _outcome(row)}
    if planned is not None:
        fields["planned_loss"] = [planned]
    if row.is_interrupted:
        fields.update({"down": row.down[:MOST_NAMED], "down_count": len(row.down), "down_kind": kind})
    if row.overloaded_count:
        fields["down_by_overload"] = row.overloaded_count
    if row.exposed:
        fields["exposed"], fields["exposed_count"] = sorted(row.exposed)[:MOST_NAMED], len(row.exposed)
        is_known = row.is_checked and not math.isnan(row.hazard)
        fields["exposure_probability"] = -math.expm1(-row.hazard) + 0.0 if is_known else None
    if row.without_figure:
        fields["exposed_without_figure"] = sorted(row.without_figure)[:MOST_NAMED]
        fields["exposed_without_figure_count"] = len(row.without_figure)
    if row.rests_on_outage_free:
        fields["rests_on_outage_free"] = True
    if row.utilization is not None:
        fields["utilization"] = row.utilization
    return fields


def _outcome(row: _Row) -> Outcome:
    if row.is_interrupted:
        return "interrupted"
    if row.is_down:
        return "already down"
    if row.exposed or row.without_figure:
        return "exposed"
    return "not exposed" if row.is_checked else "unchecked"
