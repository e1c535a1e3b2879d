"""What is valid and yet probably not meant. Each would give a figure that looks right."""

from collections.abc import Iterator, Mapping
from fractions import Fraction

from netrel.model.case import Analysis
from netrel.model.network import Network
from netrel.model.problems import Problem, listing

IMPLAUSIBLE = Fraction(1, 100)  # as a target or an availability; 0.999% is a slip for 0.999


def doubts(network: Network, analyses: Mapping[str, Analysis]) -> Iterator[Problem]:
    if not analyses:
        yield Problem(None, "the case has no 'analyses', so there is nothing to evaluate; add one")
    used = {risk for element in network.elements.values() for risk in element.via}
    idle = [
        risk for name, risk in network.risks.items() if risk.failure_data.unavailability and name not in used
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
