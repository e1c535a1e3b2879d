"""`python -m benchmarks.peer_programs PEER FILE`: one peer on one problem, printing the unreliability."""

import json
import sys
from pathlib import Path
from typing import Any


def graphillion(problem: dict[str, Any]) -> float:
    from graphillion import GraphSet, Universe

    ends = [tuple(pair) for pair in problem["ends"]]
    Universe.set_universe(ends, traversal="as-is")
    return 1 - GraphSet.reliability(dict.fromkeys(ends, problem["link"]), problem["terminals"])


def pyrbd3(problem: dict[str, Any]) -> float:
    import networkx as nx
    from pyrbd3 import evaluate_availability

    graph = nx.Graph(problem["ends"])
    number = {name: index for index, name in enumerate(graph)}
    graph = nx.relabel_nodes(graph, number)
    source, sink = (number[name] for name in problem["terminals"])
    nodes, links = dict.fromkeys(graph, problem["node"]), dict.fromkeys(graph.edges, problem["link"])
    return 1 - evaluate_availability(graph, nodes, source, sink, "sdp", count_link=True, edge_prob=links)[-1]


if __name__ == "__main__":
    peer = {"graphillion": graphillion, "pyrbd3": pyrbd3}[sys.argv[1]]
    print(peer(json.loads(Path(sys.argv[2]).read_text())))
