"""Poses a routing question to the IGP engine, and gathers its Answer."""

from dataclasses import replace
from functools import cache, partial

import numpy as np

from netrel.engines.igp.repairs import sampled_critical
from netrel.engines.igp.search import Aim, search
from netrel.engines.igp.sensitivity import FailingStates
from netrel.evaluators.common.answer import Answer
from netrel.evaluators.common.event_element_map import EventElementMap
from netrel.evaluators.routing.details import failure_fields, load_fields
from netrel.evaluators.routing.figures import Figures
from netrel.evaluators.routing.frequency import frequency
from netrel.evaluators.routing.routed_network import RoutedNetwork
from netrel.evaluators.routing.single_failures import SingleFailures, single_failures
from netrel.evaluators.routing.structure import RoutingStructure
from netrel.model.case import Analysis
from netrel.model.network import Network
from netrel.model.problems import listing
from netrel.model.questions import RoutingQuestion
from netrel.model.results.analysis import Details

WIDE_GAP = 0.2  # past this, sampling narrows the figure far sooner than more enumeration

ECMP = (
    "Each router splits traffic evenly over its lowest-metric links, and converges at once. "
    "An overloaded link passes on all its load, and no flow that crosses it is served."
)
ENDS_IGNORED = "A flow whose own source or destination is down does not count against the network."
NO_METRICS = "No link has a metric, so routing is by fewest hops."
LANS = "A LAN counts as one next hop, however many routers lie beyond it."


def evaluate(network: Network, analysis: Analysis) -> Answer:
    """The probability that every flow is served, with the figures of each link and flow."""
    question = analysis.question
    assert isinstance(question, RoutingQuestion)
    routed = RoutedNetwork(network, question, analysis.independent_risks)
    allowed = None if analysis.target is None else float(1 - analysis.target)
    aim = Aim(analysis.tolerance, analysis.effort, analysis.seed, analysis.method == "sample", allowed)
    figures = Figures(search(routed.problem, routed.causes.events, aim), aim.sample)
    estimate = figures.headline()

    singles = single_failures(routed, describe=analysis.explain)
    details: Details = {**Details(), **load_fields(routed, figures, singles, analysis.target)}
    if analysis.explain:
        details = {**details, **failure_fields(routed, figures, singles)}
    if estimate.accuracy == "sampled":
        details["proven_bounds"] = figures.proven_bounds
    failing = FailingStates(figures.outcome)
    return Answer(
        question=_in_words(question),
        method="sample" if estimate.accuracy == "sampled" else "enumeration",
        estimate=estimate,
        structure=_structure(routed, failing, estimate.accuracy == "sampled", analysis.seed),
        is_down=routed.is_down,
        settings={
            "classes": [each.name for each in question.classes],
            "max_utilization": float(question.max_utilization),
            "endpoints": question.endpoints,
        },
        details=details,
        assumptions=_assumptions(routed),
        warnings=_warnings(routed, singles),
        own_frequency=partial(frequency, routed, failing, estimate, analysis.seed),
        gap_remedy=_gap_remedy(figures),
    )


def _structure(routed: RoutedNetwork, failing: FailingStates, sampled: bool, seed: int) -> RoutingStructure:
    outcome = failing.outcome
    causes = [routed.causes.all[event] for event in outcome.space.events]
    owners = [None if cause.capacity else cause.element for cause in causes]
    element_map = EventElementMap(owners, routed.causes.events.down[outcome.space.events])
    unreached = cache(partial(sampled_critical, routed.problem, outcome, seed)) if sampled else None
    return RoutingStructure(failing, element_map, unreached)


def _gap_remedy(figures: Figures) -> str | None:
    if figures.accuracy != "bounded" or figures.headline().gap <= WIDE_GAP:
        return None
    sampled = replace(figures, wants_interval=True).headline()
    return f"a sample puts it between {sampled.low:.3g} and {sampled.high:.3g}, so use 'method: sample'"


def _in_words(question: RoutingQuestion) -> str:
    in_time = (
        " within its latency limit" if any(each.max_latency_seconds for each in question.classes) else ""
    )
    limit = f"{float(100 * question.max_utilization):g}%"
    return f"the IGP routes every flow{in_time}, with no link over {limit} of its capacity"


def _assumptions(routed: RoutedNetwork) -> tuple[str, ...]:
    network, assumptions = routed.network, [ECMP]
    may_be_down = any(node.failure_data.unavailability or node.via for node in network.nodes.values())
    if routed.question.endpoints == "ignore" and may_be_down:
        assumptions.append(ENDS_IGNORED)
    if not network.reference_bandwidth and not any(link.metric for link in network.links.values()):
        assumptions.append(NO_METRICS)
    if (routed.problem.metrics == 0).any():
        assumptions.append(LANS)
    return tuple(assumptions)


def _warnings(routed: RoutedNetwork, singles: SingleFailures) -> tuple[str, ...]:
    intact, warnings = singles.intact, []
    utilization = intact.utilization[0]
    if overloaded := np.flatnonzero(utilization > routed.problem.overload_threshold).tolist():
        overloaded.sort(key=lambda link: -utilization[link])
        links = listing((f"{routed.links[link]} at {100 * utilization[link]:.4g}%" for link in overloaded), 5)
        warnings.append(f"some links are overloaded even with nothing failed ({links})")
    if intact.broken[0]:
        flows = listing((f"{source} to {target}" for _, source, target in routed.unroutable_flows()), 5)
        slow = ", or none within 'max_latency'," if np.isfinite(routed.problem.max_latencies).any() else ""
        warnings.append(f"some flows have no path{slow} even with nothing failed ({flows})")
    if dead := [name for name, data in routed.network.failure_data.items() if not data.availability]:
        warnings.append(
            "the utilizations, the capacity needed and the single points of failure take what is always down "
            f"as up ({listing(dead, 4)}); delete it with 'null', or use `netrel what-if` for planned work"
        )
    return tuple(warnings)
