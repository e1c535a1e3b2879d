"""The terminals whose failure cuts off no other terminal."""

from collections.abc import Sequence

import numpy as np

from netrel.engines.structure_function import ParallelSearch, best_levels
from netrel.evaluators.common.basic_events import BasicEventIndex
from netrel.evaluators.connectivity.reachability import unreduced_graph
from netrel.model.network import Network
from netrel.model.questions import ConnectivityQuestion


def own_traffic_only(network: Network, question: ConnectivityQuestion, names: Sequence[str]) -> list[str]:
    """Those of the names that are terminals, and whose failure alone leaves the other terminals served."""
    terminal_of = {name: row for row, name in enumerate(question.terminals)}
    candidates = [name for name in names if name in terminal_of]
    if not candidates:
        return []
    event_index = BasicEventIndex(network, everything=True)
    graph = unreduced_graph(question.terminals, question.servers, question.at_least, event_index)
    # A state for each candidate, in which it is down and need not be served.
    levels = best_levels(graph, len(candidates))
    levels[[event.up == 0 for event in graph.events]] = 0
    event_of = {owner: event for event, owner in enumerate(event_index.owners)}
    states = np.arange(len(candidates))
    levels[[event_of[name] for name in candidates], states] = 0
    excused = np.zeros((len(graph.terminals), len(candidates)), bool)
    excused[[terminal_of[name] for name in candidates], states] = True

    search = ParallelSearch(graph, levels, backwards=True)
    others_served = np.ones(len(candidates), bool)
    if graph.servers:
        served = sum(search.reached_among(server, graph.terminals).astype(int) for server in graph.servers)
        others_served &= (excused | (served >= graph.at_least)).all(axis=0)
    else:
        # All that reach one transit terminal reach each other. Two, since one may be the candidate.
        transit = [row for row, node in enumerate(graph.terminals) if node not in graph.non_transit]
        for row in transit[:2] if len(transit) > 1 else range(len(graph.terminals)):
            reached = search.reached_among(graph.terminals[row], graph.terminals)
            others_served &= excused[row] | (excused | reached).all(axis=0)
    return [name for name, own in zip(candidates, others_served, strict=True) if own]
