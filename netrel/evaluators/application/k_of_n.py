"""k-of-n risks under a Markov model, which can only multiply the availabilities of what a step needs.

Each `via` that has a k-of-n risk is replaced by one combined risk, whose unavailability is worked out
exactly. The chain rule then carries importance back to the real risks.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from netrel.engines.arrays import Floats, Indices
from netrel.evaluators.common.answer import Sensitivity, Structure
from netrel.evaluators.common.risk_groups import any_risk_down
from netrel.model.network import NEVER_FAILS, Element, Network


def with_combined_risks(network: Network) -> tuple[Network, dict[str, tuple[str, ...]]]:
    """The network with no k-of-n risk in any `via`, and the risks that each combined one stands for."""
    if not any(risk.of for risk in network.risks.values()):
        return network, {}
    elements, combined = dict(network.elements), {}
    for name, element in network.elements.items():
        if any(network.risks[risk].of for risk in element.via):
            group = "\0".join(["", *sorted(element.via)])  # no case can use this name
            combined[group] = element.via
            elements[name] = replace(element, via=(group,))
            elements[group] = Element(group, "risk", NEVER_FAILS)
    return (replace(network, elements=elements) if combined else network), combined


class Expansion:
    """Between the network's real elements, and the model's, among which are the combined risks."""

    def __init__(
        self, network: Network, combined: Mapping[str, Sequence[str]], modelled: Sequence[str]
    ) -> None:
        groups = {
            row: any_risk_down(network, combined[name])
            for row, name in enumerate(modelled)
            if name in combined
        }
        self.groups: dict[int, tuple[Structure, list[int]]] = {}
        if not groups:
            self.elements, self.real_rows = tuple(modelled), np.arange(len(modelled))
            return
        used = set(modelled).union(*(group.elements for group in groups.values()))
        self.elements = tuple(name for name in network.elements if name in used)
        row_of = {name: row for row, name in enumerate(self.elements)}
        # By the model's element: the real one that it is. A combined risk's entry means nothing.
        self.real_rows = np.array([row_of.get(name, 0) for name in modelled], np.intp)
        self.groups = {
            row: (group, [row_of[name] for name in group.elements]) for row, group in groups.items()
        }

    def modelled(self, down: Floats) -> Floats:
        """From columns of the real unavailabilities to columns of the model's."""
        columns = down[self.real_rows]
        for row, (group, members) in self.groups.items():
            columns[row] = group.failure(down[members])[0]
        return columns

    def derivatives(self, down: Floats) -> dict[int, Floats]:
        """For each combined risk: the derivative of its unavailability in each of its members'."""
        return {
            row: group.sensitivity(down[members]).birnbaum for row, (group, members) in self.groups.items()
        }

    def real_birnbaum(
        self, rows: Indices, birnbaum: Floats, derivatives: Mapping[int, Floats]
    ) -> tuple[Indices, Floats]:
        """From the importance of some of the model's elements to that of the real ones behind them."""
        if not self.groups:
            return rows, birnbaum
        totals: dict[int, float] = defaultdict(float)
        for row, importance in zip(rows.tolist(), birnbaum.tolist(), strict=True):
            if row in self.groups:
                for member, derivative in zip(self.groups[row][1], derivatives[row], strict=True):
                    totals[member] += importance * derivative
            else:
                totals[int(self.real_rows[row])] += importance
        return np.array(sorted(totals), np.intp), np.array([totals[row] for row in sorted(totals)])


class ExpandedStructure:
    """A structure over the model's elements, as one over the real elements."""

    multilinear = False
    monotone = True

    def __init__(self, inner: Structure, expansion: Expansion) -> None:
        self.inner, self.expansion = inner, expansion
        self.elements = expansion.elements
        self.work = inner.work + sum(group.work for group, _ in expansion.groups.values())

    def failure(self, down: Floats) -> tuple[Floats, Floats]:
        return self.inner.failure(self.expansion.modelled(down))

    def sensitivity(self, down: Floats) -> Sensitivity:
        expansion = self.expansion
        inner = self.inner.sensitivity(expansion.modelled(down[:, None])[:, 0])
        rows = np.arange(len(inner.birnbaum))
        birnbaum = expansion.real_birnbaum(rows, inner.birnbaum, expansion.derivatives(down))[1]
        plain = [row for row in rows.tolist() if row not in expansion.groups]
        members = sorted({member for _, its_members in expansion.groups.values() for member in its_members})
        if_down, if_up = np.empty((2, len(down)))
        for given, own, forced in ((if_down, inner.if_down, 1.0), (if_up, inner.if_up, 0.0)):
            given[expansion.real_rows[plain]] = own[plain]
            columns = np.repeat(down[:, None], len(members), axis=1)
            columns[members, np.arange(len(members))] = forced
            given[members] = self.failure(columns)[0]
        return Sensitivity(if_down, if_up, birnbaum)

    def cuts(self, down: Floats, count: int, effort: float) -> tuple[list[frozenset[str]], bool]:
        return [], False
