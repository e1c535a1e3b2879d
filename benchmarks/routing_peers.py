"""`python routing_peers.py PEER FILE`: NetGraph or pyNTM on some failure states, printing JSON.

pyNTM pins a networkx that netrel cannot use, so this runs in another environment and imports no netrel.
"""

import json
import re
import sys
import tempfile
import time
from pathlib import Path
from typing import Any


def netgraph(problem: dict[str, Any]) -> dict[str, Any]:
    """The time to place all demands in each state, with the inputs built once beforehand."""
    from ngraph import Link, Network, Node
    from ngraph.analysis.functions import build_demand_placement_inputs, demand_placement_analysis

    network, ids = Network(), {}
    for name in problem["nodes"]:
        network.add_node(Node(name))
    for name, source, target, metric, capacity in problem["links"]:
        link = Link(source, target, capacity=capacity, cost=metric)
        network.add_link(link)
        ids[name] = link.id
    demands = [
        {
            "source": f"^{re.escape(source)}$",
            "target": f"^{re.escape(target)}$",
            "volume": amount,
            "mode": "pairwise",
            "flow_policy": "SHORTEST_PATHS_ECMP",
        }
        for source, target, amount in problem["flows"]
    ]
    context, expansion, resolved = build_demand_placement_inputs(network, demands)
    start = time.process_time()
    for state in problem["states"]:
        nodes, links = (
            {name for name in state if name not in ids},
            {ids[name] for name in state if name in ids},
        )
        demand_placement_analysis(
            network, nodes, links, demands, context=context, expansion=expansion, resolved_ids=resolved
        )
    return {"seconds_each": (time.process_time() - start) / len(problem["states"])}


def pyntm(problem: dict[str, Any]) -> dict[str, Any]:
    """The time to simulate each state, and the load on each link in each direction."""
    from pyNTM import Model

    lines = [
        "INTERFACES_TABLE",
        "node_object_name\tremote_node_object_name\tname\tcost\tcapacity\tcircuit_id",
    ]
    for number, (name, *ends, metric, capacity) in enumerate(problem["links"]):
        for way in (0, 1):
            lines.append(f"{ends[way]}\t{ends[1 - way]}\t{name}\t{metric}\t{int(capacity)}\t{number}")
    lines += ["", "NODES_TABLE", "name\tlon\tlat", *(f"{name}\t0\t0" for name in problem["nodes"])]
    lines += ["", "DEMANDS_TABLE", "source\tdest\ttraffic\tname"]
    lines += [
        f"{a}\t{b}\t{int(amount)}\tflow{number}" for number, (a, b, amount) in enumerate(problem["flows"])
    ]
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "model.csv")).write_text("\n".join(lines) + "\n")
        model = Model.load_model_file(str(path))
    ends = {name: (source, target) for name, source, target, _, _ in problem["links"]}
    seconds, loads = 0.0, []
    for state in problem["states"]:
        for name in state:
            model.fail_interface(name, ends[name][0]) if name in ends else model.fail_node(name)
        start = time.process_time()
        model.update_simulation()
        seconds += time.process_time() - start
        traffic = [model.get_interface_object(name, end).traffic for name in ends for end in ends[name]]
        loads.append([0 if load == "Down" else load for load in traffic])
        for name in state:
            model.unfail_interface(name, ends[name][0]) if name in ends else model.unfail_node(name)
    return {"seconds_each": seconds / len(problem["states"]), "loads": loads}


if __name__ == "__main__":
    found = {"netgraph": netgraph, "pyntm": pyntm}[sys.argv[1]](json.loads(Path(sys.argv[2]).read_text()))
    print(f"\n{json.dumps(found)}")
