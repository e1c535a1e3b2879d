"""The services that carry a matrix of traffic: routing and survivability."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from netrel.engines.arrays import Flags, chunks
from netrel.engines.igp.problem import as_states
from netrel.engines.igp.router import Router
from netrel.engines.multicommodity.traffic import allowed_losses
from netrel.engines.state_space.single_states import not_met
from netrel.engines.state_space.traffic_solver import TrafficSolver
from netrel.evaluators.common.basic_events import BasicEventIndex
from netrel.evaluators.routing.routed_network import RoutedNetwork
from netrel.evaluators.survivability.traffic_problem import TrafficProblem
from netrel.insights.maintenance.graph_services import PairService
from netrel.insights.maintenance.service import Event, Fault, Service, State
from netrel.model.dependencies import FailureEffects
from netrel.model.network import Network
from netrel.model.questions import RoutingQuestion, SurvivabilityQuestion

# Measured costs of one state, in units of about a microsecond.
ROUTING_WORK, ROUTING_WORK_PER_FLOW = 4.0, 0.05
PROGRAM_WORK, PROGRAM_WORK_PER_FLOW = 300.0, 5.0
DELAY_FACTOR = 5  # a delay limit takes several linear programs
CELLS_AT_ONCE = 1 << 20  # states × links

_DELAY = "Under a delay limit, a state counts as down unless a routing within the limit is found."


class RoutingService(Service):
    """Flows that the IGP must all serve."""

    monotone = False
    uses_capacity = True
    kind = "flow"

    def __init__(self, network: Network, question: RoutingQuestion, independent_risks: bool) -> None:
        self.network = network
        self._routed = routed = RoutedNetwork(network, question, independent_risks)
        self.overload_threshold = routed.problem.overload_threshold
        self.work_per_state = ROUTING_WORK + ROUTING_WORK_PER_FLOW * (len(routed.flows) + len(routed.arcs))
        self.events = []
        self._numbers: dict[Fault, list[int]] = defaultdict(list)
        for number, cause in enumerate(routed.causes.all):
            if cause.capacity:
                capacities = [capacity for capacity, _ in network.links[cause.element].states]
                self._numbers[Fault(cause.name, capacities.index(cause.capacity))].append(number)
                continue
            self.events.append(Event(cause.name, cause.element, cause.failure_data))
            for name in {cause.name, cause.element}:
                self._numbers[Fault(name)].append(number)

    def fails(self, base: State, states: Sequence[State]) -> Flags:
        found = np.zeros((len(states), 1), bool)
        first = self._events(base)
        for part in chunks(len(states), max(1, CELLS_AT_ONCE // (1 + len(self._routed.arcs)))):
            rows = as_states([first + self._events(state) for state in states[part]])
            found[part, 0] = self._routed.loads_in(rows).fails
        return found

    def lost(self, state: State) -> list[str]:
        return self._flows(self._unserved(state), state)

    def overloaded(self, state: State) -> set[str]:
        broken = self._unlimited.route(as_states([self._events(state)]), "flows").unserved[0]
        return set(self._flows(self._unserved(state) & ~broken, state))

    def _unserved(self, state: State) -> Flags:
        unserved: Flags = self._routed.loads_in(as_states([self._events(state)]), with_flows=True).unserved[0]
        return unserved

    @cached_property
    def _unlimited(self) -> Router:
        return Router(replace(self._routed.problem, max_utilization=math.inf))

    def _flows(self, unserved: Flags, state: State) -> list[str]:
        routed = self._routed
        flows = [routed.flows[flow] for flow in np.flatnonzero(unserved)]
        if routed.question.endpoints == "ignore":
            down = FailureEffects(self.network.elements.values()).taken_down([name for name, _ in state])
            flows = [flow for flow in flows if down.isdisjoint(flow[1:])]
        several = len(routed.question.classes) > 1
        return [f"{start} to {end}" + (f" ({name})" if several else "") for name, start, end in flows]

    def utilization(self, state: State) -> dict[str, float]:
        loads = self._routed.loads_in(as_states([self._events(state)]))
        return dict(zip(self._routed.links, loads.utilization[0].tolist(), strict=True))

    def _events(self, state: State) -> list[int]:
        return [number for fault in state for number in self._numbers.get(fault, ())]


class SurvivabilityService(Service):
    """Traffic of which ideal routing must carry the highest level."""

    uses_capacity = True
    kind = "flow"

    def __init__(self, network: Network, question: SurvivabilityQuestion, independent_risks: bool) -> None:
        self.network, self._question = network, question
        self._problem = problem = TrafficProblem(network, question, independent_risks)
        traffic = problem.traffic
        allowed = allowed_losses(np.array([float(max(question.levels.values()))]))
        self._solver = TrafficSolver(traffic, allowed, None, refine_mean=False)
        self.monotone = (not traffic.priority or allowed[0] == 0) and question.endpoints == "count"
        self.assumptions = (_DELAY,) if traffic.has_delay else ()
        self.work_per_state = PROGRAM_WORK + PROGRAM_WORK_PER_FLOW * len(traffic.amounts)
        self.work_per_state *= DELAY_FACTOR if traffic.has_delay else 1
        self._verdicts: dict[frozenset[Fault], bool] = {}  # each takes a linear program, so none is repeated
        self.events = [
            Event(cause.name, cause.element, cause.failure_data)
            for cause in problem.causes
            if not cause.capacity
        ]
        # What has not failed so far has no cause in the problem, but can still be exposed.
        known = {event.element for event in self.events}
        self.events += [
            Event(name, name, data) for name, data in network.failure_data.items() if name not in known
        ]
        self._arcs: dict[str, list[int]] = defaultdict(list)
        for arc, link in enumerate(problem.arc_links):
            self._arcs[link].append(arc)

    def fails(self, base: State, states: Sequence[State]) -> Flags:
        whole = [frozenset([*base, *state]) for state in states]
        new = [state for state in dict.fromkeys(whole) if state not in self._verdicts]
        for part in chunks(len(new), max(1, CELLS_AT_ONCE // (1 + len(self._problem.arc_links)))):
            self._verdicts.update(zip(new[part], self._not_met(new[part]), strict=True))
        return np.array([self._verdicts[state] for state in whole], bool).reshape(-1, 1)

    def _not_met(self, states: Sequence[frozenset[Fault]]) -> list[bool]:
        down_sets = [[name for name, level in state if not level] for state in states]
        capacities, ends_down = self._problem.states(down_sets)
        for row, state in zip(capacities, states, strict=True):
            for name, level in state:
                if level:
                    offered = self.network.links[name].up_states
                    row[self._arcs[name]] *= float(offered[level - 1][0] / offered[-1][0])
        return not_met(self._solver, capacities, ends_down, self._solver.allowed[-1])

    def lost(self, state: State) -> list[str]:
        """The flows with no path. Where capacity runs short, any of many flows could be the one to lose."""
        pairs = list(dict.fromkeys(pair for each in self._question.classes for pair in each.matrix))
        paths = PairService(BasicEventIndex(self.network, everything=True), pairs)
        return [paths.parts[part] for part in np.flatnonzero(paths.fails(state, [()])[0])]
