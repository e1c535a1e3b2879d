"""What causes most of the failures and what to do first, in plain sentences."""

import math
from collections.abc import Mapping

from netrel.model.results.analysis import AnalysisResult
from netrel.model.results.case import ScenarioResult
from netrel.model.results.figures import Figure
from netrel.model.results.plans import Plan
from netrel.report import numbers, outline
from netrel.report.text import joined
from netrel.report.types import ResultData


def causes(analysis: AnalysisResult) -> list[tuple[str, float]]:
    """Elements by their share of the failures: the part that would go if the element never failed."""
    shares = [(name, entry["criticality"]) for name, entry in analysis.get("importance", {}).items()]
    return [(name, share) for name, share in shares if share and share > 0]


def every_cause(analysis: AnalysisResult) -> list[tuple[str, float]]:
    """Like `causes`, with those that are not one element's failure, such as all of a ring's ports."""
    others = [(entry["cause"], entry["criticality"]) for entry in analysis.get("other_causes", ())]
    return sorted(causes(analysis) + others, key=lambda cause: -round(cause[1], 9))


def main_cause(analysis: AnalysisResult) -> str:
    """The cause with the greatest share, and how many tie with it."""
    worst = _tied_for_first(every_cause(analysis))
    return joined(worst, 2 if len(worst) == 2 else 1)


def _tied_for_first(shares: list[tuple[str, float]]) -> list[str]:
    return [name for name, share in shares if math.isclose(share, shares[0][1], rel_tol=1e-6)]


def advice(name: str, result: ResultData) -> list[str]:
    """What to do about an analysis, as sentences, the most urgent first."""
    analysis = result["analyses"][name]
    hidden = _hidden_risk(analysis, result)
    fix = plan_outcome(analysis) if "plan" in analysis else _improve_main_cause(analysis)
    if fix and hidden and analysis.get("plan", {}).get("reached"):
        fix = f"{fix.removesuffix('.')}, unless a shared risk is hidden."
    steps = [_never_works(analysis, result), _undecided(analysis), hidden, fix, _best_scenario(name, result)]
    return [step for step in steps if step]


def _never_works(analysis: AnalysisResult, result: ResultData) -> str | None:
    if "intact" in analysis and not analysis["intact"]["fits"]:
        return (
            "Add capacity, or ease the delay limits: even with nothing failed, the network is shown to "
            f"carry only {fitting_share(analysis)} of the traffic."
        )
    if analysis["reliability"] == 0:
        if dead := [name for name, element in result["elements"].items() if element["availability"] == 0]:
            return f"This never works. Check the figure of what is always down: {joined(dead, 4)}."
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
    replay = analysis.get("replay")
    if replay and replay["downtime_minutes"] > replay["predicted_downtime_minutes"]:
        cuts.append({name for name, _ in causes(analysis)})
    log = result["outage_log"]
    for pair in log.get("coincidences", []) if log else []:
        if any(set(pair["elements"]) <= cut for cut in cuts):
            return (
                f"Find what {joined(pair['elements'])} share, such as a duct. They were down together "
                f"{numbers.counted(pair['times'], 'time')}, far more than chance allows, and these figures "
                "take them as independent."
            )
    return None


def missed_in_the_log(result: ResultData) -> list[tuple[str, float]]:
    """Analyses that meet their target in the model and did not in the log, with the minutes it allowed."""
    observed = log.get("observed_minutes", 0) if (log := result["outage_log"]) else 0
    missed = []
    for name, analysis in result["analyses"].items():
        if analysis.get("verdict") == "met" and "target" in analysis and "replay" in analysis:
            allowed = observed * (1 - analysis["target"]) * (1 + 1e-9)
            if analysis["replay"]["downtime_minutes"] > allowed:
                missed.append((name, allowed))
    return missed


