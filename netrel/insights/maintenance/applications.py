"""Applications during planned work. Their traffic does not reroute, so what passes the work is lost."""

from collections.abc import Collection

import numpy as np

from netrel.engines.markov import Walks
from netrel.evaluators.application.k_of_n import with_combined_risks
from netrel.evaluators.application.markov_model import lay_out
from netrel.insights.maintenance.planned_loss import WorkEffects
from netrel.model.network import Network
from netrel.model.questions import ApplicationQuestion

NO_PROBABILITY = (
    "each request of an application succeeds or fails by chance, so there is no moment at which it is down; "
    "use a connectivity analysis for that"
)
ROUNDING = 1e-9  # of a share of the requests


class ApplicationLosses:
    """Build it once, and ask it for each piece of work."""

    def __init__(self, network: Network, question: ApplicationQuestion) -> None:
        self._applications = question.applications
        self._layout = lay_out(with_combined_risks(network)[0], question.applications)
        self._effects = WorkEffects(network)

    def lost(self, out: Collection[str]) -> list[str]:
        """The applications that lose more of their requests than those that start at a node that is out."""
        layout, down = self._layout, self._effects.taken_down(out)
        is_down = np.array([name in down for name in layout.elements], np.float64)
        if not is_down.any():
            return []
        log_up = np.where(layout.members @ is_down > 0, -np.inf, 0.0)
        failure = Walks(layout.chains, log_up, bool(layout.chains.loops.any())).failure
        lost = []
        for application, *chains in zip(self._applications, layout.requests, layout.responses, strict=True):
            starts = (start for route in application.request.routes for start in route.starts.items())
            planned = sum(share for node, share in starts if node in out)
            if failure[chains].max() > planned + ROUNDING:
                lost.append(application.name)
        return lost
