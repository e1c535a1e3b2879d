"""Forecasts a bundle member by member, where losing some of its capacity can fail the service."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace

from netrel import evaluators
from netrel.evaluators.common.answer import StructureFunction
from netrel.insights.forecast.next_period import NoForecast
from netrel.model.case import Analysis
from netrel.model.network import NEVER_FAILS, Element, FailureData, Network

_Degraded = frozenset[tuple[str, int]]  # each bundle that is up with fewer members, and how many work


def has_plain_members(link: Element) -> bool:
    """Whether a link is a bundle of members that are either up or down, by their stated figure."""
    bundle = link.bundle
    return bool(
        bundle and len(bundle.member_states) == 1 and link.failure_data.source in ("given", "defaults")
    )


class MemberStructureFunction:
    """A structure function in which some bundles are replaced by their members, such as "lag (member 1)"."""

    def __init__(self, network: Network, analysis: Analysis, bundles: Collection[str]) -> None:
        self._analysis = analysis.figure_only()
        # With nothing that can fail, an evaluator answers at once, and still gives its structure function.
        perfect = {name: replace(own, failure_data=NEVER_FAILS) for name, own in network.elements.items()}
        self._network = replace(network, elements=perfect)
        self._bundles = {name: bundle for name in bundles if (bundle := network.elements[name].bundle)}
        self._bundle_of = {
            f"{name} (member {number + 1})": name
            for name, bundle in self._bundles.items()
            for number in range(bundle.members)
        }
        self._functions: dict[_Degraded, StructureFunction] = {}

    @property
    def members(self) -> dict[str, FailureData]:
        """Each member's failure data, by its name."""
        return {member: self._bundles[name].member for member, name in self._bundle_of.items()}

    def __call__(self, down_sets: Sequence[Collection[str]]) -> list[bool]:
        alike: dict[_Degraded, dict[int, list[str]]] = defaultdict(dict)
        for number, down in enumerate(down_sets):
            lost = Counter(self._bundle_of[name] for name in down if name in self._bundle_of)
            working = {name: self._bundles[name].members - count for name, count in lost.items()}
            dead = [name for name, count in working.items() if count < self._bundles[name].min_members]
            degraded = frozenset((name, count) for name, count in working.items() if name not in dead)
            alike[degraded][number] = [*dead, *(name for name in down if name not in self._bundle_of)]
        failed: dict[int, bool] = {}
        for degraded, sets in alike.items():
            if degraded not in self._functions:
                self._functions[degraded] = self._function(dict(degraded))
            failed.update(zip(sets, self._functions[degraded](list(sets.values())), strict=True))
        return [failed[number] for number in range(len(down_sets))]

    def _function(self, working: dict[str, int]) -> StructureFunction:
        elements = dict(self._network.elements)
        for name, bundle in self._bundles.items():
            link = elements[name]
            capacity = working.get(name, bundle.members) * bundle.member_states[0][0]
            elements[name] = replace(
                link, capacity=capacity, up_states=(), bundle=None, metric=self._metric(link)
            )
        is_down = evaluators.answer(replace(self._network, elements=elements), self._analysis).is_down
        if is_down is None:
            raise NoForecast("the outcome could not be settled with some of a bundle's members down")
        return is_down

    def _metric(self, link: Element) -> tuple[int, int] | None:
        """A bundle keeps its metric as its capacity falls."""
        if not self._network.reference_bandwidth:
            return link.metric
        from netrel.evaluators.routing.routed_network import metric_of

        return metric_of(self._network, link)
