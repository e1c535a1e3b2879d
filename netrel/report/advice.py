"""What causes most of the failures and what to do first, in plain sentences."""

import math

from netrel.model.results.analysis import AnalysisResult
from netrel.model.results.case import ScenarioResult
from netrel.report import numbers, outline, plans, sites
from netrel.report.text import joined
from netrel.report.types import AnyFigure, Elements, ResultData, optional_field

_TIE = 1e-6  # relative; shares this close differ only by rounding
_NEGLIGIBLE = 0.01  # of the main cause's share
_LEAST_SHARE = 0.001  # of the failures; a smaller cause is not worth the reader's attention
_MOST_ALTERNATIVES = 2  # to offer more things of equal weight is no advice


def causes(analysis: AnalysisResult) -> list[tuple[str, float]]:
    """Elements by their share of the failures: the part that would go if the element never failed.

    With `sites`, the share is of the down time of all the sites' users.
    """
    shares = [(name, entry["criticality"]) for name, entry in analysis.get("importance", {}).items()]
    return sites.causes(analysis) or [(name, share) for name, share in shares if share and share > 0]


def every_cause(analysis: AnalysisResult) -> list[tuple[str, float]]:
    """Like `causes`, with those that are not one element's failure, such as all of a ring's ports."""
    others = [(entry["cause"], entry["criticality"]) for entry in analysis.get("other_causes", ())]
    return sorted(causes(analysis) + others, key=lambda cause: -round(cause[1], 9))


def leading_causes(analysis: AnalysisResult) -> list[tuple[list[str], float]]:
    """The causes for the first screen. A run of many equal ones is one entry, so that it hides no others."""
    groups: list[tuple[list[str], float]] = []
    for name, share in every_cause(analysis):
        if share < _LEAST_SHARE or (groups and share < _NEGLIGIBLE * groups[0][1]):
            break
        if groups and math.isclose(share, groups[-1][1], rel_tol=_TIE):
            groups[-1][0].append(name)
        else:
            groups.append(([name], share))
    return [
        entry
        for names, share in groups
        for entry in (
            [(names, share)] if len(names) > _MOST_ALTERNATIVES else [([name], share) for name in names]
        )
    ]


def main_cause(analysis: AnalysisResult) -> str:
    """The cause with the greatest share, and how many tie with it."""
    return joined(_tied_for_first(every_cause(analysis)), 1)


def single_points(analysis: AnalysisResult) -> list[str]:
    """The single points of failure, without the nodes whose failure stops only their own traffic."""
    own = set(analysis.get("own_traffic_only", ()))
    return [name for name in analysis.get("single_points_of_failure", ()) if name not in own]


def _tied_for_first(shares: list[tuple[str, float]]) -> list[str]:
    return [name for name, share in shares if math.isclose(share, shares[0][1], rel_tol=_TIE)]


def advice(name: str, result: ResultData) -> list[str]:
    """What to do about an analysis, as sentences, the most urgent first."""
    analysis = result["analyses"][name]
    hidden = _hidden_risk(analysis, result)
    fix = (
        plan_outcome(analysis, outline.is_yearly(analysis, result["outage_log"]))
        if "plan" in analysis
        else _improve_main_cause(analysis, result["elements"])
    )
    if fix and hidden and analysis.get("plan", {}).get("reached"):
        fix = f"{fix.removesuffix('.')}, unless a shared risk is hidden."
    backup = None if "plan" in analysis else _back_up_single_links(analysis, result["elements"])
    steps = [
        _never_works(analysis, result),
        _undecided(analysis),
        backup,
        hidden,
        fix,
        _best_scenario(name, result),
    ]
    return [step for step in steps if step]


def _never_works(analysis: AnalysisResult, result: ResultData) -> str | None:
    if "intact" in analysis and not analysis["intact"]["fits"]:
        return (
            "Add capacity, or ease the delay limits: even with nothing failed, the network is shown to "
            f"carry only {fitting_share(analysis)} of the traffic."
        )
    cut_off = [name for name, site in sites.of(analysis).items() if site["reliability"] == 0]
    dead = [name for name, element in result["elements"].items() if element["availability"] == 0]
    if dead and (cut_off or analysis["reliability"] == 0):
        what = f"{joined(cut_off, 4)} can never reach a server" if cut_off else "This never works"
        return (
            f"{what}. Check the failure data of what is always down: {joined(dead, 4)}. "
            "For planned work, use “maintenance” or netrel what-if."
        )
    if cut_off:
        return f"Check the links of {joined(cut_off, 4)}: no path to a server ever works."
    if analysis["reliability"] == 0:
        return "Check the topology and the question: this never works, whichever elements are up."
    return None


def misfit(analysis: AnalysisResult) -> str:
    """Say that the intact network does not carry the traffic, or was not shown to (under delay limits)."""
    verdict = "was not shown to fit" if analysis["intact"]["share_bounds"][1] == 1 else "does not fit"
    return f"The traffic {verdict}, even with nothing failed."


def fitting_share(analysis: AnalysisResult) -> str:
    """The share of the traffic that the intact network carries, rounded down."""
    low, high = (math.floor(1000 * bound + 1e-6) / 10 for bound in analysis["intact"]["share_bounds"])
    return f"{low:g}%" if high - low < 0.15 else f"{low:g}% (at most {min(100, high + 0.1):g}%)"


def _undecided(analysis: AnalysisResult) -> str | None:
    if outline.verdict(analysis) != "undecided":
        return None
    return f"{how_to_narrow(analysis)}: the bounds lie on both sides of the target."


