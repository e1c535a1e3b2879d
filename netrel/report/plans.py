"""A plan in words and rows: what to do, what it costs, and the down time that it saves."""

from collections.abc import Mapping

from netrel.model.estimate import ROUNDING
from netrel.model.network import MINUTES_PER_YEAR
from netrel.model.results.analysis import AnalysisResult
from netrel.model.results.figures import Figure
from netrel.model.results.plans import Plan, PlanStep
from netrel.report import numbers, sites
from netrel.report.text import joined
from netrel.report.types import Analyses, AnyFigure, Drawing, ResultData

_MOST_NAMED = 3  # metrics or sites in one sentence
_NEARLY_AS_GOOD = 1.01  # times the plan's failure
_WORTH_STOPPING = 0.95  # of the plan's cost; a smaller saving is not worth a sentence
_MOST_POINTS = 200  # on the curve; more cannot be told apart


def does_something(plan: Plan) -> bool:
    """Whether a plan builds, duplicates or changes anything."""
    return bool(plan["duplicate"] or plan.get("build") or plan.get("metrics"))


def outcome(analysis: AnalysisResult, yearly: bool = False) -> str:
    """What a plan does, what it costs and what it achieves. With `yearly`, also the time that it saves."""
    plan = analysis["plan"]
    aim = _aim(analysis)
    if not does_something(plan):
        return _why_nothing(analysis, aim)
    cost = f"at a cost of {numbers.amount(plan['cost'])}" if _purchases(plan) else "at no cost"
    work = f"{_work(plan)}, {cost}"
    gives = numbers.percent(plan)
    if "mean_unreliability" in plan:
        gives = f"a mean of {numbers.percent(judged_by(plan, analysis))} over the sites"
    saves = f"saves {saved(analysis)} and " if yearly and saved(analysis) else ""
    said = f"{work[0].upper()}{work[1:]}. That {saves}gives {gives}"
    if plan.get("verdict") == "undecided":
        return f"{said}, and the bounds leave it open whether it meets {aim}."
    if plan.get("reached") is False:
        return f"{said}, but {_miss(plan, aim)}."
    if not plan.get("reached"):
        return f"{said}.{_shorter_plan(analysis)}"
    return f"{said}; every site then meets {aim}." if "sites" in plan else f"{said}, which meets {aim}."


def _shorter_plan(analysis: AnalysisResult) -> str:
    """A budget is spent however small the last gains are, so say where they become slight."""
    steps = analysis["plan"].get("steps", [])
    failures = [judged_by(step, analysis)["unreliability"] for step in steps]
    for count, step in enumerate(steps[1:-1], 1):
        if step["accuracy"] != "exact" or step["cost"] > _WORTH_STOPPING * steps[-1]["cost"]:
            break
        if failures[count] <= _NEARLY_AS_GOOD * failures[-1]:
            first = "The first step" if count == 1 else f"Stopping after {count:,} steps"
            return f" {first}, at a cost of {numbers.amount(step['cost'])}, does nearly as well."
    return ""


def _why_nothing(analysis: AnalysisResult, aim: str) -> str:
    plan = analysis["plan"]
    if plan.get("reached"):
        return f"Buy nothing: {'every site' if 'sites' in plan else 'the network'} already meets {aim}."
    if numbers.bounds(analysis)[1] == 0:
        return "Buy nothing: it cannot fail."
    if "metrics" in plan and not plan.get("offered"):
        return "Keep the metrics: the search found no change that helps."
    if (more := _to_the_first_gain(analysis)) and more[-1]["cost"] > plan["budget"]:
        found = "nothing on offer" if plan["optimal"] else "nothing that was tried"
        work = joined([f"{step['action']} {step['element']}" for step in more])
        return (
            f"Raise the budget: {found} within it improves the figure. The best value past it is to "
            f"{work}, at a cost of {numbers.amount(more[-1]['cost'])}."
        )
    limit = " within the budget" if plan.get("budget") is not None else ""
    if plan.get("out_of_reach"):
        return "Offer the plan more: nothing on offer brings another site to its target, or much nearer."
    if plan["optimal"]:
        return f"Offer the plan more: nothing on offer{limit} improves the figure."
    return f"Offer the plan more: the search found nothing{limit} that improves the figure."


