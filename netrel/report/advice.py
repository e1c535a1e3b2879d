"""What to do first about an analysis, in plain sentences."""

import math

from netrel.model.results.analysis import AnalysisResult
from netrel.model.results.case import ScenarioResult
from netrel.model.results.outage_log import Coincidence
from netrel.report import numbers, outline, plans, sites
from netrel.report.causes import every_cause as every_cause  # users' templates call these two here
from netrel.report.causes import headline_causes
from netrel.report.causes import main_cause as main_cause
from netrel.report.improvements import improvements
from netrel.report.text import joined
from netrel.report.types import AnyFigure, ResultData


def causes(analysis: AnalysisResult) -> list[tuple[str, float]]:
    """For users' templates, which look each of these up in the analysis's `importance`."""
    return headline_causes(analysis)


def advice(name: str, result: ResultData) -> list[str]:
    """What to do about an analysis, as sentences, the most urgent first."""
    analysis = result["analyses"][name]
    hidden = _hidden_risk(analysis, result)
    if "plan" in analysis:
        fix = plan_outcome(analysis, outline.is_yearly(analysis, result["outage_log"]))
        if hidden and analysis["plan"].get("reached"):
            fix = f"{fix.removesuffix('.')}, unless a shared risk is hidden."
        work = [hidden, fix]
    else:
        second_paths, main = improvements(analysis, result["elements"])
        work = [second_paths, hidden, main]
    steps = [_never_works(analysis, result), _undecided(analysis), *work, _best_scenario(name, result)]
    return [step for step in steps if step]


def _never_works(analysis: AnalysisResult, result: ResultData) -> str | None:
    if "intact" in analysis and not analysis["intact"]["fits"]:
        return (
            "Add capacity, or ease the delay limits: even with nothing failed, the network is shown to "
            f"carry only {fitting_share(analysis)} of the traffic."
        )
    planned = analysis["plan"].get("sites", {}) if "plan" in analysis else {}
    joined_by_plan = {name for name, site in planned.items() if site["reliability"] > 0}
    cut_off = [name for name, site in sites.of(analysis).items() if site["reliability"] == 0]
    if cut_off and not (cut_off := [name for name in cut_off if name not in joined_by_plan]):
        return None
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


def suspect_pair(analysis: AnalysisResult, result: ResultData) -> Coincidence | None:
    """The first pair that was down together in the log, of those that bear on this analysis."""
    cuts = [set(cut["elements"]) for cut in analysis.get("cuts", ())]
    # A site lists no cuts. Its causes that are not single points of failure back each other up.
    cuts += [
        {cause["element"] for cause in site.get("causes", ())} - set(site.get("single_points_of_failure", ()))
        for site in sites.of(analysis).values()
    ]
    replay = analysis.get("replay")
    if replay and replay["downtime_minutes"] > replay["predicted_downtime_minutes"]:
        cuts.append({name for name, _ in sites.causes(analysis) or causes(analysis)})
    log = result["outage_log"]
    pairs = log.get("coincidences", []) if log else []
    return next((pair for pair in pairs if any(set(pair["elements"]) <= cut for cut in cuts)), None)


def _hidden_risk(analysis: AnalysisResult, result: ResultData) -> str | None:
    if not (pair := suspect_pair(analysis, result)):
        return None
    times = "twice" if pair["times"] == 2 else numbers.counted(pair["times"], "time")
    return (
        f"Find what {joined(pair['elements'])} share, such as a duct. They were down together "
        f"{times}, far more than chance allows, and these figures take them as independent."
    )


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
    outcomes = {"met": " and meets the target", "missed": ", which still misses the target"}
    outcome = "" if outline.verdict(base) == "met" else outcomes.get(outline.verdict(better[best]) or "", "")
    if sites.of(base) and outline.verdict(better[best]) == "missed":
        outcome = f", but {sites.tally(better[best])}"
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
