"""`connectivity` with `pairs`: a figure for each pair, and the worst of them as the headline."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from netrel.engines.frontier.all_pairs import disconnection_probabilities
from netrel.evaluators.common.answer import Answer
from netrel.evaluators.common.basic_events import BasicEventIndex
from netrel.evaluators.connectivity.alike_pairs import Pair, alike_pair_estimates
from netrel.evaluators.connectivity.own_traffic import own_traffic_only
from netrel.evaluators.connectivity.reachability import reachability, reachability_graph
from netrel.evaluators.connectivity.relaying import pair_relay_assumptions
from netrel.model.case import Analysis
from netrel.model.estimate import Accuracy, Estimate
from netrel.model.network import Network
from netrel.model.questions import ConnectivityQuestion
from netrel.model.results.analysis import Details
from netrel.model.results.figures import Figure
from netrel.runtime import progress
from netrel.runtime.workers import parallel_map

ONE_BY_ONE = 6  # pairs; for so few, a sweep each is quicker than the one for all
RETRIED = 8  # of the pairs whose bounds are too wide, how many get a sweep of their own, at effort 1
WORST_SHOWN = 10
NEARLY_CERTAIN = 1 - 1e-9


def evaluate_pairs(network: Network, analysis: Analysis, pairs: Sequence[Pair]) -> Answer:
    """A figure for each pair. The answer's own figure and structure are the worst pair's."""
    alone = partial(_one_pair, network, analysis.figure_only())
    ends_relay = all(network.nodes[name].transit for pair in pairs for name in pair)
    if len(pairs) <= ONE_BY_ONE or analysis.method == "sample" or (network.directed and ends_relay):
        estimates = dict(zip(pairs, parallel_map(alone, pairs), strict=True))
    else:
        estimates = (_from_one_sweep if ends_relay else alike_pair_estimates)(network, analysis, pairs)
        loose = [pair for pair in _worst_first(estimates) if estimates[pair].gap > analysis.tolerance]
        loose = loose[: int(RETRIED * analysis.effort)]
        estimates.update(zip(loose, parallel_map(alone, loose), strict=True))
    worst = _worst_first(estimates)[0]
    answer = reachability(network, analysis, worst)
    estimates[worst] = answer.estimate
    matrix: dict[str, dict[str, Figure]] = {}
    for (first, second), estimate in estimates.items():
        matrix.setdefault(first, {})[second] = estimate.fields()
        if not network.directed:
            matrix.setdefault(second, {})[first] = estimate.fields()
    ranked = _worst_first(estimates)[:WORST_SHOWN]
    details: Details = {
        "pairs": matrix,
        "worst_pairs": [{"from": pair[0], "to": pair[1], **estimates[pair].fields()} for pair in ranked],
    }
    warnings = []
    if wide := sum(estimate.gap > analysis.tolerance for estimate in estimates.values()):
        warnings.append(
            f"the bounds of {wide:,} of the {len(pairs):,} pairs are wider than the tolerance; raise 'effort'"
        )
    return replace(
        answer,
        question=f"the worst of {len(pairs):,} pairs, {worst[0]} to {worst[1]}, is connected",
        estimate=_worst_of(list(estimates.values()), answer.estimate),
        settings={"pair_count": len(pairs)},
        details=details,
        assumptions=(
            *answer.assumptions,
            "Importance, cuts, frequency and replay are those of the worst pair.",
            *pair_relay_assumptions(network, pairs),
        ),
        warnings=tuple(warnings),
        own_traffic_only=partial(own_traffic_only, network, ConnectivityQuestion(worst)),
        worst_pair=ConnectivityQuestion(worst),
    )


def _one_pair(network: Network, analysis: Analysis, pair: Pair) -> Estimate:
    with progress.task(f"{pair[0]} to {pair[1]}"):
        return reachability(network, analysis, pair).estimate


def _from_one_sweep(network: Network, analysis: Analysis, pairs: Sequence[Pair]) -> dict[Pair, Estimate]:
    graph = reachability_graph((), (), BasicEventIndex(network, analysis.independent_risks))
    number = {name: index for index, name in enumerate(network.nodes)}
    row = {name: index for index, name in enumerate(dict.fromkeys(name for pair in pairs for name in pair))}
    lows, gap = disconnection_probabilities(
        graph, [number[name] for name in row], analysis.tolerance, analysis.effort
    )
    estimates = {}
    for pair in pairs:
        low = float(lows[row[pair[0]], row[pair[1]]])
        estimates[pair] = (
            Estimate.between(low, min(1.0, low + gap)) if gap else Estimate.from_masses(1 - low, low)
        )
        if NEARLY_CERTAIN < low < 1:  # 1 − low has no digits left, and the pair may not be joined at all
            estimates[pair] = _one_pair(network, analysis.figure_only(), pair)
    return estimates


def _worst_first(estimates: dict[Pair, Estimate]) -> list[Pair]:
    return sorted(estimates, key=lambda pair: (-estimates[pair].unreliability, estimates[pair].reliability))


def _worst_of(estimates: Sequence[Estimate], worst: Estimate) -> Estimate:
    """Another pair whose bounds reach higher may truly be the worst, so they widen the headline's."""
    rivals = [estimate for estimate in estimates if estimate.high > worst.high * (1 + 1e-12)]
    if not rivals:
        return worst
    low, high = max(estimate.low for estimate in estimates), max(rival.high for rival in rivals)
    accuracy: Accuracy = (
        "sampled" if any(each.accuracy == "sampled" for each in (worst, *rivals)) else "bounded"
    )
    return replace(Estimate.between(low, high), accuracy=accuracy)
