"""The keys that every analysis shares. Each evaluator's own keys are read in netrel.case.questions."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from netrel.case.questions import application, capacity, connectivity, dual_ring, survivability
from netrel.case.questions.scope import Scope
from netrel.case.reading.reader import parsed, parsed_text
from netrel.importers.quantities import parse_number, parse_probability
from netrel.importers.yaml_tree import Value
from netrel.model.case import Analysis, PlanRequest
from netrel.model.problems import input_error
from netrel.model.questions import Question, SurvivabilityQuestion

# For each evaluator: the reader of its keys, and the methods that it offers.
_EVALUATORS: dict[str, tuple[Callable[[Value, Scope], Question], tuple[str, ...]]] = {
    "capacity": (capacity.read, ("auto", "sweep", "paths", "sample")),
    "connectivity": (connectivity.read, ("auto", "sweep", "sample")),
    "dual-ring": (dual_ring.read, ("auto", "sweep")),
    "survivability": (survivability.read, ("auto",)),
    "application": (application.read, ("auto",)),
}
_PLAIN_KEYS = ("method", "effort", "seed", "shared_risks", "explain")


def read_analysis(name: str, value: Value, scope: Scope) -> Analysis:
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
    target, level_targets = _targets(value.get("target"), question)
    plan = None
    if "plan" in value.entries:
        plan = _plan(value["plan"], question, PlanRequest(target=target, level_targets=level_targets))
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


def _targets(value: Value | None, question: Question) -> tuple[Fraction | None, dict[str, Fraction]]:
    """The target of the headline figure and, for survivability, of each level."""
    if value is None:
        return None, {}
    if not isinstance(question, SurvivabilityQuestion):
        if value.shape == "mapping":
            raise input_error(
                value.location, "only survivability has a target for each level; give one figure"
            )
        return parsed(parse_probability, value), {}
    highest = list(question.levels)[-1]
    if value.shape != "mapping":
        target = parsed(parse_probability, value)
        return target, {highest: target}
    by_share = {share: level for level, share in question.levels.items()}
    targets = {}
    for text, entry in value.entries.items():
        level = by_share.get(parsed_text(parse_number, text.removesuffix("%").strip(), entry.head) / 100)
        if level is None:
            levels = ", ".join(question.levels)
            raise input_error(entry.head, f"{text} is not one of the levels ({levels}); add it to 'levels'")
        if level in targets:
            raise input_error(entry.head, f"the level {level} has two targets; remove one")
        targets[level] = parsed(parse_probability, entry)
    return targets.get(highest), targets


def _plan(value: Value, question: Question, own_targets: PlanRequest) -> PlanRequest:
    if "budget" in value.entries and "target" in value.entries:
        raise input_error(value.head, "a plan has a 'target' or a 'budget', not both; remove one")
    if "budget" in value.entries:
        return PlanRequest(budget=parsed(parse_number, value["budget"]))
    if "target" in value.entries:
        target, level_targets = _targets(value["target"], question)
        return PlanRequest(target=target, level_targets=level_targets)
    if own_targets.target is None and not own_targets.level_targets:
        raise input_error(value.head, "this plan has nothing to aim at; give it a 'target' or a 'budget'")
    return own_targets
