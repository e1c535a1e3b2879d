"""One analysis during one maintenance window."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from netrel.engines.arrays import Flags
from netrel.insights.maintenance.birnbaum_integral import narrowed
from netrel.insights.maintenance.exposure import Effect, Exposure, is_outage_free
from netrel.insights.maintenance.first_passage import Chance
from netrel.insights.maintenance.graph_services import TooManyDigitsError
from netrel.insights.maintenance.interruption import MOST_FAILURES, UNKNOWN, Risk, has_states, risks, worst_of
from netrel.insights.maintenance.planned_loss import WorkEffects, planned_loss
from netrel.insights.maintenance.service import WHOLE
from netrel.insights.maintenance.subjects import Subject, subjects
from netrel.model.case import Analysis, MaintenanceWindow
from netrel.model.network import Network
from netrel.model.problems import input_error, listing
from netrel.model.questions import ApplicationQuestion, RoutingQuestion
from netrel.model.results.maintenance import HotLink, Outcome, WindowAnalysis
from netrel.model.rounding import significant

# In units of about a microsecond, at effort 1.
WORK = 4e5
SITE_WORK = 2e4  # the least for each of many sites; the worst then gets the whole again
BASELINE_SHARE = 0.25  # the figure with nothing out is only there to compare with
HOT = 0.8  # of the limit on utilization
MOST_LISTED = 2500  # of what goes down, as for the flows of a routing analysis

CERTAIN = Risk(Chance.exactly(1.0))


def exposures(network: Network, analysis: Analysis) -> list[Exposure]:
    """The analysis's subjects, ready to be asked. Raises CaseError if no state of it can be judged."""
    try:
        return [Exposure(subject) for subject in subjects(network, analysis)]
    except TooManyDigitsError:
        message = f"the capacities of '{analysis.name}' have too many digits to assess planned work"
        raise input_error(analysis.location, f"{message}; round them to 12 or fewer") from None


def certain_loss(network: Network, analysis: Analysis, out: Sequence[str]) -> list[str] | None:
    """Who goes down for certain, where that is known. None if the work interrupts nothing."""
    if isinstance(analysis.question, ApplicationQuestion):
        return _application(network, analysis.question, out)["down"] or None
    effects = [exposure.effect(out) for exposure in exposures(network, analysis)]
    is_interrupted = any(effect.is_interrupted for effect in effects)
    return [name for effect in effects for name in effect.lost] if is_interrupted else None


def assess(network: Network, analysis: Analysis, window: MaintenanceWindow) -> WindowAnalysis:
    """What goes down, what becomes exposed, and the chance of an interruption."""
    if isinstance(analysis.question, ApplicationQuestion):
        return _application(network, analysis.question, window.out)
    all_exposures = exposures(network, analysis)
    hours = window.duration_seconds / 3600
    work = max(SITE_WORK, WORK / len(all_exposures)) * analysis.effort
    assessed = [_Assessed.of(each, window.out, hours, work, analysis.seed) for each in all_exposures]
    first = all_exposures[0].service
    lost = [name for each in assessed for name in each.effect.lost]
    planned = planned_loss(network, analysis.question, window.out)
    fields = _first_fields(_outcome(assessed), planned, lost, first.kind)
    fields["exposed"] = sorted({name for each in assessed for name in each.exposed()[0]})
    if parts := sorted({name for each in assessed for name in each.exposed()[1]}):
        fields["exposed_parts"] = parts
    if fields["outcome"] != "interrupted" and any(each.risks for each in assessed):
        _add_worst(fields, assessed, analysis, hours)
    if first.parts == WHOLE:
        fields["single_points_of_failure"] = all_exposures[0].named(assessed[0].critical[:, 0])[0]
    else:
        _add_parts(fields, assessed)
    if outage_free := _outage_free(assessed):
        fields["outage_free"] = sorted(outage_free, key=lambda name: (name not in fields["exposed"], name))
    if first.assumptions:
        fields["assumptions"] = list(first.assumptions)
    if isinstance(analysis.question, RoutingQuestion):
        _add_hot_links(fields, all_exposures[0], assessed[0].effect)
    return fields


@dataclass
class _Assessed:
    """One subject during the window."""

    exposure: Exposure
    effect: Effect
    critical: Flags
    risks: dict[int, Risk]  # by each part that works at the start

    @classmethod
    def of(cls, exposure: Exposure, out: Sequence[str], hours: float, work: float, seed: int) -> "_Assessed":
        effect = exposure.effect(out)
        assessed = cls(exposure, effect, exposure.critical(effect), {})
        assessed.solve(hours, work, seed)
        return assessed

    def solve(self, hours: float, work: float, seed: int) -> None:
        effect = self.effect
        if effect.service and effect.is_at_risk.any():
            found = risks(effect.service, effect.base, effect.taken_down, hours, work, seed)
            asked = zip(np.flatnonzero(effect.is_asked).tolist(), found, strict=True)
            self.risks = {part: risk for part, risk in asked if not effect.is_down[part]}

    def exposed(self, part: int | None = None) -> tuple[list[str], list[str]]:
        columns = slice(None) if part is None else [part]
        is_new = self.critical[:, columns] & ~self.exposure.critical_before[:, columns]
        return self.exposure.named(np.asarray(is_new.any(axis=1)))


def _first_fields(outcome: Outcome, planned: list[str], lost: list[str], kind: str) -> WindowAnalysis:
    """With the chance that the state at the start gives: 1 or 0."""
    chance = float(outcome in ("interrupted", "already down"))
    return {
        "outcome": outcome,
        "interruption_probability": chance,
        "interruption_bounds": [chance, chance],
        "accuracy": "exact",
        "planned_loss": planned,
        "down": lost[:MOST_LISTED],
        "down_count": len(lost),
        "down_kind": kind,
        "exposed": [],
    }


