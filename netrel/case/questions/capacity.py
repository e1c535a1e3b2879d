"""The keys of a `capacity` analysis."""

from netrel.case.reader import known_name
from netrel.case.scope import Scope
from netrel.importers.yaml_tree import Value
from netrel.model.problems import refusal
from netrel.model.questions import CapacityQuestion, Demand


def read(value: Value, scope: Scope) -> CapacityQuestion:
    name = known_name(value["demand"], scope.demands, "demand")
    demand = scope.demands[name]
    if not isinstance(demand, Demand):
        remedy = "name a demand with 'from' and 'to', or use 'evaluator: survivability'"
        raise refusal(value["demand"].place, f"the demand '{name}' is a matrix; {remedy}")
    scope.require_capacities()
    return CapacityQuestion(demand)
