"""Plausibility checks: input that is valid but probably not meant, and would give a believable result."""

from collections.abc import Iterator, Mapping
from fractions import Fraction

from netrel.model.case import Analysis
from netrel.model.network import Network
from netrel.model.problems import Problem, listing

IMPLAUSIBLE = Fraction(1, 100)  # as a target or an availability; 0.999% is a slip for 0.999


def plausibility_warnings(network: Network, analyses: Mapping[str, Analysis]) -> Iterator[Problem]:
    """Warnings for values that are allowed but are probably slips."""
    if not analyses:
        yield Problem(None, "the case has no 'analyses', so there is nothing to evaluate; add one")
    elements = [*network.elements.values(), *network.candidates.values()]
    used = {risk for element in elements for risk in (*element.via, *element.of)}
    idle = [
        risk
        for name, risk in network.risks.items()
        if (risk.failure_data.unavailability or risk.of) and name not in used
    ]
    if idle:
        message = (
            f"nothing depends on these risks, so they change no figure: {listing(risk.name for risk in idle)}"
        )
        yield Problem(idle[0].location, f"{message}; name each in the 'via' of what it takes down")
    slips = [
        element
        for element in network.elements.values()
        if 0 < element.failure_data.availability < IMPLAUSIBLE
        and element.failure_data.basis.startswith("availability")
    ]
    if slips:
        message = f"an availability is under 1% ({listing(element.name for element in slips)})"
        yield Problem(slips[0].location, f"{message}; if that is a slip, write 0.999 or 99.9%")
    if low := [node for node in network.nodes.values() if node.target and node.target < IMPLAUSIBLE]:
        message = f"a site's target is under 1% ({listing(node.name for node in low)})"
        yield Problem(low[0].location, f"{message}; if that is a slip, write 0.999 or 99.9%")
    for name, analysis in analyses.items():
        if any(
            target and target < IMPLAUSIBLE for target in (analysis.target, *analysis.level_targets.values())
        ):
            yield Problem(
                analysis.location,
                f"the target of '{name}' is under 1%; if that is a slip, write 0.999 or 99.9%",
            )
        for variation in analysis.vary:
            first, *others = variation.points
            if others and all((p.network, p.question) == (first.network, first.question) for p in others):
                message = f"varying {variation.parameter} changes nothing that '{name}' uses"
                yield Problem(analysis.location, f"{message}; vary a value that takes effect")
