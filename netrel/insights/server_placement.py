"""For `any_of`: which node would be the best place for one more server."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from netrel import evaluators
from netrel.model.case import Analysis
from netrel.model.network import Network
from netrel.model.questions import Question
from netrel.model.results.insights import Explanation, Importance, ServerSite
from netrel.model.rounding import significant
from netrel.runtime import progress
from netrel.runtime.workers import parallel_map

WORK = 5000  # sites × links at effort 1, since each site takes an evaluation of its own
SWEEP_WORK = 5e7  # for all the sites together at effort 1: about five seconds
FEWEST_SITES = 3


def server_sites(
    network: Network,
    analysis: Analysis,
    with_server_at: Mapping[str, Question],
    importance: Mapping[str, Importance],
    sweep_work: float,
) -> Explanation:
    """The figure with a server at each node. Past the effort, only those near critical elements are tried."""
    blame = dict.fromkeys(with_server_at, 0.0)
    for name, row in importance.items():
        for node in network.elements[name].ends or (name,):
            if node in blame:
                blame[node] += row["criticality"] or 0
    affordable = min(WORK / (1 + len(network.links)), SWEEP_WORK / (1 + sweep_work))
    most = max(FEWEST_SITES, int(affordable * analysis.effort))
    sites = sorted(blame, key=lambda node: -round(blame[node], 9))[:most]
    rows = parallel_map(
        partial(_with_server, network, analysis.figure_only()),
        [(site, with_server_at[site]) for site in sites],
    )
    rows.sort(key=lambda row: (significant(row["unreliability"], 11), row["node"]))
    return {"server_sites": rows, "server_sites_complete": len(sites) == len(blame)}


def _with_server(network: Network, analysis: Analysis, option: tuple[str, Question]) -> ServerSite:
    site, question = option
    asked = replace(analysis, question=question)
    with progress.task(f"a server at {site}"):
        return {"node": site, **evaluators.answer(network, asked).estimate.fields()}
