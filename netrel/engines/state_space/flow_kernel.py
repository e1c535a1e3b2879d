"""Successive shortest paths, compiled: repair a flow after each further failure.

Invariant: a flow meets the goal when no node has an excess. Lowering an edge's flow leaves an excess at one
end and a deficit at the other, and the goal can be met just when the residual network can cancel them all. So
each verdict is exact. Path lengths only choose among flows: the best is one whose events are least likely to
fail, since its box then has the smallest fringe.
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from netrel.engines.arrays import Flags, Floats, Indices
from netrel.engines.compiler import Compiler
from netrel.engines.state_space.boxes import Bits
from netrel.engines.state_space.flow_network import Amounts, FlowNetwork

_COMPILER = Compiler(map(Path(__file__).with_name, ("flow_kernel.py", "flow_network.py")))

HOP_LENGTH = 1e-12  # among equally safe paths, the one with the fewest hops wins
HELD_UP = -1.0  # in place of the unavailability of an event that the box holds up


class Scratch(NamedTuple):
    """Room for the kernel, which allocates nothing."""

    is_down: Flags  # by fault
    risk: Floats  # by event: its unavailability, or HELD_UP
    capacities: Amounts  # two rows by edge: the parent's and the child's
    flows: Amounts  # the same; a negative flow runs against its edge
    excess: Amounts  # by node
    usage: Floats  # by node: the total probability of the boxes whose flows enter it
    distance: Floats
    last_arc: Indices
    heap_keys: Floats
    heap_nodes: Indices

    @classmethod
    def of(cls, network: FlowNetwork) -> "Scratch":
        """Arrays of the right sizes for a network."""
        nodes, edges = len(network.arcs_from.starts) - 1, len(network.capacity)
        return cls(
            np.zeros(len(network.limits), bool),
            np.zeros(len(network.down)),
            np.zeros((2, edges), np.int64),
            np.zeros((2, edges), np.int64),
            np.zeros(nodes, np.int64),
            np.zeros(nodes),
            np.zeros(nodes),
            np.zeros(nodes, np.intp),
            np.zeros(nodes + 2 * edges),
            np.zeros(nodes + 2 * edges, np.intp),
        )


@_COMPILER.entry_point
def split(
    network: FlowNetwork,
    scratch: Scratch,
    parents: tuple[Bits, Bits, Bits],
    children: tuple[Bits, Bits, Bits],
    results: Floats,
) -> None:
    """Fill in a child for each needed event of each parent. Boxes are given as (down, up, needed).

    Each child's row of `results` is: whether it fails, the probability of its core, and that of its fringe.
    With no parents, the one child is the box that holds every state.
    """
    (down, up, needed), (child_down, child_up, child_needed) = parents, children
    # numba would compile a function anew for each literal that it is called with.
    child, of_parent, of_child = int(np.intp(0)), int(np.intp(0)), int(np.intp(1))
    if not len(down):
        for event in range(len(network.down)):
            scratch.risk[event] = network.down[event]
        works = _first_flow(network, scratch, of_parent)
        _record(network, scratch, works, of_parent, 1.0, child_needed, results, child)
    for parent in range(len(down)):
        # The parent's flow is not kept. Any flow that survives the worst state of its core will do.
        mass = 1.0
        for event in range(len(network.down)):
            is_up = _has(up, parent, event)
            scratch.is_down[event] = not (is_up or _has(needed, parent, event))
            scratch.risk[event] = HELD_UP if is_up else network.down[event]
            if is_up:
                mass *= network.up[event]
            elif _has(down, parent, event):
                mass *= network.down[event]
        _first_flow(network, scratch, of_parent)
        for event in range(len(network.down)):
            scratch.is_down[event] = _has(down, parent, event)
        _set_capacities(network, scratch, of_parent)
        first, previous = child, child
        for event in range(len(network.down)):
            if not _has(needed, parent, event):
                continue
            for byte in range(down.shape[1]):
                child_down[child, byte] = down[parent, byte]
                child_up[child, byte] = up[parent, byte] if child == first else child_up[child - 1, byte]
            _add(child_down, child, event)
            if child > first:
                _add(child_up, child, previous)
            works = _repair_after(network, scratch, of_child, event)
            _record(
                network, scratch, works, of_child, mass * network.down[event], child_needed, results, child
            )
            mass *= network.up[event]
            scratch.is_down[event], scratch.risk[event] = False, HELD_UP
            child, previous = child + 1, event


@_COMPILER.part
def _has(bits: Bits, row: int, event: int) -> bool:
    return bool(bits[row, event >> 3] & (0x80 >> (event & 7)))


@_COMPILER.part
def _add(bits: Bits, row: int, event: int) -> None:
    bits[row, event >> 3] |= 0x80 >> (event & 7)


@_COMPILER.part
def _record(
    network: FlowNetwork,
    scratch: Scratch,
    works: bool,
    which: int,
    mass: float,
    needed: Bits,
    results: Floats,
    row: int,
) -> None:
    """Mark the free events that the flow needs, and divide the box's mass between core and fringe."""
    core, fringe = mass, 0.0
    for edge in range(len(network.capacity) if works else 0):
        load = abs(scratch.flows[which, edge])
        if load:
            scratch.usage[network.arc_heads[2 * edge + (scratch.flows[which, edge] < 0)]] += mass
            for at in range(network.guards.starts[edge], network.guards.starts[edge + 1]):
                event = network.guards.items[at]
                is_free = scratch.risk[event] != HELD_UP and not scratch.is_down[event]
                if is_free and network.limits[event] < load and not _has(needed, row, event):
                    _add(needed, row, event)
                    fringe += core * network.down[event]
                    core *= network.up[event]
    results[row, 0], results[row, 1], results[row, 2] = 0.0 if works else 1.0, core, fringe