def _to_the_first_gain(analysis: AnalysisResult) -> list[PlanStep]:
    """The steps past an empty plan, up to the first that helps. Those before it only open the way."""
    plan = analysis["plan"]
    more = plan.get("next_steps", [])
    for count, step in enumerate(more, 1):
        if time_saved(plan["steps"][0], step, analysis):
            return more[:count]
    return more[:1]


def _miss(plan: Plan, aim: str) -> str:
    if missed := [name for name, site in plan.get("sites", {}).items() if site.get("verdict") == "missed"]:
        whose = "their targets" if missed[1:] else "its target"
        return f"{numbers.counted(len(missed), 'site')} would still miss {whose}"
    return f"no plan {'reaches' if plan['optimal'] else 'was found that reaches'} {aim}"


def _purchases(plan: Plan) -> list[str]:
    """In the order to buy them."""
    stepped = [name for step in plan.get("steps", ()) if (name := step["element"]) is not None]
    return stepped or plan["duplicate"]


def _work(plan: Plan) -> str:
    parts = []
    if metrics := plan.get("metrics"):
        changes = [
            f"{name} from {metric(change['old'])} to {metric(change['new'])}"
            for name, change in metrics.items()
        ]
        parts.append(f"set the metric of {joined(changes, _MOST_NAMED + 2)}")
    if built := set(plan.get("build", ())):
        parts.append(f"build {joined([name for name in _purchases(plan) if name in built])}")
    if plan["duplicate"]:
        parts.append(f"duplicate {joined(plan['duplicate'])}")
    if plan.get("metrics") and plan["steps"][-1].get("action") == "metrics":
        parts.append(parts.pop(0))
    return "; ".join(parts)


def metric(there_and_back: list[int]) -> str:
    """A link's metric, as one number where both directions agree."""
    there, back = there_and_back
    return str(there) if there == back else f"[{there}, {back}]"


def _aim(analysis: AnalysisResult) -> str:
    """Name the plan's target, which may differ from the analysis's own."""
    plan = analysis["plan"]
    its, own = _targets_by_level(plan), _targets_by_level(analysis)
    if "sites" in plan and (its == own or sites.has_own_targets(analysis)):
        return "its target"
    noun = "targets" if len(its) > 1 else "target"
    if its == own:
        return f"the {noun}"
    return f"the plan's {noun}" + (f" of {numbers.share_in_full(its[''])}" if "" in its else "")


def _targets_by_level(entry: Plan | AnalysisResult) -> dict[str, float]:
    figures: Mapping[str, Figure] = entry.get("levels") or {"": entry}
    return {level: figure["target"] for level, figure in figures.items() if "target" in figure}


def judged_by(point: Plan | PlanStep, analysis: AnalysisResult) -> AnyFigure:
    """The figure that a plan or a step is bought for: with sites their mean, and otherwise its own."""
    if "mean_unreliability" not in point:
        return numbers.as_accurate(point, analysis)
    mean = point["mean_unreliability"]
    return {
        "reliability": 1 - mean,
        "unreliability": mean,
        "unreliability_bounds": point["mean_unreliability_bounds"],
    }


def saved(analysis: AnalysisResult) -> str:
    """The down time that a plan saves in a year, with its noun. Empty where the bounds show no saving."""
    plan = analysis["plan"]
    if not plan.get("steps") or not (time := time_saved(plan["steps"][0], plan, analysis)):
        return ""
    if "mean_unreliability" not in plan:
        return f"{time} of down time a year"
    return f"the average {'user' if sites.has_users(analysis) else 'site'} {time} of down time a year"


def time_saved(before: PlanStep, after: Plan | PlanStep, analysis: AnalysisResult) -> str:
    """The fall in yearly down time from one step to another. It is rough where either figure is."""
    old, new = (judged_by(point, analysis) for point in (before, after))
    gain = old["unreliability"] - new["unreliability"]
    doubt = sum(high - low for low, high in map(numbers.bounds, (old, new))) / 2
    if gain <= max(doubt, ROUNDING * old["unreliability"]):
        return ""
    if doubt > gain / 20:
        return f"about {numbers.duration(gain * MINUTES_PER_YEAR, 1 if doubt > gain / 4 else 2)}"
    return numbers.duration(gain * MINUTES_PER_YEAR, 2)


