"""The `plan` of an analysis."""

from netrel.case.questions.scope import Scope
from netrel.case.questions.targets import has_site_targets, read_targets
from netrel.case.reading.reader import parsed
from netrel.importers.quantities import parse_number
from netrel.importers.yaml_tree import Value
from netrel.model.case import PlanRequest
from netrel.model.problems import input_error
from netrel.model.questions import Question


def read_plan(value: Value, question: Question, own_targets: PlanRequest, scope: Scope) -> PlanRequest:
    """A plan with no aim of its own takes `own_targets`, those of its analysis."""
    scope.require_usable("candidate")
    if "budget" in value.entries and "target" in value.entries:
        raise input_error(value.head, "a plan has a 'target' or a 'budget', not both; remove one")
    if "budget" in value.entries:
        return PlanRequest(budget=parsed(parse_number, value["budget"]))
    if "target" in value.entries:
        target, level_targets = read_targets(value["target"], question)
        return PlanRequest(target=target, level_targets=level_targets)
    if own_targets.target is None and not own_targets.level_targets and not has_site_targets(question, scope):
        raise input_error(value.head, "this plan has nothing to aim at; give it a 'target' or a 'budget'")
    return own_targets
