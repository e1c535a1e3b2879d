"""`plan`: what to duplicate to reach a target at least cost, or to gain the most within a budget."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

from netrel import evaluators
from netrel.evaluators.common.answer import Answer
from netrel.insights.plans.branch_and_bound import Goal, Planner
from netrel.model.case import Analysis, PlanRequest
from netrel.model.estimate import Estimate, Verdict, least_accurate, worst_verdict
from netrel.model.network import Network
from netrel.model.results.figures import Figure
from netrel.model.results.plans import Plan, PlanStep

ROUNDS = 12  # of planning again, where the planned network turns out worse than its structure said
MARGIN = 0.8  # of the failure that the last round aimed at
SMALLEST = 1e-300  # stands for the failure that a target of 100% allows


def plan(network: Network, analysis: Analysis, request: PlanRequest, answer: Answer) -> Plan | None:
    """The figures of the plan come from evaluating the planned network afresh. None without a structure."""
    down = {name: element.failure_data.unavailability for name, element in network.elements.items()}
    costs = {name: element.cost for name, element in network.elements.items() if element.cost is not None}
    costs = costs or dict.fromkeys(down, Fraction(1))
    goals = _goals(request, answer)
    if not goals:
        return None
    asked = analysis.figure_only(keep_structure=answer.worst_pair is not None)
    settled = False
    for _ in range(ROUNDS):
        planner = Planner(goals, down, costs, analysis.effort)
        chosen, proven = planner.best(request.budget)
        doubled = {name: down[name] ** 2 for name in chosen}
        planned = evaluators.answer(network.with_unavailability(doubled), asked) if chosen else answer
        foreseen = planner.shortfalls([chosen])[0] * goals[0].allowed
        settled = planned.estimate.low <= foreseen * (1 + 1e-9)
        if answer.worst_pair and not settled:
            # With `pairs`, mending the worst pair can leave another as the worst; it becomes a goal too.
            goals = goals + _goals(request, planned)
        elif request.budget is None and planner.meets(chosen) and _verdict(request, planned) != "met":
            # A sample promised more than a fresh one confirms, so aim higher.
            goals = [replace(goal, allowed=goal.allowed * MARGIN) for goal in goals]
        else:
            break
    order = planner.in_order(chosen)
    exact = least_accurate(_estimates(answer, request)) == "exact"
    fields: Plan = {
        "duplicate": order,
        "cost": _number(planner.cost(chosen)),
        "accuracy": planned.estimate.accuracy,
        "reliability": planned.estimate.reliability,
        "unreliability": planned.estimate.unreliability,
        "unreliability_bounds": [planned.estimate.low, planned.estimate.high],
        "optimal": proven and exact and (settled or answer.worst_pair is None),
    }
    if request.budget is not None:
        fields["budget"] = _number(request.budget)
    else:
        _add_verdict(fields, request, planned)
    fields["steps"] = _steps(planner, order, answer, planned)
    return fields


def _goals(request: PlanRequest, answer: Answer) -> list[Goal]:
    if request.level_targets:
        return [
            Goal(answer.levels[level].structure, _allowed(target))
            for level, target in request.level_targets.items()
        ]
    if answer.structure is None:
        return []
    return [Goal(answer.structure, 1.0 if request.target is None else _allowed(request.target))]


def _allowed(target: Fraction) -> float:
    return max(float(1 - target), SMALLEST)


def _estimates(answer: Answer, request: PlanRequest) -> list[Estimate]:
    return [answer.levels[level].estimate for level in request.level_targets] or [answer.estimate]


def _verdict(request: PlanRequest, planned: Answer) -> Verdict:
    verdicts = [
        planned.levels[level].estimate.verdict(target) for level, target in request.level_targets.items()
    ]
    return worst_verdict(
        verdicts if request.target is None else [*verdicts, planned.estimate.verdict(request.target)]
    )


def _add_verdict(fields: Plan, request: PlanRequest, planned: Answer) -> None:
    if request.target is not None:
        fields["target"] = float(request.target)
    if request.level_targets:
        fields["levels"] = level_fields(planned, request.level_targets)
    fields["verdict"] = _verdict(request, planned)
    fields["reached"] = fields["verdict"] == "met"


def level_fields(answer: Answer, targets: Mapping[str, Fraction]) -> dict[str, Figure]:
    """Each level's figure, with its verdict where it has a target."""
    return {name: level.estimate.judged(targets.get(name)) for name, level in answer.levels.items()}


def _steps(planner: Planner, order: list[str], before: Answer, after: Answer) -> list[PlanStep]:
    """The curve of cost against reliability."""
    sets = [frozenset(order[:count]) for count in range(1, len(order))]
    goals = planner.goals if before.worst_pair or before.structure is None else [Goal(before.structure, 1.0)]
    estimates = [before.estimate]
    if sets:
        lows, highs = zip(*(planner.failures(goal, sets) for goal in goals), strict=True)
        for column in range(len(sets)):
            estimate = Estimate.between(max(low[column] for low in lows), max(high[column] for high in highs))
            estimates.append(
                replace(estimate, accuracy="sampled") if before.estimate.accuracy == "sampled" else estimate
            )
    estimates += [after.estimate] if order else []
    return [
        {
            "element": order[count - 1] if count else None,
            "cost": _number(planner.cost(order[:count])),
            "accuracy": estimate.accuracy,
            "reliability": estimate.reliability,
            "unreliability": estimate.unreliability,
        }
        for count, estimate in enumerate(estimates)
    ]


def _number(amount: Fraction) -> float:
    return int(amount) if amount.denominator == 1 else float(amount)