def plan_outcome(analysis: AnalysisResult) -> str:
    """What a plan buys, what it costs and what it achieves."""
    plan = analysis["plan"]
    aim = _plan_target(analysis)
    if not plan["duplicate"]:
        if plan.get("reached"):
            return f"Buy nothing: the network already meets {aim}."
        if numbers.bounds(analysis)[1] == 0:
            return "Buy nothing: it cannot fail."
        limit = " within the budget" if plan.get("budget") is not None else ""
        return f"Look beyond duplication: nothing on offer{limit} improves the figure."
    purchase = f"{joined(plan['duplicate'])}, at a cost of {numbers.amount(plan['cost'])}"
    gives = numbers.percent(plan)
    if plan.get("verdict") == "undecided":
        return (
            f"Duplicate {purchase}. That gives {gives}, and the bounds leave it open whether it meets {aim}."
        )
    if plan.get("reached") is False:
        return f"Duplicating does not reach {aim}. The best plan found is {purchase}, which gives {gives}."
    meets = f" and meets {aim}" if plan.get("reached") else ""
    return f"Duplicate {purchase}. That gives {gives}{meets}."


def _plan_target(analysis: AnalysisResult) -> str:
    """Name the plan's target, which may differ from the analysis's own."""
    plan = analysis["plan"]
    its, own = _targets_by_level(plan), _targets_by_level(analysis)
    noun = "targets" if len(its) > 1 else "target"
    if its == own:
        return f"the {noun}"
    return f"the plan's {noun}" + (f" of {numbers.share_in_full(its[''])}" if "" in its else "")


def _targets_by_level(entry: Plan | AnalysisResult) -> dict[str, float]:
    figures: Mapping[str, Figure] = entry.get("levels") or {"": entry}
    return {level: figure["target"] for level, figure in figures.items() if "target" in figure}


def _improve_main_cause(analysis: AnalysisResult) -> str | None:
    shares = every_cause(analysis)
    if not shares:
        return None
    worst = _tied_for_first(shares)
    entry = analysis.get("importance", {}).get(worst[0])
    reduction = entry["rrw"] if entry else None  # unlike the share, right for a part used twice
    gain = numbers.share(1 - 1 / reduction if reduction else min(1.0, shares[0][1]))
    if analysis.get("importance_accuracy", "exact") != "exact":
        gain = f"about {gain}"
    gone = f"{gain} of the failures would go."
    if pairs := analysis.get("worst_pairs"):
        gone = f"{gain} of the failures between {pairs[0]['from']} and {pairs[0]['to']} would go."
        if pairs[1:]:
            gone += f" The next worst pair is at {numbers.percent(pairs[1])}."
    if not entry:
        return f"Deal with {worst[0]}. Without that cause, {gone}"
    if len(worst) > 1:
        return f"Improve any of {joined(worst, 4)}. If one never failed, {gone}"
    alone = ", a single point of failure" if worst[0] in analysis.get("single_points_of_failure", ()) else ""
    return f"Improve or duplicate {worst[0]}{alone}. If it never failed, {gone}"


def _best_scenario(name: str, result: ResultData) -> str | None:
    """To be advice, a scenario must improve the network: not ask less of it, nor read the log another way."""
    base = result["analyses"][name]
    better = {
        outline.title(key, scenario): analysis
        for key, scenario in result["scenarios"].items()
        if (analysis := scenario["analyses"].get(name))
        and outline.asked(analysis) == outline.asked(base)
        and not _rereads_the_log(scenario, result)
        and numbers.bounds(analysis)[1] < numbers.bounds(base)[0] * 0.99
    }
    if not better:
        return None
    best = min(better, key=lambda key: better[key]["unreliability"])
    meets = outline.verdict(better[best]) == "met" and outline.verdict(base) != "met"
    outcome = " and meets the target" if meets else ""
    return f"Consider the scenario “{best}”: it gives {numbers.percent(better[best])}{outcome}."


def _rereads_the_log(scenario: ScenarioResult, result: ResultData) -> bool:
    return any(
        new["source"] in ("outages", "outage-free") and new["unavailability"] != old["unavailability"]
        for name, new in scenario.get("changes", {}).items()
        if new and (old := result["elements"].get(name))
    )
