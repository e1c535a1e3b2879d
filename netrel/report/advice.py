"""What causes most of the failures and what to do first, in plain sentences."""

import math

from netrel.model.result import Json
from netrel.report import numbers, outline
from netrel.report.text import joined


def causes(analysis: Json) -> list[tuple[str, float]]:
    """Elements by their share of the failures: the part that would go if the element never failed."""
    shares = [(name, entry["criticality"]) for name, entry in analysis.get("importance", {}).items()]
    return [(name, share) for name, share in shares if share and share > 0]


def main_cause(analysis: Json) -> str:
    """The element with the greatest share, and how many tie with it."""
    worst = _tied(causes(analysis))
    return "" if not worst else worst[0] if len(worst) == 1 else f"{worst[0]} and {len(worst) - 1:,} more"


def _tied(shares: list[tuple[str, float]]) -> list[str]:
    return [name for name, share in shares if math.isclose(share, shares[0][1], rel_tol=1e-6)]


def advice(name: str, result: Json) -> list[str]:
    """The most urgent step comes first."""
    analysis = result["analyses"][name]
    steps = [
        _never_works(analysis),
        _undecided(analysis),
        _hidden_risk(analysis, result),
        plan_outcome(analysis) if "plan" in analysis else _weakest(analysis),
        _best_scenario(name, result),
    ]
    return [step for step in steps if step]


def _never_works(analysis: Json) -> str | None:
    if not analysis.get("intact", {"fits": True})["fits"]:
        return (
            "Add capacity, or ease the delay limits: even with nothing failed, the network is shown to "
            f"carry only {fitting_share(analysis)} of the traffic."
        )
    if analysis["reliability"] == 0:
        return "Check the topology and the question: this never works, whichever elements are up."
    return None


def fitting_share(analysis: Json) -> str:
    low, high = (math.floor(1000 * bound + 1e-6) / 10 for bound in analysis["intact"]["share_bounds"])
    return f"{low:g}%" if high - low < 0.15 else f"{low:g}% (at most {min(100, high + 0.1):g}%)"


def _undecided(analysis: Json) -> str | None:
    if outline.verdict(analysis) != "undecided":
        return None
    return "Raise effort, or lower tolerance: the bounds lie on both sides of the target."


def _hidden_risk(analysis: Json, result: Json) -> str | None:
    if analysis["reliability"] == 0:
        return None
    pairs = (result["outage_log"] or {}).get("coincidences", ())
    cuts = [set(cut["elements"]) for cut in analysis.get("cuts", ())]
    for pair in pairs:
        if any(set(pair["elements"]) <= cut for cut in cuts):
            return (
                f"Find what {joined(pair['elements'])} share, such as a duct or a power feed. They were down "
                f"together {numbers.counted(pair['times'], 'time')}, far more than chance allows, so the "
                "figures here are too hopeful."
            )
    return None


def plan_outcome(analysis: Json) -> str:
    plan = analysis["plan"]
    aim = "the targets" if plan.get("levels") else "the target"
    if not plan["duplicate"]:
        if plan.get("reached"):
            return f"Buy nothing: the network already meets {aim} of the plan."
        limit = " within the budget" if plan.get("budget") is not None else ""
        return f"Look beyond duplication: nothing on offer{limit} improves the figure."
    purchase = f"{joined(plan['duplicate'])}, at a cost of {numbers.amount(plan['cost'])}"
    gives = numbers.percent(plan)
    if plan.get("reached") is False:
        return f"No plan that was found reaches {aim}. The best, duplicating {purchase}, gives {gives}."
    return f"Duplicate {purchase}. That gives {gives}" + (
        f" and meets {aim}." if plan.get("reached") else "."
    )


def _weakest(analysis: Json) -> str | None:
    shares = causes(analysis)
    if not shares:
        return None
    worst, gain = _tied(shares), numbers.share(shares[0][1])
    if len(worst) > 1:
        return f"Improve any of {joined(worst, 4)}. If one never failed, {gain} of the failures would go."
    alone = ", a single point of failure" if worst[0] in analysis.get("single_points_of_failure", ()) else ""
    return f"Improve or duplicate {worst[0]}{alone}. If it never failed, {gain} of the failures would go."


def _best_scenario(name: str, result: Json) -> str | None:
    """Only a scenario that asks the same question, and is better beyond the bounds, is advice."""
    base = result["analyses"][name]
    better = {
        outline.title(key, scenario): analysis
        for key, scenario in result["scenarios"].items()
        if (analysis := scenario["analyses"].get(name))
        and analysis.get("settings") == base.get("settings")
        and numbers.bounds(analysis)[1] < numbers.bounds(base)[0] * 0.99
    }
    if not better:
        return None
    best = min(better, key=lambda key: better[key]["unreliability"])
    meets = outline.verdict(better[best]) == "met" and outline.verdict(base) != "met"
    return f"Consider the scenario “{best}”: it gives {numbers.percent(better[best])}" + (
        " and meets the target." if meets else "."
    )
