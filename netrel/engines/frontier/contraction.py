"""Edge contraction, by union-find.

Invariant: nodes are merged only where an edge between them always works and never limits the flow.
"""

from netrel.engines.graph import Graph


def contracted(graph: Graph, flow_cap: int) -> dict[int, int]:
    """Merges the ends of each edge that never fails and never limits. A source or a sink keeps its number."""
    leader: dict[int, int] = {}
    fixed = {*graph.terminals, *graph.servers} if graph.is_flow or graph.needs_reach_sets else set()

    def find(node: int) -> int:
        while node in leader:
            leader[node] = leader.get(leader[node], leader[node])
            node = leader[node]
        return node

    for edge in graph.edges:
        if edge.event is not None or edge.dependencies or edge.capacities[0] < flow_cap:
            continue
        tail, head = find(edge.tail), find(edge.head)
        if tail == head or (tail in fixed and head in fixed) or graph.non_transit & {tail, head}:
            continue
        if not edge.one_way or (graph.is_flow and (tail == graph.terminals[0] or head == graph.terminals[1])):
            kept, merged = (head, tail) if head in fixed else (tail, head)
            leader[merged] = kept
    return {node: find(node) for node in list(leader)}
