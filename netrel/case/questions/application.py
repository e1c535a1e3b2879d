"""The keys of an `application` analysis."""

from netrel.case.questions.scope import Scope
from netrel.case.reading.reader import known_names
from netrel.importers.yaml_tree import Value
from netrel.model.problems import input_error, listing
from netrel.model.questions import ApplicationQuestion


def read(value: Value, scope: Scope) -> ApplicationQuestion:
    """The applications that the analysis weighs."""
    if not scope.applications:
        raise input_error(value.head, "the case has no 'applications' for this analysis to weigh; add one")
    names = tuple(scope.applications)
    if listed := value.get("applications"):
        everything = listed.text == "all" and "all" not in scope.applications
        names = names if everything else known_names(listed, scope.applications, "application")
    applications = tuple(scope.applications[name] for name in names)
    if not any(application.weight for application in applications):
        message = f"the weights of the applications ({listing(names)}) sum to zero"
        raise input_error(
            applications[0].location, f"{message}; give at least one some 'users' or a 'weight'"
        )
    return ApplicationQuestion(applications)