def how_to_narrow(analysis: AnalysisResult) -> str:
    """The change to the case that would narrow an analysis's bounds."""
    if analysis.get("settings", {}).get("failures") == "paper":
        return "Remove “failures: paper”"
    return "Lower the tolerance" if analysis.get("tolerance_met", True) else "Raise effort"


def _hidden_risk(analysis: AnalysisResult, result: ResultData) -> str | None:
    """Advice on elements that were down together in the log, where that bears on this analysis."""
    cuts = [set(cut["elements"]) for cut in analysis.get("cuts", ())]
    # A site lists no cuts. Its causes that are not single points of failure back each other up.
    cuts += [
        {cause["element"] for cause in site.get("causes", ())} - set(site.get("single_points_of_failure", ()))
        for site in sites.of(analysis).values()
    ]
    replay = analysis.get("replay")
    if replay and replay["downtime_minutes"] > replay["predicted_downtime_minutes"]:
        cuts.append({name for name, _ in causes(analysis)})
    log = result["outage_log"]
    for pair in log.get("coincidences", []) if log else []:
        if any(set(pair["elements"]) <= cut for cut in cuts):
            times = "twice" if pair["times"] == 2 else numbers.counted(pair["times"], "time")
            return (
                f"Find what {joined(pair['elements'])} share, such as a duct. They were down together "
                f"{times}, far more than chance allows, and these figures "
                "take them as independent."
            )
    return None


def missed_in_the_log(result: ResultData) -> list[tuple[str, float]]:
    """Analyses that meet their target in the model and did not in the log, with the minutes it allowed."""
    observed = log.get("observed_minutes", 0) if (log := result["outage_log"]) else 0
    missed = []
    for name, analysis in result["analyses"].items():
        if sites.of(analysis):
            continue  # each site has a target and a history of its own
        if analysis.get("verdict") == "met" and "target" in analysis and "replay" in analysis:
            allowed = observed * (1 - analysis["target"]) * (1 + 1e-9)
            if analysis["replay"]["downtime_minutes"] > allowed:
                missed.append((name, allowed))
    return missed


def plan_outcome(analysis: AnalysisResult, yearly: bool = False) -> str:
    """What a plan buys, what it costs and what it achieves."""
    return plans.outcome(analysis, yearly)


def _improve_main_cause(analysis: AnalysisResult, elements: Elements) -> str | None:
    """Name the one thing to improve. What is always down is so on purpose, and is never named."""
    always_down = {name for name, element in elements.items() if element["availability"] == 0}
    shares = [
        cause for cause in every_cause(analysis) if cause[0] not in always_down and cause[1] >= _LEAST_SHARE
    ]
    if not shares:
        return None
    tied = _tied_for_first(shares)
    # Elements in parallel each have most of the failures, and improving any one of them removes those.
    if len(tied) > _MOST_ALTERNATIVES and shares[0][1] <= 0.5:
        return _spread_evenly(tied, shares[0][1], elements)
    worst, gone = tied[0], _failures_removed(analysis, *shares[0])
    if worst not in elements:
        return f"Deal with {worst}. Without that cause, {gone}"
    if 1 < len(tied) <= _MOST_ALTERNATIVES:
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
    if not (pairs := analysis.get("worst_pairs")):
        return f"{gain} of the failures would go."
    following = f" The next worst pair is at {numbers.percent(pairs[1])}." if pairs[1:] else ""
    return f"{gain} of the failures between {pairs[0]['from']} and {pairs[0]['to']} would go.{following}"


def _back_up_single_links(analysis: AnalysisResult, elements: Elements) -> str | None:
    """Advice for the sites that miss their target mainly because they depend on one link."""
    by_site = sites.of(analysis)
    names = [
        name
        for name in sites.with_verdict(analysis, "missed")
        if (cause := optional_field(by_site[name], "main_cause", "element"))
        and cause in sites.single_points(name, by_site[name])
        and elements[cause]["kind"] == "link"
    ]
    if not names:
        return None
    each = "It misses" if len(names) == 1 else "Each misses"
    return f"Give {joined(names, 4)} a second path. {each} its target mainly because it depends on one link."


def _best_scenario(name: str, result: ResultData) -> str | None:
    """To be advice, a scenario must improve the network: not ask less of it, nor read the log another way."""
    base = result["analyses"][name]
    better = {
        outline.title(key, scenario): analysis
        for key, scenario in result["scenarios"].items()
        if (analysis := scenario["analyses"].get(name))
        and outline.asked(analysis) == outline.asked(base)
        and not _rereads_the_log(scenario, result)
        and numbers.bounds(_overall(analysis))[1] < numbers.bounds(_overall(base))[0] * 0.99
    }
    if not better:
        return None
    best = min(better, key=lambda key: numbers.bounds(_overall(better[key]))[1])
    meets = outline.verdict(better[best]) == "met" and outline.verdict(base) != "met"
    outcome = " and meets the target" if meets else ""
    mean = "the sites a mean of " if sites.of(base) else ""
    return (
        f"Consider the scenario “{best}”: it gives {mean}{numbers.percent(_overall(better[best]))}{outcome}."
    )


def _overall(analysis: AnalysisResult) -> AnyFigure:
    return sites.mean(analysis) if sites.of(analysis) else analysis


def _rereads_the_log(scenario: ScenarioResult, result: ResultData) -> bool:
    return any(
        new["source"] in ("outages", "outage-free") and new["unavailability"] != old["unavailability"]
        for name, new in scenario.get("changes", {}).items()
        if new and (old := result["elements"].get(name))
    )