@_COMPILER.part
def _set_capacities(network: FlowNetwork, scratch: Scratch, which: int) -> None:
    """From the events that are down, through the votes, to the edges."""
    members = network.vote_members
    for vote in range(len(network.vote_at_least)):
        working = 0
        for at in range(members.starts[vote], members.starts[vote + 1]):
            working += not scratch.is_down[members.items[at]]
        scratch.is_down[len(network.down) + vote] = working < network.vote_at_least[vote]
    for edge in range(len(network.capacity)):
        scratch.capacities[which, edge] = network.capacity[edge]
    for fault in range(len(network.limits)):
        if scratch.is_down[fault]:
            _limit(network, scratch, which, fault)


@_COMPILER.part
def _limit(network: FlowNetwork, scratch: Scratch, which: int, fault: int) -> None:
    for at in range(network.limited_edges.starts[fault], network.limited_edges.starts[fault + 1]):
        edge = network.limited_edges.items[at]
        scratch.capacities[which, edge] = min(scratch.capacities[which, edge], network.limits[fault])


@_COMPILER.part
def _first_flow(network: FlowNetwork, scratch: Scratch, which: int) -> bool:
    """Find the parent's flow from nothing."""
    _set_capacities(network, scratch, which)
    for edge in range(len(network.capacity)):
        scratch.flows[which, edge] = 0
    for node in range(len(scratch.excess)):
        scratch.excess[node] = 0
    scratch.excess[network.source], scratch.excess[network.sink] = network.goal, -network.goal
    return _cancel_excess(network, scratch, which)


@_COMPILER.part
def _repair_after(network: FlowNetwork, scratch: Scratch, which: int, event: int) -> bool:
    """Find the child's flow from the parent's, with one more event down."""
    scratch.is_down[event] = True
    if len(network.vote_at_least):
        _set_capacities(network, scratch, which)
    else:
        for edge in range(len(network.capacity)):
            scratch.capacities[which, edge] = scratch.capacities[0, edge]
        _limit(network, scratch, which, event)
    for node in range(len(scratch.excess)):
        scratch.excess[node] = 0
    for edge in range(len(network.capacity)):
        flow, capacity = scratch.flows[0, edge], scratch.capacities[which, edge]
        kept = max(-capacity, min(flow, capacity))
        scratch.flows[which, edge] = kept
        if kept != flow:
            scratch.excess[network.arc_heads[2 * edge + 1]] += flow - kept
            scratch.excess[network.arc_heads[2 * edge]] -= flow - kept
    return _cancel_excess(network, scratch, which)


