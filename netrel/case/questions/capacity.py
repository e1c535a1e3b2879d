"""The keys of a `capacity` analysis."""

from netrel.case.questions.scope import Scope
from netrel.case.reading.reader import known_name
from netrel.importers.yaml_tree import Value
from netrel.model.problems import input_error
from netrel.model.questions import CapacityQuestion, Demand


def read(value: Value, scope: Scope) -> CapacityQuestion:
    """The demand that the analysis must carry."""
    name = known_name(value["demand"], scope.demands, "demand")
    demand = scope.demands[name]
    if not isinstance(demand, Demand):
        remedy = "name a demand with 'from' and 'to', or use 'evaluator: survivability'"
        raise input_error(value["demand"].location, f"the demand '{name}' is a matrix; {remedy}")
    scope.require_capacities()
    return CapacityQuestion(demand)
