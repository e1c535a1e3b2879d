"""The keys that every analysis shares. Each evaluator's own keys are read in netrel.case.questions."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from netrel.case.questions import application, capacity, connectivity, dual_ring, routing, survivability
from netrel.case.questions.plan import read_plan
from netrel.case.questions.scope import Scope
from netrel.case.questions.targets import has_site_targets, read_period, read_targets
from netrel.case.reading.reader import parsed
from netrel.importers.quantities import parse_probability
from netrel.importers.yaml_tree import Value
from netrel.model.case import Analysis, PlanRequest
from netrel.model.problems import input_error
from netrel.model.questions import Question

# For each evaluator: the reader of its keys, and the methods that it offers.
_EVALUATORS: dict[str, tuple[Callable[[Value, Scope], Question], tuple[str, ...]]] = {
    "capacity": (capacity.read, ("auto", "sweep", "paths", "sample")),
    "connectivity": (connectivity.read, ("auto", "sweep", "sample")),
    "dual-ring": (dual_ring.read, ("auto", "sweep")),
    "survivability": (survivability.read, ("auto",)),
    "routing": (routing.read, ("auto", "sample")),
    "application": (application.read, ("auto",)),
}
_PLAIN_KEYS = ("method", "effort", "seed", "shared_risks", "explain")


def read_analysis(name: str, value: Value, scope: Scope) -> Analysis:
    """One entry of `analyses`: the shared keys, and the question of its evaluator."""
    if "evaluator" not in value.entries:
        raise input_error(
            value.head, f"the analysis '{name}' has no 'evaluator'; use one of {', '.join(_EVALUATORS)}"
        )
    evaluator = value["evaluator"].text
    read_question, methods = _EVALUATORS[evaluator]
    if (method := value.get("method")) and method.text not in methods:
        raise input_error(
            method.location, f"{evaluator} has no method '{method.text}'; use {' or '.join(methods)}"
        )
    question = read_question(value, scope)
    options: dict[str, Any] = {key: value[key].plain() for key in _PLAIN_KEYS if key in value.entries}
    if "seed" in options:
        options["seed"] = int(options["seed"])
    if "title" in value.entries:
        options["title"] = value["title"].text
    if "tolerance" in value.entries:
        options["tolerance"] = float(parsed(parse_probability, value["tolerance"]))
    elif evaluator == "routing":
        options["tolerance"] = routing.DEFAULT_TOLERANCE
    target, level_targets = read_targets(value.get("target"), question)
    plan = None
    if "plan" in value.entries:
        own_targets = PlanRequest(target=target, level_targets=level_targets)
        plan = read_plan(value["plan"], question, own_targets, scope)
    if "period" in value.entries:
        options["period"] = read_period(value["period"])
    if "max_breach_probability" in value.entries:
        has_target = target is not None or has_site_targets(question, scope)
        options["max_breach_probability"] = _max_breach_probability(value, has_target)
    return Analysis(
        name,
        evaluator,
        question,
        value.head,
        target=target,
        level_targets=level_targets,
        plan=plan,
        **options,
    )


def _max_breach_probability(value: Value, has_target: bool) -> Fraction:
    limit = value["max_breach_probability"]
    if "period" not in value.entries or not has_target:
        remedy = "give the analysis a 'target' and a 'period', such as month"
        raise input_error(limit.head, f"a breach is a period that misses its target; {remedy}")
    return parsed(parse_probability, limit)