@_COMPILER.part
def _cancel_excess(network: FlowNetwork, scratch: Scratch, which: int) -> bool:
    """Send each node's excess to the nearest deficit. False if one has no path there."""
    for start in range(len(scratch.excess)):
        while scratch.excess[start] > 0:
            end = _nearest_deficit(network, scratch, which, start)
            if end < 0:
                return False
            amount, node = min(scratch.excess[start], -scratch.excess[end]), end
            while node != start:
                amount = min(amount, _residual(network, scratch, which, scratch.last_arc[node]))
                node = network.arc_heads[scratch.last_arc[node] ^ 1]
            node = end
            while node != start:
                arc = scratch.last_arc[node]
                scratch.flows[which, arc >> 1] += -amount if arc & 1 else amount
                node = network.arc_heads[arc ^ 1]
            scratch.excess[start] -= amount
            scratch.excess[end] += amount
    return True


@_COMPILER.part
def _residual(network: FlowNetwork, scratch: Scratch, which: int, arc: int) -> int:
    """How much more can go along an arc. Flow the other way is cancelled in a step of its own."""
    edge = arc >> 1
    along = -scratch.flows[which, edge] if arc & 1 else scratch.flows[which, edge]
    if along < 0:
        return int(-along)
    return 0 if arc & 1 and network.one_way[edge] else int(scratch.capacities[which, edge] - along)


@_COMPILER.part
def _length(network: FlowNetwork, scratch: Scratch, which: int, arc: int) -> float:
    """About how much one more unit along an arc adds to the chance that a needed event fails."""
    edge, length = arc >> 1, HOP_LENGTH
    along = -scratch.flows[which, edge] if arc & 1 else scratch.flows[which, edge]
    for at in range(network.guards.starts[edge], network.guards.starts[edge + 1]):
        event = network.guards.items[at]
        if network.limits[event] == along:
            length += max(0.0, scratch.risk[event])
    return length


@_COMPILER.part
def _nearest_deficit(network: FlowNetwork, scratch: Scratch, which: int, start: int) -> int:
    """Dijkstra's algorithm in the residual network. Gives -1 if it reaches no deficit."""
    distance, keys, nodes = scratch.distance, scratch.heap_keys, scratch.heap_nodes
    for node in range(len(distance)):
        distance[node] = np.inf
    distance[start], size = 0.0, int(np.intp(1))
    keys[0], nodes[0] = 0.0, start
    while size:
        reached, node = keys[0], nodes[0]
        size -= 1
        _sift_down(keys, nodes, size)
        if scratch.excess[node] < 0:
            return int(node)
        if reached > distance[node]:
            continue
        for at in range(network.arcs_from.starts[node], network.arcs_from.starts[node + 1]):
            arc = network.arcs_from.items[at]
            head = network.arc_heads[arc]
            if distance[head] > reached and _residual(network, scratch, which, arc) > 0:
                offered = reached + _length(network, scratch, which, arc)
                if offered < distance[head]:
                    distance[head], scratch.last_arc[head] = offered, arc
                    _sift_up(keys, nodes, size, offered, head)
                    size += 1
    return -1


@_COMPILER.part
def _sift_up(keys: Floats, nodes: Indices, at: int, key: float, node: int) -> None:
    """Add an entry to a binary heap of `at` entries."""
    while at and keys[(at - 1) >> 1] > key:
        keys[at], nodes[at] = keys[(at - 1) >> 1], nodes[(at - 1) >> 1]
        at = (at - 1) >> 1
    keys[at], nodes[at] = key, node


@_COMPILER.part
def _sift_down(keys: Floats, nodes: Indices, size: int) -> None:
    """Drop the root of a binary heap, whose last entry is at `size`."""
    key, node, at = keys[size], nodes[size], 0
    while 2 * at + 1 < size:
        child = 2 * at + 1
        if child + 1 < size and keys[child + 1] < keys[child]:
            child += 1
        if keys[child] >= key:
            break
        keys[at], nodes[at] = keys[child], nodes[child]
        at = child
    keys[at], nodes[at] = key, node
