"""A network and its traffic, ready to be routed in any failure state and with any metrics.

routed = RoutedNetwork(network, question)
loads = routed.loads([[], ["FRA"], ["AMS--LON", "duct"]])
loads.utilization[1, routed.links.index("AMS--PAR")]
routed.with_metrics({"AMS--PAR": (50, 50)}).is_down([["FRA"]])
"""

import copy
import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from netrel.engines.arrays import Flags, Floats
from netrel.engines.igp.problem import MAX_METRIC, RoutingProblem, States, as_states
from netrel.engines.igp.router import Router
from netrel.evaluators.routing.events import Causes
from netrel.model.network import Element, Network
from netrel.model.questions import RoutingQuestion

KM_PER_SECOND = 200_000  # of light in fibre


@dataclass(frozen=True)
class Loads:
    """What some failure states come to. Each array has a row for each state."""

    fails: Flags  # some flow that counts is not served
    broken: Flags  # some flow that counts has no path or is too slow, whatever the load
    utilization: Floats  # a column for each of `links`: in its busier direction, and 0 where it is down
    arc_utilization: Floats  # a column for each of `arcs`
    unserved_share: Floats  # of all the traffic, ends counted
    unserved: Flags  # a column for each of `flows`, ends counted; it has no rows unless asked for


def metric_of(network: Network, link: Element) -> tuple[int, int]:
    """A link's metric there and back: its own, else that from the reference bandwidth, else 1."""
    if link.metric:
        return link.metric
    if not (network.reference_bandwidth and link.capacity):
        return 1, 1
    metric = min(MAX_METRIC, max(1, network.reference_bandwidth // link.capacity))
    return metric, metric


def delay_of(link: Element) -> float:
    """A link's delay in seconds: its own, else that of its length."""
    return (link.length_km or 0) / KM_PER_SECOND if link.delay_seconds is None else link.delay_seconds


class RoutedNetwork:
    """Build it once, ask it often. A state names the elements that are down; the rest are at their best."""

    def __init__(self, network: Network, question: RoutingQuestion, independent_risks: bool = False) -> None:
        self.network, self.question = network, question
        self.causes = Causes(network, independent_risks)
        self.links = list(network.links)
        self.flows = [(each.name, *pair) for each in question.classes for pair in each.matrix]
        links = list(network.links.values())
        ways = (0,) if network.directed else (0, 1)
        # A link's name, with 0 for the way from its first end or 1 for the way back.
        self.arcs = [(link.name, way) for link in links if link.capacity for way in ways]
        arcs = [(network.links[name], way) for name, way in self.arcs]
        node_number = {name: number for number, name in enumerate(network.nodes)}
        link_number = {name: number for number, name in enumerate(self.links)}
        self.problem = RoutingProblem(
            transit=np.array([node.transit for node in network.nodes.values()], np.bool_),
            capacities=np.array([float(link.capacity or 0) for link in links]),
            tails=np.array([node_number[link.ends[way]] for link, way in arcs], np.intp),
            heads=np.array([node_number[link.ends[1 - way]] for link, way in arcs], np.intp),
            arc_links=np.array([link_number[link.name] for link, _ in arcs], np.intp),
            metrics=np.array([metric_of(network, link)[way] for link, way in arcs], np.intp),
            delays=np.array([delay_of(link) for link, _ in arcs], np.float64),
            sources=np.array([node_number[source] for _, source, _ in self.flows], np.intp),
            targets=np.array([node_number[target] for _, _, target in self.flows], np.intp),
            amounts=np.array([float(amount) for each in question.classes for amount in each.matrix.values()]),
            max_latencies=np.repeat(
                [each.max_latency_seconds or math.inf for each in question.classes],
                [len(each.matrix) for each in question.classes],
            ),
            gates=self.causes.gates,
            event_gates=np.array([cause.gate for cause in self.causes.all], np.intp),
            event_capacities=np.array([float(cause.capacity) for cause in self.causes.all]),
            max_utilization=float(question.max_utilization),
            count_endpoints=question.endpoints == "count",
        )

    def __getstate__(self) -> dict[str, object]:
        """A copy, or a worker that is sent one, lays out its own routing tables."""
        return {name: value for name, value in vars(self).items() if name != "_router"}

    def with_metrics(self, metrics: Mapping[str, tuple[int, int]]) -> "RoutedNetwork":
        """A cheap copy that routes with other metrics, there and back. Its `network` keeps the old ones."""
        changed = copy.copy(self)
        own = self.problem.metrics.tolist()
        new = [
            metrics[name][way] if name in metrics else old
            for (name, way), old in zip(self.arcs, own, strict=True)
        ]
        changed.problem = replace(self.problem, metrics=np.array(new, np.intp))
        return changed

    def is_down(self, down_sets: Sequence[Collection[str]]) -> list[bool]:
        """For each state, whether some flow that counts is not served."""
        fails: list[bool] = self._router.route(self.states(down_sets)).fails.tolist()
        return fails

    def loads(self, down_sets: Sequence[Collection[str]], with_flows: bool = False) -> Loads:
        """Routes each state. It is quickest where neighbouring states start with the same elements."""
        return self.loads_in(self.states(down_sets), with_flows)

    def loads_in(self, states: States, with_flows: bool = False) -> Loads:
        """The same for states of events, which may also reduce a link's capacity. See `causes`."""
        routed = self._router.route(states, "flows" if with_flows else "links")
        by_link = self._router.link_utilization(routed)
        return Loads(
            routed.fails, routed.broken, by_link, routed.arc_utilization, routed.lost, routed.unserved
        )

    def unroutable_flows(self) -> list[tuple[str, str, str]]:
        """The flows that have no path, or only a slow one, with everything up."""
        routed = Router(replace(self.problem, max_utilization=math.inf)).route(as_states([[]]), "flows")
        return [self.flows[flow] for flow in np.flatnonzero(routed.unserved[0])]

    def states(self, down_sets: Sequence[Collection[str]]) -> States:
        """Sets of elements as states of events."""
        events = self.causes.of_element
        return as_states([[event for name in down for event in events.get(name, ())] for down in down_sets])

    @cached_property
    def _router(self) -> Router:
        return Router(self.problem)
