"""A network's failures as the basic events and voting gates of the traffic engines."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from netrel.engines.multicommodity.traffic import VotingGate
from netrel.model.dependencies import FailureEffects, risks_under
from netrel.model.network import Element, FailureData, Network


@dataclass(frozen=True, eq=False)
class Cause:
    """What one basic event stands for."""

    element: str
    name: str  # the element's own, unless each use of a risk fails by itself
    failure_data: FailureData
    capacity: Fraction = Fraction(0)  # that it leaves a link; above 0 for a step of a multi-state link


@dataclass(frozen=True, eq=False)
class _Vote:
    inputs: tuple["Cause | _Vote", ...]
    at_least: int


_Fault = Cause | _Vote
_Use = tuple[str, str | None]  # a risk, and its user where each use fails by itself


class FaultTree:
    """The faults that can affect the given links, or take one of the given endpoints down.

    The events that can take an endpoint down come first, as the engine requires. After that the order is
    nodes, risks, links, so that what takes most down is split off first.
    """

    def __init__(
        self, network: Network, links: Collection[str], endpoints: Collection[str], independent_risks: bool
    ) -> None:
        self._network, self._independent = network, independent_risks
        self._effects = FailureEffects(network.elements.values())
        self._risk_faults: dict[_Use, _Fault | None] = {}
        self._votes: list[_Vote] = []
        self._causes: list[Cause] = []
        self._uses: dict[str, tuple[str, str]] = {}  # by the name of a risk's use: the risk, and its user
        nodes = {*endpoints, *(end for name in links for end in network.links[name].ends)}
        hits: dict[_Fault, list[str]] = {}
        for name, element in network.elements.items():
            for fault in self._faults_of(element) if name in nodes or name in links else ():
                hits.setdefault(fault, []).append(name)
        first = {cause for fault in hits if set(hits[fault]) & set(endpoints) for cause in _leaves(fault)}
        used = {cause for fault in hits for cause in _leaves(fault)}
        position = {name: row for row, name in enumerate([*network.nodes, *network.risks, *network.links])}
        self.causes = sorted(
            (cause for cause in self._causes if cause in used),
            key=lambda cause: (cause not in first, position[cause.element]),
        )
        votes = [vote for vote in self._votes if used.issuperset(_leaves(vote))]
        faults: list[_Fault] = [*self.causes, *votes]
        number = {fault: row for row, fault in enumerate(faults)}
        self.gates = tuple(VotingGate(tuple(map(number.__getitem__, v.inputs)), v.at_least) for v in votes)
        # By fault: the nodes and the links that it acts on directly.
        self.hits: Sequence[list[str]] = [hits.get(fault, []) for fault in faults]

    def taken_down(self, failed: Collection[str]) -> set[str]:
        """Everything that is out of service when these elements, or uses of risks, have failed."""
        elements = {name for name in failed if name not in self._uses}
        uses = [self._uses[name] for name in failed if name in self._uses]
        for user in {user for _, user in uses}:
            risks = self._effects.taken_down([*elements, *(risk for risk, its in uses if its == user)])
            if not risks.isdisjoint(risks_under(self._network, user)):
                elements.add(user)
        return self._effects.taken_down(elements)

    def _faults_of(self, element: Element) -> Iterator[_Fault]:
        """The faults that act on a node or a link directly."""
        if own := self._cause(element, element.name):
            yield own
        for step in _steps(element):
            self._causes.append(step)
            yield step
        for risk in risks_under(self._network, element.name):
            if fault := self._risk_fault(risk, element.name if self._independent else None):
                yield fault

    def _risk_fault(self, name: str, user: str | None) -> _Fault | None:
        """The fault that is down just when the risk is. None if it never is."""
        if (name, user) not in self._risk_faults:
            risk, own_name = self._network.risks[name], name
            if user:
                own_name = f"{name} (under {user})"
                self._uses[own_name] = name, user
            members = self._vote([self._risk_fault(member, user) for member in risk.of], risk.at_least)
            self._risk_faults[name, user] = self._vote([self._cause(risk, own_name), members], 2)
        return self._risk_faults[name, user]

    def _cause(self, element: Element, name: str) -> Cause | None:
        if not element.failure_data.unavailability:
            return None
        self._causes.append(Cause(element.name, name, element.failure_data))
        return self._causes[-1]

    def _vote(self, inputs: Sequence[_Fault | None], at_least: int) -> _Fault | None:
        """An input of None never fails, so it is one vote that is always there."""
        fallible = tuple(fault for fault in inputs if fault)
        at_least -= len(inputs) - len(fallible)
        if at_least <= 0:
            return None
        if len(fallible) == 1:
            return fallible[0]
        self._votes.append(_Vote(fallible, at_least))
        return self._votes[-1]


def _leaves(fault: _Fault) -> set[Cause]:
    found = [fault]
    for each in found:
        if isinstance(each, _Vote):
            found += [member for member in each.inputs if member not in found]
    return {each for each in found if isinstance(each, Cause)}


def _steps(link: Element) -> Iterator[Cause]:
    """Each step is the chance of stopping at a capacity, given that the link has at least that much."""
    for step, (capacity, share) in enumerate(link.up_states[:-1]):
        above = sum(chance for _, chance in link.up_states[step + 1 :])
        if share:
            data = FailureData(above / (share + above), share / (share + above), "given", "a degraded state")
            yield Cause(link.name, link.name, data, capacity)
