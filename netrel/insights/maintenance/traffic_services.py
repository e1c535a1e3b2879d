"""The services that carry a matrix of traffic: routing and survivability."""

import copy
import math
from collections import defaultdict
from collections.abc import Sequence, Set
from dataclasses import replace

import numpy as np

from netrel.engines.arrays import Flags, chunks
from netrel.engines.igp.problem import States, as_states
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
ROUTING_WORK, WORK_PER_STEP = 4.0, 0.04  # the router counts its own steps
PROGRAM_WORK, PROGRAM_WORK_PER_FLOW = 300.0, 5.0
DELAY_FACTOR = 5  # a delay limit takes several linear programs
MEASURED_STATES = 64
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
        self._effects = FailureEffects(network.elements.values())
        self.problem = routed.problem
        self._flow_numbers = np.arange(len(routed.flows))  # each of the problem's flows among `routed.flows`
        self.overload_threshold = routed.problem.overload_threshold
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
        self._router = Router(self.problem)
        self.work_per_state = self._measured_work()

    def without_ends(self, ends: Set[str]) -> "RoutingService | None":
        """The same without the flows that start or end at these nodes. None if no flow is left."""
        kept, problem = ~self._are_at(ends), self.problem
        if not kept.any():
            return None
        left = copy.copy(self)
        left.problem = replace(
            problem,
            sources=problem.sources[kept],
            targets=problem.targets[kept],
            amounts=problem.amounts[kept],
            max_latencies=problem.max_latencies[kept],
        )
        left._flow_numbers, left._router = self._flow_numbers[kept], Router(left.problem)
        return left

    def states(self, base: State, states: Sequence[State]) -> States:
        """The faults of `base` with those of each state, as the problem's events."""
        first = self._events(base)
        return as_states([first + self._events(state) for state in states])

    def fails(self, base: State, states: Sequence[State]) -> Flags:
        return self._router.route(self.states(base, states)).fails.reshape(-1, 1)

    def lost(self, state: State) -> list[str]:
        return self._named(self._unserved(self._router, state))

    def flows_at(self, ends: Set[str]) -> list[str]:
        return self._named(self._are_at(ends))

    def overloaded(self, state: State) -> set[str]:
        broken = self._unserved(Router(replace(self.problem, max_utilization=math.inf)), state)
        return set(self._named(self._unserved(self._router, state) & ~broken))

    def utilization(self, state: State) -> dict[str, float]:
        by_link = self._router.link_utilization(self._router.route(self.states(state, [()]), "links"))
        return dict(zip(self._routed.links, by_link[0].tolist(), strict=True))

    def _measured_work(self) -> float:
        """What a state costs, from the steps that a spread of single failures takes."""
        spread = self.events[:: 1 + len(self.events) // MEASURED_STATES]
        steps = self._router.route(self.states((), [[Fault(event.name)] for event in spread])).work
        return ROUTING_WORK + WORK_PER_STEP * steps / len(spread)

    def _unserved(self, router: Router, state: State) -> Flags:
        """By flow: whether it counts, and is not served."""
        unserved: Flags = router.route(self.states(state, [()]), "flows").unserved[0]
        if self.problem.count_endpoints:
            return unserved
        return unserved & ~self._are_at(self._effects.taken_down([name for name, _ in state]))

    def _are_at(self, ends: Set[str]) -> Flags:
        is_end = np.array([name in ends for name in self.network.nodes])
        are_at: Flags = is_end[self.problem.sources] | is_end[self.problem.targets]
        return are_at

    def _named(self, chosen: Flags) -> list[str]:
        flows = (self._routed.flows[number] for number in self._flow_numbers[chosen].tolist())
        several = len(self._routed.question.classes) > 1
        return [f"{start} to {end}" + (f" ({name})" if several else "") for name, start, end in flows]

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
        paths = self._paths(self._pairs())
        return [paths.parts[part] for part in np.flatnonzero(paths.fails(state, [()])[0])]

    def flows_at(self, ends: Set[str]) -> list[str]:
        pairs = [pair for pair in self._pairs() if not ends.isdisjoint(pair)]
        return list(self._paths(pairs).parts) if pairs else []

    def _pairs(self) -> list[tuple[str, str]]:
        return list(dict.fromkeys(pair for each in self._question.classes for pair in each.matrix))

    def _paths(self, pairs: list[tuple[str, str]]) -> PairService:
        return PairService(BasicEventIndex(self.network, everything=True), pairs)
