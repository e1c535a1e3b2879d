"""The `plan` of an analysis."""

from dataclasses import replace

from netrel.case.questions.scope import Scope
from netrel.case.questions.targets import has_site_targets, read_targets
from netrel.case.reading.reader import parsed
from netrel.case.topology.element_keys import whole_number
from netrel.importers.quantities import parse_number
from netrel.importers.yaml_tree import Value
from netrel.model.case import PlanRequest
from netrel.model.problems import input_error
from netrel.model.questions import ApplicationQuestion, Question, RingQuestion, RoutingQuestion

MAX_METRIC_CHANGES = 1_000


def read_plan(value: Value, question: Question, own_targets: PlanRequest, scope: Scope) -> PlanRequest:
    """A plan with no aim of its own takes `own_targets`, those of its analysis."""
    scope.require_usable("candidate")
    request = _aim(value, question, own_targets, scope)
    if isinstance(question, RingQuestion | ApplicationQuestion):
        reason = "a ring's spans and an application's routes are fixed, so this plan builds no link"
        if "new_links" in value.entries:
            raise input_error(value["new_links"].head, f"{reason}; remove 'new_links'")
        if scope.network.candidates:
            scope.reader.warn(value.head, f"{reason}; try a candidate in a scenario")
        request = replace(request, builds=False)
    if metrics := value.get("metrics"):
        if not isinstance(question, RoutingQuestion):
            raise input_error(metrics.head, "only routing follows metrics; use 'evaluator: routing'")
        request = replace(request, metrics=whole_number(metrics, "metrics", 1, MAX_METRIC_CHANGES))
    return request


def _aim(value: Value, question: Question, own_targets: PlanRequest, scope: Scope) -> PlanRequest:
    if "budget" in value.entries and "target" in value.entries:
        raise input_error(value.head, "a plan has a 'target' or a 'budget', not both; remove one")
    if "budget" in value.entries:
        return PlanRequest(budget=parsed(parse_number, value["budget"]))
    if "target" in value.entries:
        target, level_targets = read_targets(value["target"], question)
        return PlanRequest(target=target, level_targets=level_targets)
    if "metrics" in value.entries and "new_links" not in value.entries:
        return replace(own_targets, buys=False)
    if own_targets.target is None and not own_targets.level_targets and not has_site_targets(question, scope):
        raise input_error(value.head, "this plan has nothing to aim at; give it a 'target' or a 'budget'")
    return own_targets
