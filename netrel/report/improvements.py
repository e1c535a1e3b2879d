"""What to improve where no plan has been costed: the main cause, or the sites with a single link."""

from netrel.model.results.analysis import AnalysisResult
from netrel.report import numbers, outline, sites
from netrel.report.causes import (
    LEAST_SHARE,
    MOST_ALTERNATIVES,
    causes,
    every_cause,
    single_points,
    tied_for_first,
)
from netrel.report.text import joined
from netrel.report.types import Elements, optional_field


def improvements(analysis: AnalysisResult, elements: Elements) -> tuple[str | None, str | None]:
    """Advice on the sites that need a second path, and on the main cause unless that says the same."""
    single_homed = _single_homed(analysis, elements)
    repeated = any(cause in single_homed.values() for cause, _ in causes(analysis)[:1])
    return _back_up(single_homed, analysis), None if repeated else _improve_main_cause(analysis, elements)


def _improve_main_cause(analysis: AnalysisResult, elements: Elements) -> str | None:
    """Name the one thing to improve. What is always down is so on purpose, and is never named."""
    always_down = {name for name, element in elements.items() if element["availability"] == 0}
    shares = [
        cause for cause in every_cause(analysis) if cause[0] not in always_down and cause[1] >= LEAST_SHARE
    ]
    if not shares:
        return None
    tied = tied_for_first(shares)
    own_nodes = sum(share for name, share in sites.causes(analysis) if name in sites.of(analysis))
    if own_nodes > 0.5 and len(tied) > 1 and set(tied) <= set(sites.of(analysis)):
        return (
            f"Look at the sites themselves, not the network: their own failures cause "
            f"{numbers.share(min(1.0, own_nodes))} of the down time. Spares or faster repairs would cut that."
        )
    # Elements in parallel each have most of the failures, and improving any one of them removes those.
    if len(tied) > MOST_ALTERNATIVES and shares[0][1] <= 0.5:
        return _spread_evenly(tied, shares[0][1], elements)
    worst, gone = tied[0], _failures_removed(analysis, *shares[0])
    if worst not in elements:
        return f"Start with the largest cause, {worst}. Without it, {gone}"
    if 1 < len(tied) <= MOST_ALTERNATIVES:
        either = " or ".join(outline.labelled(name, elements) for name in tied)
        return f"Improve {either}. If either never failed, {gone}"
    alone = ", a single point of failure" if worst in single_points(analysis) else ""
    return f"Improve or duplicate {outline.labelled(worst, elements)}{alone}. If it never failed, {gone}"


def _spread_evenly(tied: list[str], share: float, elements: Elements) -> str:
    kinds = {elements[name]["kind"] if name in elements else "cause" for name in tied}
    count = numbers.counted(len(tied), kinds.pop() if len(kinds) == 1 else "element")
    return (
        f"Shorten the repair time of the {count} that cause {numbers.share(share)} of the failures each "
        f"({joined(tied, 2)}). Spares or a faster contract would help them all at once."
    )


def _failures_removed(analysis: AnalysisResult, cause: str, share: float) -> str:
    """What would be gained without one cause, as the end of a sentence."""
    if sites.causes(analysis):
        return f"{numbers.share(min(1.0, share))} of the down time of all the sites' users would go."
    entry = analysis.get("importance", {}).get(cause)
    reduction = entry["rrw"] if entry else None  # unlike the share, right for a part used twice
    gain = numbers.share(1 - 1 / reduction if reduction else min(1.0, share))
    if analysis.get("importance_accuracy", "exact") != "exact":
        gain = f"about {gain}"
    elif reduction and analysis["accuracy"] == "exact" and not {"worst_pairs", "levels"} & set(analysis):
        after = numbers.percent({"unreliability": analysis["unreliability"] / reduction})
        return f"{gain} of the failures would go, raising {numbers.percent(analysis)} to {after}."
    if not (pairs := analysis.get("worst_pairs")):
        return f"{gain} of the failures would go."
    following = f" The next worst pair is at {numbers.percent(pairs[1])}." if pairs[1:] else ""
    return f"{gain} of the failures between {pairs[0]['from']} and {pairs[0]['to']} would go.{following}"


def _single_homed(analysis: AnalysisResult, elements: Elements) -> dict[str, str]:
    """The sites that miss their target mainly because they depend on one link, each with that link."""
    return {
        name: cause
        for name, site in sites.of(analysis).items()
        if site.get("verdict") == "missed"
        and (cause := optional_field(site, "main_cause", "element"))
        and cause in sites.single_points(name, site)
        and elements[cause]["kind"] == "link"
    }


def _back_up(single_homed: dict[str, str], analysis: AnalysisResult) -> str | None:
    if not single_homed:
        return None
    shares = dict(causes(analysis))
    names = sorted(single_homed, key=lambda name: -shares.get(single_homed[name], 0))
    each = "It misses" if len(names) == 1 else "Each misses"
    said = f"Give {joined(names, 4)} a second path. {each} its target mainly because it depends on one link."
    link = single_homed[names[0]]
    if len(names) > 1 and link in shares:
        said += f" Start with {names[0]}: {link} causes {numbers.share(shares[link])} of all the down time."
    return said
