"""Routes a list of failure states, by a depth-first walk with an undo log.

States that start with the same events share the work of applying them, so a list in lexicographic order
costs about one link failure for each state. The order never changes a state's findings.
"""

from netrel.engines.igp.compiler import entry_point, inlined
from netrel.engines.igp.incremental_spf import ZERO, repair
from netrel.engines.igp.problem import NO_EVENT
from netrel.engines.igp.service import Findings, judge
from netrel.engines.igp.tables import DOWN, MAX_LEVELS, Array, Failures, Graph, Levels, Routes


@entry_point
def route_states(
    graph: Graph,
    failures: Failures,
    routes: Routes,
    levels: Levels,
    states: Array,
    weights: Array,
    threshold: float,
    count_endpoints: bool,
    found: Findings,
) -> None:
    """Fills in `found`, and leaves the tables with the intact network routed."""
    counts, width = routes.counts[0], states.shape[1]
    # A level changes each route at most twice, so this leaves room for one kept level and one more.
    undo_room = len(routes.undo_places) - 4 * len(routes.table)
    level = ZERO
    for state in range(len(states)):
        events = states[state]
        length = shared = 0
        while length < width and events[length] != NO_EVENT:
            length += 1
        while state + 1 < len(states) and shared < length and states[state + 1, shared] == events[shared]:
            shared += 1
        # Each level up to `kept` holds one event that the next state has too. One more holds all the rest.
        applied = kept = level
        while applied < length or not counts.stamp:
            failed = 0
            if counts.stamp:
                keep = applied < min(shared, MAX_LEVELS) and max(counts.undo, counts.suspects) <= undo_room
                until = applied + 1 if keep else length
                level += 1
                failed = _apply(failures, routes, levels, level, events[applied:until])
                applied, kept = until, kept + keep
            if failed or not counts.stamp:
                arcs, old_cost = levels.arc_list[:failed], levels.cost[max(level - 1, 0)]
                cost, load = levels.cost[level], levels.load[level]
                for rank in range(len(graph.destinations)):
                    repair(graph, routes, rank, arcs, old_cost, cost, load, level > kept)
                if not level:
                    counts.undo = 0
                    counts.stamp += 1
        judge(graph, routes, levels, level, threshold, count_endpoints, found, state, weights[state])
        while level > min(kept, shared):
            _undo(routes, levels, level)
            level -= 1


@inlined
def _apply(failures: Failures, routes: Routes, levels: Levels, level: int, events: Array) -> int:
    """Starts a level with the events applied. Lists the arcs that they take down, and gives their number."""
    levels.counts[level] = routes.counts[0]
    cost, scale, spare = levels.cost[level], levels.scale[level], levels.spare[level]
    _copy_row(levels.cost, level)
    _copy_row(levels.load, level)
    _copy_row(levels.scale, level)
    _copy_row(levels.spare, level)
    falling = failed = 0
    for event in events:
        gate = failures.event_gates[event]
        if failures.event_scales[event]:
            for entry in range(failures.first_gate_arc[gate], failures.first_gate_arc[gate + 1]):
                arc = failures.gate_arcs[entry]
                scale[arc] = max(scale[arc], failures.event_scales[event])
        elif spare[gate] >= 0:
            spare[gate] = -1
            levels.gate_list[falling] = gate
            falling += 1
    while falling:
        falling -= 1
        gate = levels.gate_list[falling]
        for entry in range(failures.first_gate_arc[gate], failures.first_gate_arc[gate + 1]):
            levels.arc_list[failed] = failures.gate_arcs[entry]
            cost[failures.gate_arcs[entry]] = DOWN
            failed += 1
        for entry in range(failures.first_dependent[gate], failures.first_dependent[gate + 1]):
            dependent = failures.dependents[entry]
            spare[dependent] -= 1
            if spare[dependent] == -1:
                levels.gate_list[falling] = dependent
                falling += 1
    return failed


@inlined
def _copy_row(rows: Array, level: int) -> None:
    source, target = rows[level - 1], rows[level]
    for column in range(len(target)):
        target[column] = source[column]


@inlined
def _undo(routes: Routes, levels: Levels, level: int) -> None:
    counts, before = routes.counts[0], levels.counts[level]
    for record in range(counts.undo - 1, before.undo - 1, -1):
        routes.table[routes.undo_places[record]] = routes.undo_routes[record]
    counts.work += counts.undo - before.undo
    counts.undo, counts.suspects = before.undo, before.suspects
