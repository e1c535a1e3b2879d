"""What every way of planning hands back, and how it stands in a result."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from netrel.evaluators.common.answer import Answer
from netrel.insights.plans.offers import Chosen, Offers
from netrel.model.case import PlanRequest
from netrel.model.estimate import Estimate, Verdict, worst_verdict
from netrel.model.results.plans import NewLink, Plan, PlanStep

NEXT_STEPS = 5  # shown past a budget: enough to see whether a little more would pay
MARGIN = 0.8  # where a plan turns out to miss its target: of the failure that the last round aimed at
SMALLEST = 1e-300  # stands for the failure that a target of 100% allows


@dataclass(frozen=True)
class Outcome:
    """A plan's purchases, with the figure of the planned network."""

    order: Sequence[str]  # in which to buy
    planned: Answer  # from an evaluation of its own
    proven: bool
    next_purchases: Sequence[str] = ()
    # By how many of `order` and then of `next_purchases` are bought. It lacks 0, and the plan itself.
    figures: Mapping[int, Estimate] = field(default_factory=dict)
    untried: int = 0  # offers that the effort did not reach


def other_prefixes(order: Sequence[str], next_purchases: Sequence[str]) -> dict[int, Chosen]:
    """The sets that `Outcome.figures` describes."""
    every = [*order, *next_purchases]
    return {count: frozenset(every[:count]) for count in range(1, len(every) + 1) if count != len(order)}


def allowed_failure(target: Fraction | None) -> float:
    """What a shortfall is measured against. With no target, the shortfall is the failure itself."""
    return 1.0 if target is None else max(float(1 - target), SMALLEST)


def verdict_of(request: PlanRequest, planned: Answer) -> Verdict:
    """The worst verdict on the plan's targets."""
    verdicts = [
        planned.levels[level].estimate.verdict(target) for level, target in request.level_targets.items()
    ]
    return worst_verdict(
        verdicts if request.target is None else [*verdicts, planned.estimate.verdict(request.target)]
    )


def plan_fields(offers: Offers, request: PlanRequest, today: Estimate, outcome: Outcome) -> Plan:
    """The fields that every plan has."""
    built = sorted(name for name in outcome.order if name in offers.network.candidates)
    estimate = outcome.planned.estimate
    fields: Plan = {
        "duplicate": [name for name in outcome.order if name in offers.network.elements],
        "build": built,
        "cost": plain_number(offers.cost(outcome.order)),
        "accuracy": estimate.accuracy,
        "reliability": estimate.reliability,
        "unreliability": estimate.unreliability,
        "unreliability_bounds": [estimate.low, estimate.high],
        "optimal": outcome.proven,
        "offered": len(offers.costs),
    }
    if outcome.untried:
        fields["untried"] = outcome.untried
    if request.budget is not None:
        fields["budget"] = plain_number(request.budget)
    if request.target is not None:
        fields["target"] = float(request.target)
    if request.level_targets:
        fields["levels"] = outcome.planned.judged_levels(request.level_targets)
    if request.target is not None or request.level_targets:
        fields["verdict"] = verdict_of(request, outcome.planned)
        fields["reached"] = fields["verdict"] == "met"
    if new_links := {name: _new_link(name, request) for name in built if name in request.new_links}:
        fields["new_links"] = new_links
    steps = _steps(offers, today, outcome)
    fields["steps"] = steps[: len(outcome.order) + 1]
    if outcome.next_purchases:
        fields["next_steps"] = steps[len(outcome.order) + 1 :]
    return fields


def step_fields(element: str | None, cost: Fraction, estimate: Estimate) -> PlanStep:
    """One point of the curve of cost against reliability."""
    return {
        "element": element,
        "cost": plain_number(cost),
        "accuracy": estimate.accuracy,
        "reliability": estimate.reliability,
        "unreliability": estimate.unreliability,
        "unreliability_bounds": [estimate.low, estimate.high],
    }


def plain_number(amount: Fraction) -> float:
    """A cost for JSON, whole where it is whole."""
    return int(amount) if amount.denominator == 1 else float(amount)


def _steps(offers: Offers, today: Estimate, outcome: Outcome) -> list[PlanStep]:
    figures = {**outcome.figures, len(outcome.order): outcome.planned.estimate}
    spent = Fraction(0)
    steps = [step_fields(None, spent, today)]
    for count, name in enumerate([*outcome.order, *outcome.next_purchases], 1):
        spent += offers.costs[name]
        steps.append(step_fields(name, spent, figures[count]))
        steps[-1]["action"] = "build" if name in offers.network.candidates else "duplicate"
    return steps


def _new_link(name: str, request: PlanRequest) -> NewLink:
    link = request.new_links[name]
    return {
        "ends": list(link.ends),
        "length_km": link.length_km or 0.0,
        "cost": plain_number(link.cost or Fraction(0)),
        "keys": {key: json.dumps(value, ensure_ascii=False) for key, value in request.new_link_keys.items()},
    }
