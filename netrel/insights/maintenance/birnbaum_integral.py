"""A second opinion from the decision diagram, for a large network whose interruptions take several failures.

An element is down at time t with a probability q(t) that rises from 0. The expected number of interruptions
is the integral of the sum of Birnbaum(q(t)) times each element's failure intensity. The chance of one is at
least that of being down at the end, and at most that of being down if nothing were repaired.
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from netrel import evaluators
from netrel.insights.maintenance.first_passage import Chance
from netrel.insights.maintenance.interruption import rates
from netrel.insights.maintenance.subjects import Subject
from netrel.model.case import Analysis
from netrel.model.network import Element
from netrel.model.problems import CaseError
from netrel.model.questions import CapacityQuestion, ConnectivityQuestion

WIDE_GAP = 0.04  # of the upper bound; closer bounds give two digits as they are
SWEEP_TOLERANCE = 5e-3
SWEEP_EFFORT = 0.1  # of the analysis's, so that a network too wide to sweep costs little
PANELS = (0, 1 / 256, 1 / 16, 1 / 4, 1)  # shorter at first, where q(t) rises
POINTS = 3  # of Gauss-Legendre quadrature, in each panel


def narrowed(
    chance: Chance, subject: Subject, analysis: Analysis, out: Collection[str], hours: float
) -> Chance:
    """The chance with the integral as its figure, within both methods' bounds. Unchanged if that fails."""
    if chance.high - chance.low <= WIDE_GAP * chance.high or not _applies(subject):
        return chance
    elements = subject.network.elements

    def down_at(time: float, names: Sequence[str], repaired: bool = True) -> list[tuple[float, float]]:
        return [
            (1.0, 0.0) if name in out else _transient(elements[name], hours, time, repaired) for name in names
        ]

    at_end = {name: down for name, (down, _) in zip(elements, down_at(1, list(elements)), strict=True)}
    asked = replace(
        analysis.figure_only(keep_structure=True),
        question=subject.question,
        method="sweep",
        tolerance=SWEEP_TOLERANCE,
        effort=SWEEP_EFFORT * analysis.effort,
    )
    try:
        answer = evaluators.answer(subject.network.with_unavailability(at_end), asked)
    except CaseError:  # too wide to sweep
        return chance
    structure = answer.structure
    if structure is None or not structure.elements:
        return chance
    never_repaired = np.array(down_at(1, structure.elements, repaired=False))[:, :1]
    low = max(chance.low, answer.estimate.low)
    high = min(chance.high, float(structure.failure(never_repaired)[1][0]))
    if low > high:  # the sample's interval has missed
        return chance
    value = chance.value
    if answer.estimate.gap <= WIDE_GAP:
        expected = 0.0
        points, weights = np.polynomial.legendre.leggauss(POINTS)
        for start, end in pairwise(PANELS):
            for point, weight in zip(points.tolist(), weights.tolist(), strict=True):
                down, intensity = np.array(
                    down_at(start + (end - start) * (1 + point) / 2, structure.elements)
                ).T
                expected += (
                    weight * (end - start) / 2 * float(structure.sensitivity(down).birnbaum @ intensity)
                )
        value = -math.expm1(-expected)
    is_proven = chance.accuracy != "sampled" or (chance.low < low and high < chance.high)
    return Chance(min(max(value, low), high), low, high, "bounded" if is_proven else "sampled")


def _applies(subject: Subject) -> bool:
    """Whether the service is one monotone function of elements that are each up or down."""
    question, links = subject.question, subject.network.links.values()
    if subject.independent_risks:
        return False
    if isinstance(question, CapacityQuestion):
        return not any(link.bundle or link.up_states for link in links)
    return isinstance(question, ConnectivityQuestion) and bool(question.terminals)


def _transient(element: Element, hours: float, time: float, repaired: bool) -> tuple[float, float]:
    """At a share of the window: the chance that an element is down, and the rate at which it goes down."""
    bundle = element.bundle
    if not element.failure_data.availability:
        return 1.0, 0.0
    # An element that has no rates here is one that the service does not use.
    failure, repair = rates(bundle.member if bundle else element.failure_data, hours) or (0.0, 0.0)
    if not failure:
        return 0.0, 0.0
    total = failure + repair * repaired
    down = failure / total * -math.expm1(-total * time)
    members, least = (bundle.members, bundle.min_members) if bundle else (1, 1)
    working = [math.comb(members, up) * (1 - down) ** up * down ** (members - up) for up in range(least + 1)]
    return min(1.0, math.fsum(working[:least])), working[least] * least * failure
