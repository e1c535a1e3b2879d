"""How often a network will fail its users, why, and what to fix first.

    result = netrel.evaluate(netrel.load("case.yaml"))
    result.analyses["reachable"]["reliability"]

Only the names in `__all__` are public. The subpackages may change in any release.
"""

import os

from netrel.model.case import Case
from netrel.model.problems import CaseError
from netrel.model.result import Result
from netrel.model.version import VERSION as __version__

__all__ = ["Case", "CaseError", "Result", "__version__", "evaluate", "load"]


def load(path: str | os.PathLike[str]) -> Case:
    """Reads and checks a case, with its topology and its outage log. Raises CaseError for bad input."""
    from netrel import pipeline  # here, so that `netrel --help` loads no numerical library

    return pipeline.load(path)


def evaluate(case: Case) -> Result:
    """Answers every analysis of the case and of its scenarios, in this process."""
    from netrel import pipeline

    return pipeline.evaluate(case)
