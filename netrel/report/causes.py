"""What causes an analysis's failures, the largest cause first."""

import math

from netrel.model.results.analysis import AnalysisResult
from netrel.report import numbers, sites
from netrel.report.text import joined

LEAST_SHARE = 0.001  # of the failures; a smaller cause is not worth the reader's attention
MOST_ALTERNATIVES = 2  # to offer more things of equal weight is no advice
_TIE = 1e-6  # relative; shares this close differ only by rounding
_NEGLIGIBLE = 0.01  # of the main cause's share


def causes(analysis: AnalysisResult) -> list[tuple[str, float]]:
    """Elements by their share of the failures: the part that would go if the element never failed.

    With `sites`, the share is of the down time of all the sites' users.
    """
    return sites.causes(analysis) or headline_causes(analysis)


def headline_causes(analysis: AnalysisResult) -> list[tuple[str, float]]:
    """The causes of the analysis's own figure, which with `sites` is the worst site's."""
    shares = [(name, entry["criticality"]) for name, entry in analysis.get("importance", {}).items()]
    return [(name, share) for name, share in shares if share and share > 0]


def every_cause(analysis: AnalysisResult) -> list[tuple[str, float]]:
    """Like `causes`, with those that are not one element's failure, such as all of a ring's ports."""
    others = [(entry["cause"], entry["criticality"]) for entry in analysis.get("other_causes", ())]
    return sorted(causes(analysis) + others, key=lambda cause: -round(cause[1], 9))


def beyond_elements(analysis: AnalysisResult) -> str:
    """A sentence on the causes that the map cannot colour, without which it would seem to clear them."""
    named = [
        f"{entry['cause']} ({numbers.share(entry['criticality'])})"
        for entry in sorted(analysis.get("other_causes", ()), key=lambda entry: -entry["criticality"])
        if entry["criticality"] >= LEAST_SHARE
    ]
    return f"The colours leave out what is not one element being down: {joined(named)}." if named else ""


def leading_causes(analysis: AnalysisResult) -> list[tuple[list[str], float]]:
    """The causes for the first screen. A run of many equal ones is one entry, so that it hides no others."""
    groups: list[tuple[list[str], float]] = []
    for name, share in every_cause(analysis):
        if share < LEAST_SHARE or (groups and share < _NEGLIGIBLE * groups[0][1]):
            break
        if groups and math.isclose(share, groups[-1][1], rel_tol=_TIE):
            groups[-1][0].append(name)
        else:
            groups.append(([name], share))
    return [
        entry
        for names, share in groups
        for entry in (
            [(names, share)] if len(names) > MOST_ALTERNATIVES else [([name], share) for name in names]
        )
    ]


def main_cause(analysis: AnalysisResult) -> str:
    """The cause with the greatest share, and how many tie with it."""
    return joined(tied_for_first(every_cause(analysis)), 1)


def single_points(analysis: AnalysisResult) -> list[str]:
    """The single points of failure, without the nodes whose failure stops only their own traffic."""
    own = set(analysis.get("own_traffic_only", ()))
    return [name for name in analysis.get("single_points_of_failure", ()) if name not in own]


def tied_for_first(shares: list[tuple[str, float]]) -> list[str]:
    """The first cause, and those with the same share."""
    return [name for name, share in shares if math.isclose(share, shares[0][1], rel_tol=_TIE)]