def _set_risk(fields: WindowAnalysis, risk: Risk) -> None:
    own = risk.fields()
    fields["interruption_probability"] = own["interruption_probability"]
    fields["interruption_bounds"], fields["accuracy"] = own["interruption_bounds"], own["accuracy"]


def _outcome(assessed: Sequence[_Assessed]) -> Outcome:
    effects = [each.effect for each in assessed]
    if any(effect.is_interrupted for effect in effects):
        return "interrupted"
    if any(effect.is_down.any() for effect in effects) and not any(each.risks for each in assessed):
        return "already down"
    return "exposed" if any(any(each.exposed()) for each in assessed) else "not exposed"


def _add_worst(
    fields: WindowAnalysis, assessed: Sequence[_Assessed], analysis: Analysis, hours: float
) -> None:
    """The figure of the part that is most at risk, and that part's with nothing out."""
    places = [(each, part) for each in assessed for part in each.risks]
    work = WORK * analysis.effort
    place, risk = worst_of([each.risks[part] for each, part in places])
    if len(assessed) > 1 and places[place][0].risks[places[place][1]].chance.accuracy == "sampled":
        places[place][0].solve(hours, work, analysis.seed)
        place, risk = worst_of([each.risks[part] for each, part in places])
    worst, part = places[place]
    subject = worst.exposure.subject
    if len(assessed) == 1 and worst.exposure.service.parts == WHOLE:
        risk = _narrowed(
            risk, replace(subject, question=worst.effect.question), analysis, worst.effect.out, hours
        )
    _set_risk(fields, risk)
    before = worst.exposure.service
    if before.parts != WHOLE:
        fields["worst"] = before.parts[part]
    if risk.is_known:
        always_down = worst.exposure.always_down
        baseline = risks(before, always_down, set(), hours, BASELINE_SHARE * work, analysis.seed)
        fields["baseline"] = _narrowed(baseline[part], subject, analysis, (), hours).fields()
    else:
        fields["missing_rates"] = sorted(risk.missing_rates)
        fields["reason"] = _why_unknown(fields["missing_rates"], assessed)


def _narrowed(risk: Risk, subject: Subject, analysis: Analysis, out: Sequence[str], hours: float) -> Risk:
    if risk.missing_rates or not risk.is_known:
        return risk
    return Risk(narrowed(risk.chance, subject, analysis, out, hours))


def _why_unknown(missing: Sequence[str], assessed: Sequence[_Assessed]) -> str:
    if not missing:
        return f"over {MOST_FAILURES:,} failures are expected in the window; check the 'mtbf' of the elements"
    links = {name: link for each in assessed for name, link in each.exposure.service.network.links.items()}
    uses_capacity = assessed[0].exposure.service.uses_capacity
    stepped = [name for name in missing if uses_capacity and name in links and has_states(links[name])]
    others = [name for name in missing if name not in stepped]
    reasons = []
    if others:
        reasons.append(
            f"an availability alone does not say how often {listing(others, 5)} "
            f"{'fails; give it' if len(others) == 1 else 'fail; give each'} an 'mttr'"
        )
    if stepped:
        reasons.append(
            f"'states' does not say how often the capacity of {listing(stepped, 5)} changes; "
            "describe a bundle by its 'members'"
        )
    return "; and ".join(reasons)


def _add_parts(fields: WindowAnalysis, assessed: Sequence[_Assessed]) -> None:
    """The sites or pairs that were down before, and each other site's own figure, the highest first."""
    already_down, sites = [], []
    for each in assessed:
        effect = each.effect
        for part, name in enumerate(each.exposure.service.parts):
            if effect.is_down[part] and effect.was_down[part]:
                already_down.append(name)
            elif effect.is_asked[part] and each.exposure.service.kind == "site":
                sites.append((name, each.risks.get(part, CERTAIN), each.exposed(part)[0]))
    if already_down:
        fields["already_down"] = already_down[:MOST_LISTED]
    if sites:
        sites.sort(key=lambda site: -significant(site[1].chance.value, 9))
        fields["sites"] = {name: {**risk.fields(), "exposed": exposed} for name, risk, exposed in sites}


def _outage_free(assessed: Sequence[_Assessed]) -> set[str]:
    return {
        event.element
        for each in assessed
        if each.risks and each.effect.service
        for event in each.effect.service.events
        if event.element
        and event.element not in each.effect.taken_down
        and is_outage_free(event.failure_data)
    }


def _add_hot_links(fields: WindowAnalysis, exposure: Exposure, effect: Effect) -> None:
    if effect.service is None:
        return
    before, during = (
        exposure.service.utilization(exposure.always_down),
        effect.service.utilization(effect.base),
    )
    during = {link: significant(load, 12) for link, load in during.items()}
    limit = effect.service.overload_threshold
    hot = sorted(
        (link for link in during if during[link] >= significant(HOT * limit, 6)),
        key=lambda link: -during[link],
    )
    fields["utilization"] = max(during.values(), default=0.0)
    fields["hot_links"] = {
        link: HotLink(
            utilization=during[link], before=significant(before[link], 12), overloaded=during[link] > limit
        )
        for link in hot
    }


def _application(network: Network, question: ApplicationQuestion, out: Sequence[str]) -> WindowAnalysis:
    from netrel.insights.maintenance.applications import NO_PROBABILITY, ApplicationLosses

    lost = ApplicationLosses(network, question).lost(WorkEffects(network).taken_down(out))
    planned = planned_loss(network, question, out)
    fields = _first_fields("interrupted" if lost else "unchecked", planned, lost, "application")
    if not lost:
        _set_risk(fields, Risk(UNKNOWN, is_known=False))
        fields["reason"] = NO_PROBABILITY
    return fields
