"""One analysis during one maintenance window."""

from collections.abc import Sequence
from typing import cast

from netrel.insights.maintenance.exposure import Effect, Exposure, SingleFailureNames, is_outage_free
from netrel.insights.maintenance.first_passage import Chance
from netrel.insights.maintenance.graph_services import TooManyDigitsError
from netrel.insights.maintenance.interruption import UNKNOWN, Risk
from netrel.insights.maintenance.planned_loss import ends_taken_down, planned_loss
from netrel.insights.maintenance.service import WHOLE
from netrel.insights.maintenance.subjects import subjects
from netrel.insights.maintenance.worst_risk import SITE_WORK, WORK, Assessed, add_worst, set_risk
from netrel.model.case import Analysis, MaintenanceWindow
from netrel.model.network import Network
from netrel.model.problems import input_error
from netrel.model.questions import ApplicationQuestion, RoutingQuestion
from netrel.model.results.maintenance import Exposed, HotLink, Outcome, SiteInterruption, WindowAnalysis
from netrel.model.rounding import significant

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
    question = analysis.question
    if isinstance(question, ApplicationQuestion):
        fields = _application(network, question, window.out)
    else:
        fields = _service(network, analysis, window)
    if fields["outcome"] == "interrupted" and (ends := ends_taken_down(network, question, window.out)):
        fields["ends_taken_down"] = ends
    return fields


def _service(network: Network, analysis: Analysis, window: MaintenanceWindow) -> WindowAnalysis:
    all_exposures = exposures(network, analysis)
    hours = window.duration_seconds / 3600
    work = max(SITE_WORK, WORK / len(all_exposures)) * analysis.effort
    assessed = [Assessed.of(each, window.out, hours, work, analysis.seed) for each in all_exposures]
    first = all_exposures[0].service
    lost = [name for each in assessed for name in each.effect.lost]
    planned = planned_loss(analysis.question, window.out)
    fields = _first_fields(_outcome(assessed), planned, lost, first.kind)
    _add_exposed(fields, [each.exposed() for each in assessed])
    if fields["outcome"] != "interrupted" and any(each.risks for each in assessed):
        add_worst(fields, assessed, analysis, hours)
    if first.parts == WHOLE:
        fields["single_points_of_failure"] = all_exposures[0].named(assessed[0].critical[:, 0]).whole
    else:
        _add_parts(fields, assessed)
    if outage_free := _outage_free(assessed):
        fields["outage_free"] = sorted(outage_free, key=lambda name: (name not in fields["exposed"], name))
    if first.assumptions:
        fields["assumptions"] = list(first.assumptions)
    if isinstance(analysis.question, RoutingQuestion):
        _add_hot_links(fields, all_exposures[0], assessed[0].effect)
    return fields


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


def _add_exposed(fields: Exposed, found: Sequence[SingleFailureNames]) -> None:
    whole, parts, without_figure = (sorted(set().union(*lists)) for lists in zip(*found, strict=True))
    fields["exposed"] = whole
    if parts:
        fields["exposed_parts"] = parts
    if without_figure:
        fields["exposed_without_figure"] = without_figure


def _outcome(assessed: Sequence[Assessed]) -> Outcome:
    effects = [each.effect for each in assessed]
    if any(effect.is_interrupted for effect in effects):
        return "interrupted"
    if any(effect.is_down.any() for effect in effects) and not any(each.risks for each in assessed):
        return "already down"
    return "exposed" if any(any(each.exposed()) for each in assessed) else "not exposed"


def _add_parts(fields: WindowAnalysis, assessed: Sequence[Assessed]) -> None:
    """The sites or pairs that were down before, and each other site's own figure, the highest first."""
    already_down, sites = [], []
    for each in assessed:
        effect = each.effect
        for part, name in enumerate(each.exposure.service.parts):
            if effect.is_down[part] and effect.was_down[part]:
                already_down.append(name)
            elif effect.is_asked[part] and each.exposure.service.kind == "site":
                sites.append((name, each.risks.get(part, CERTAIN), each.exposed(part)))
    if already_down:
        fields["already_down"] = already_down[:MOST_LISTED]
    if sites:
        sites.sort(key=lambda site: -significant(site[1].chance.value, 9))
        fields["sites"] = {name: _site_fields(risk, exposed) for name, risk, exposed in sites}


def _site_fields(risk: Risk, exposed: SingleFailureNames) -> SiteInterruption:
    fields = cast(SiteInterruption, risk.fields())
    _add_exposed(fields, [exposed])
    return fields


def _outage_free(assessed: Sequence[Assessed]) -> set[str]:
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
    if overloaded := effect.overloaded_count:
        fields["down_by_overload"] = overloaded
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

    lost = ApplicationLosses(network, question).lost(out)
    planned = planned_loss(question, out)
    fields = _first_fields("interrupted" if lost else "unchecked", planned, lost, "application")
    if not lost:
        set_risk(fields, Risk(UNKNOWN, is_known=False))
        fields["reason"] = NO_PROBABILITY
    return fields