def proof(analysis: AnalysisResult) -> str:
    """Whether the plan is proven to be the best."""
    plan = analysis["plan"]
    if "metrics" in plan:
        return "The metrics come from a local search, so others may do better."
    claim = "no cheaper plan gets there" if plan.get("reached") else "no plan does better"
    if plan.get("out_of_reach"):
        claim = "no cheaper plan meets the targets within reach, and brings the other sites near their best"
    return f"{'It is proven that' if plan['optimal'] else 'The search did not prove that'} {claim}."


def step_name(step: PlanStep, plan: Plan) -> str:
    """What one step does."""
    if step.get("action") == "metrics":
        return f"Change {numbers.counted(len(plan['metrics']), 'metric')}"
    if step["element"] is None:
        return "(nothing)"
    return f"{'Build' if step.get('action') == 'build' else 'Duplicate'} {step['element']}"


def chart(analysis: AnalysisResult, yearly: bool = False) -> Drawing:
    """Reliability or, with `yearly`, down time against the money spent so far, and past the budget."""
    from netrel.report.charts.axes import downtime_axis, reliability_axis
    from netrel.report.charts.line_chart import Point, Series, line_chart

    plan = analysis["plan"]

    def line(name: str, steps: list[PlanStep]) -> Series:
        shown = [*steps[: -1 : 1 + len(steps) // _MOST_POINTS], steps[-1]]
        return Series(
            name,
            [
                Point(at["cost"], numbers.amount(at["cost"]), judged_by(at, analysis), step_name(at, plan))
                for at in shown
            ],
        )

    lines = [line("", plan["steps"])]
    if more := plan.get("next_steps"):
        lines = [line("The plan", plan["steps"]), line("With a larger budget", [plan["steps"][-1], *more])]
    target = None if "sites" in plan else plan.get("target")
    return line_chart("Cost", lines, target, "after", y_scale=downtime_axis if yearly else reliability_axis)


def advice(name: str, result: ResultData) -> list[str]:
    """Name the sites that no plan brings to their target, and what holds them back."""
    analysis = result["analyses"][name]
    if "plan" not in analysis or not (beyond := analysis["plan"].get("out_of_reach")):
        return []
    named = [f"{site} (at best {numbers.percent(figure)})" for site, figure in beyond.items()]
    first_causes = list(dict.fromkeys(cause for figure in beyond.values() for cause in figure["causes"][:1]))
    why = "no path leads to a server"
    if first_causes:
        left = "causes left are" if first_causes[1:] else "cause left is"
        why = f"the main {left} {joined(first_causes, _MOST_NAMED)}"
    return [
        f"Find other remedies for {joined(named, _MOST_NAMED)}: no plan reaches "
        f"{'their targets' if named[1:] else 'its target'}. With everything on offer bought, {why}."
    ]


def step_rows(analysis: AnalysisResult, measure: str, yearly: bool) -> list[dict[str, str]]:
    """The steps of a plan that does something, for the terminal."""
    plan = analysis["plan"]
    return [
        {
            "Step": step_name(step, plan),
            "Cost so far": numbers.amount(step["cost"]) if _purchases(plan) else "",
            measure: numbers.percent(judged_by(step, analysis)),
            "Down time a year": numbers.downtime(judged_by(step, analysis)) if yearly else "",
        }
        for step in (plan.get("steps", []) if does_something(plan) else [])
    ]


def compared(analyses: Analyses) -> dict[tuple[str, ...], str]:
    """What each plan does, as `diff` compares it. The order of buying is left out."""
    found: dict[tuple[str, ...], str] = {}
    for name, analysis in analyses.items():
        if plan := analysis.get("plan"):
            metrics = [f"{link} {metric(change['new'])}" for link, change in plan.get("metrics", {}).items()]
            lists = {
                "links built": plan.get("build", []),
                "duplicates": plan["duplicate"],
                "metrics": metrics,
            }
            found |= {
                (name, f"{words} in the plan"): joined(sorted(each), 12)
                for words, each in lists.items()
                if each
            }
    return found
