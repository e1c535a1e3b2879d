"""Leaves out of a question the terminals, sites and ends of traffic that planned work names as out.

A server is no such end: the others must do its job, and a quorum stays as large as it was. Nor is an end
that goes down with a risk that is out, such as its power feed: nobody may have meant to lose it.
"""

from collections.abc import Collection, Iterable, Mapping, Set
from dataclasses import replace
from fractions import Fraction
from typing import assert_never

from netrel.model.dependencies import FailureEffects
from netrel.model.network import Network
from netrel.model.questions import (
    ApplicationQuestion,
    CapacityQuestion,
    ConnectivityQuestion,
    Demand,
    Question,
    RingQuestion,
    RoutingQuestion,
    SurvivabilityQuestion,
)


def ends_of(question: Question) -> set[str]:
    """The nodes that the question serves, as against those that only serve it."""
    match question:
        case ConnectivityQuestion():
            return {*question.terminals, *question.sites, *(end for pair in question.pairs for end in pair)}
        case RingQuestion():
            return set(question.terminals)
        case CapacityQuestion():
            return {*question.demand.sources, *question.demand.sinks}
        case RoutingQuestion() | SurvivabilityQuestion():
            return {end for each in question.classes for pair in each.matrix for end in pair}
        case ApplicationQuestion():
            routes = (route for each in question.applications for route in each.request.routes)
            return {start for route in routes for start in route.starts}
        case _:
            assert_never(question)


class WorkEffects:
    """Follows planned work up through what depends on it. Build it once, and ask it often."""

    def __init__(self, network: Network) -> None:
        self._effects = FailureEffects(network.elements.values())
        self._dead = [name for name, data in network.failure_data.items() if not data.availability]
        self.always_down = self._effects.taken_down(self._dead)

    def taken_down(self, out: Collection[str]) -> set[str]:
        """What is out, and what else goes down with it that is not always down."""
        return (self._effects.taken_down([*out, *self._dead]) - self.always_down).union(out)


def planned_loss(question: Question, out: Collection[str]) -> list[str]:
    """The question's ends that are out, sorted."""
    return sorted(ends_of(question).intersection(out))


def ends_taken_down(network: Network, question: Question, out: Collection[str]) -> list[str]:
    """The question's ends that are not out, but go down with a risk that is, sorted."""
    return sorted(ends_of(question) & WorkEffects(network).taken_down(out).difference(out))


def without_ends(question: Question, down: Set[str]) -> Question | None:
    """The question for what is left. None if nothing is."""

    def kept(names: Iterable[str]) -> tuple[str, ...]:
        return tuple(name for name in names if name not in down)

    match question:
        case ConnectivityQuestion():
            pairs = tuple(pair for pair in question.pairs if down.isdisjoint(pair))
            left = replace(
                question, terminals=kept(question.terminals), sites=kept(question.sites), pairs=pairs
            )
            return left if left.terminals or left.sites or left.pairs else None
        case RingQuestion():
            terminals = kept(question.terminals)
            return replace(question, terminals=terminals) if terminals else None
        case CapacityQuestion():
            demand = _remaining_demand(question.demand, down)
            return CapacityQuestion(demand) if demand.amount else None
        case RoutingQuestion() | SurvivabilityQuestion():
            classes = [
                replace(
                    each, matrix={pair: size for pair, size in each.matrix.items() if down.isdisjoint(pair)}
                )
                for each in question.classes
            ]
            remaining = tuple(each for each in classes if each.matrix)
            return replace(question, classes=remaining) if remaining else None
        case ApplicationQuestion():
            return question if ends_of(question) - down else None
        case _:
            assert_never(question)


def _remaining_demand(demand: Demand, down: Set[str]) -> Demand:
    """An end takes its fixed part with it. Where any split will do, the other ends carry the whole amount."""

    def most(side: Mapping[str, Fraction | None]) -> Fraction:
        return sum((demand.amount if part is None else part for part in side.values()), Fraction(0))

    sources, sinks = (
        {name: part for name, part in side.items() if name not in down}
        for side in (demand.sources, demand.sinks)
    )
    amount = min(demand.amount, most(sources), most(sinks))
    return replace(demand, sources=sources, sinks=sinks, amount=amount)
