"""The services that are judged on a graph of basic events: connectivity, capacity and the dual ring."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from netrel.engines.arrays import Flags, chunks
from netrel.engines.graph import Graph
from netrel.engines.structure_function import Levels, ParallelSearch, best_levels, fails
from netrel.evaluators.capacity.evaluator import MAX_UNITS
from netrel.evaluators.capacity.flow_graph import exact_unit, flow_graph
from netrel.evaluators.common.basic_events import BATCH_CELLS, BasicEventIndex
from netrel.evaluators.connectivity.reachability import unreduced_graph
from netrel.evaluators.dual_ring.evaluator import Circuit, Ring
from netrel.insights.maintenance.service import Event, Service, State
from netrel.model.questions import ConnectivityQuestion, Demand, RingQuestion

# Measured costs of one state, in units of about a microsecond.
STATE_WORK = 2.0
CELL_WORK = 0.005  # for each edge in each search, and for each part
FLOW_WORK = 0.3  # for each edge; one maximum flow settles many states


class TooManyDigitsError(Exception):
    """The capacities have no common unit in which a flow fits 64 bits."""


class _GraphService(Service):
    def __init__(self, event_index: BasicEventIndex, graph: Graph, searches: int = 1) -> None:
        self.network, self.graph = event_index.network, graph
        named = zip(event_index.failure_data.items(), event_index.owners, strict=True)
        self.events = [Event(name, owner, data) for (name, data), owner in named]
        self._rows: dict[str, list[int]] = defaultdict(list)
        for row, event in enumerate(self.events):
            for name in {event.name, event.element or event.name}:
                self._rows[name].append(row)
        self._cells = 1 + len(self.events) + len(graph.edges) + len(self.parts)
        self.work_per_state = STATE_WORK + CELL_WORK * (self._cells + searches * len(graph.edges))

    def fails(self, base: State, states: Sequence[State]) -> Flags:
        found = np.zeros((len(states), len(self.parts)), bool)
        for part in chunks(len(states), max(1, BATCH_CELLS // self._cells)):
            found[part] = self._fails(self._levels(base, states[part])).T
        return found

    def _fails(self, levels: Levels) -> Flags:
        """Parts × states."""
        return fails(self.graph, levels)[None]

    def _levels(self, base: State, states: Sequence[State]) -> Levels:
        levels = best_levels(self.graph, len(states))
        changes = [
            (row, column, level)
            for column, state in enumerate(states)
            for name, level in state
            for row in self._rows.get(name, ())
        ]
        rows, columns, values = np.array(changes, np.intp).reshape(-1, 3).T
        levels[rows, columns] = values
        for name, level in base:
            levels[self._rows.get(name, [])] = level
        return levels


def _are_up(graph: Graph, levels: Levels, needs: Sequence[frozenset[int]]) -> Flags:
    """By set and state: whether all the events and votes of the set are up."""
    up = np.concatenate([levels > 0, np.zeros((len(graph.votes), levels.shape[1]), bool)])
    for index, vote in enumerate(graph.votes):
        up[~index] = up[list(vote.members)].sum(axis=0) >= vote.at_least
    return np.array([up[sorted(own)].all(axis=0) for own in needs])


class ServerService(_GraphService):
    """Terminals that must all reach their servers, or sites that each must."""

    def __init__(self, event_index: BasicEventIndex, question: ConnectivityQuestion) -> None:
        self._names = question.sites or question.terminals
        self.parts = question.sites or self.parts
        self.kind = "site" if question.sites else "terminal"
        graph = unreduced_graph(self._names, question.servers, question.at_least, event_index)
        self._needs = [event_index.needs_of(name) for name in self._names]
        super().__init__(event_index, graph, min(len(graph.servers), len(graph.terminals)))

    def _fails(self, levels: Levels) -> Flags:
        cut_off = self._cut_off(levels)
        return cut_off if self.parts == self._names else np.asarray(cut_off.any(axis=0, keepdims=True))

    def lost(self, state: State) -> list[str]:
        cut_off = self._cut_off(self._levels(state, [()]))[:, 0]
        return [name for name, is_lost in zip(self._names, cut_off, strict=True) if is_lost]

    def _cut_off(self, levels: Levels) -> Flags:
        graph = self.graph
        if len(graph.servers) < len(graph.terminals):
            search = ParallelSearch(graph, levels, backwards=True)
            counts = sum(
                search.reached_among(each, graph.terminals).astype(np.int16) for each in graph.servers
            )
        else:
            search = ParallelSearch(graph, levels)
            counts = np.array(
                [search.reached_among(each, graph.servers).sum(axis=0) for each in graph.terminals]
            )
        cut_off: Flags = (counts < graph.at_least) | ~_are_up(graph, levels, self._needs)
        return cut_off


class TerminalService(_GraphService):
    """Terminals that must all reach each other."""

    def __init__(self, event_index: BasicEventIndex, terminals: tuple[str, ...]) -> None:
        self._names = terminals
        super().__init__(event_index, unreduced_graph(terminals, (), 1, event_index))

    def lost(self, state: State) -> list[str]:
        """The terminals outside the largest group that is still joined."""
        search = ParallelSearch(self.graph, self._levels(state, [()]))
        name_of = dict(zip(self.graph.terminals, self._names, strict=True))
        waiting, largest = set(name_of), set[int]()
        for start in name_of:
            if start in waiting and len(waiting) > len(largest):
                group = {node for node, states in search.reached(start, 1).items() if states} & waiting
                waiting -= group
                largest = max(largest, group, key=len)
        return [name for node, name in name_of.items() if node not in largest]


class PairService(_GraphService):
    """Pairs that must each be joined."""

    kind = "pair"

    def __init__(self, event_index: BasicEventIndex, pairs: Sequence[tuple[str, str]]) -> None:
        self.parts = tuple(f"{start} to {end}" for start, end in pairs)
        ends = list(dict.fromkeys(name for pair in pairs for name in pair))
        graph = unreduced_graph(ends, (), 1, event_index)
        number = dict(zip(ends, graph.terminals, strict=True))
        self._from: dict[int, dict[int, int]] = defaultdict(dict)  # each start's rows, with their ends
        for row, (start, end) in enumerate(pairs):
            self._from[number[start]][row] = number[end]
        super().__init__(event_index, graph, len(self._from))

    def _fails(self, levels: Levels) -> Flags:
        search = ParallelSearch(self.graph, levels)
        parted = np.zeros((len(self.parts), levels.shape[1]), bool)
        for start, ends in self._from.items():
            parted[list(ends)] = ~search.reached_among(start, ends.values())
        return parted


class DemandService(_GraphService):
    """One demand that must be carried."""

    uses_capacity = True

    def __init__(self, event_index: BasicEventIndex, demand: Demand) -> None:
        graph = flow_graph(demand, exact_unit(event_index.network, demand), math.floor, event_index)
        if graph.goal > MAX_UNITS:
            raise TooManyDigitsError
        super().__init__(event_index, graph)
        self.work_per_state += FLOW_WORK * len(graph.edges)


class RingService(_GraphService):
    """Terminals that a dual ring must join. Each fibre and each port fails by itself."""

    def __init__(self, event_index: BasicEventIndex, question: RingQuestion) -> None:
        self._ring = Ring(question, event_index)
        circuits = self._ring.own_circuits
        super().__init__(event_index, event_index.graph((), (), frozenset()))
        self.work_per_state += CELL_WORK * sum(len(circuit.needs) for circuit in circuits)

    def _fails(self, levels: Levels) -> Flags:
        return self._all_broken(self._ring.own_circuits, levels)[None]

    def lost(self, state: State) -> list[str]:
        """The terminals outside the largest group that some circuit still joins."""
        levels, terminals = self._levels(state, [()]), self._ring.question.terminals
        groups: list[list[str]] = []

        def are_joined(*names: str) -> bool:
            return not self._all_broken(self._ring.circuits(names), levels)[0]

        for name in filter(are_joined, terminals):
            if group := next((group for group in groups if are_joined(group[0], name)), None):
                group.append(name)
            else:
                groups.append([name])
        largest = max(groups, key=len, default=[])
        return [name for name in terminals if name not in largest]

    def _all_broken(self, circuits: Sequence[Circuit], levels: Levels) -> Flags:
        return np.asarray(~_are_up(self.graph, levels, [circuit.needs for circuit in circuits]).any(axis=0))
