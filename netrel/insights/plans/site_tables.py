"""Each site's failure as a function of what is bought.

An offer is a site's *own* if it bears on no other site, and *shared* otherwise. Once the shared purchases
are settled the sites are independent, and each has a short list of options: the sets of its own offers.
Where a site has too many offers to list their sets, most of them are searched like the shared ones.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain, combinations, islice

import numpy as np

from netrel.engines.arrays import Floats, Indices, chunks
from netrel.evaluators.common.answer import SiteAnswer, Structure
from netrel.evaluators.common.renamed import RenamedStructure
from netrel.insights.plans.branch_and_bound import CALL_WORK, COLUMN_WORK
from netrel.insights.plans.offers import Chosen, Offers, whole_costs

MOST_OPTIONS = 1024  # for one site, which is every set of ten offers
FEW_OWN = 4  # offers that such a site keeps as its own
MOST_MOVED = 200  # to the shared offers; past this, listing only the smaller sets does better
MAX_CELLS = 2_000_000  # elements × columns in one call, and sites × options, for the sake of memory


@dataclass(frozen=True)
class _Alike:
    """Sites that share a structure. The arrays have a row for each element and a column for each site."""

    structure: Structure
    sites: Indices
    offers: Indices  # each element's number among the offers, or one past the last if it is not offered
    before: Floats
    after: Floats


class SiteTables:
    """`sites` must have structures, in which every candidate is an element. Sites go by their position."""

    def __init__(self, offers: Offers, sites: Mapping[str, SiteAnswer], budget: Fraction | None) -> None:
        self.offers, self.names = offers, list(sites)
        self.structures = [site.structure for site in sites.values() if site.structure]
        self.work = 0.0  # spent so far
        self.bears_on: dict[str, list[int]] = {name: [] for name in offers.costs}
        for site, structure in enumerate(self.structures):
            for name in filter(self.bears_on.__contains__, structure.elements):
                self.bears_on[name].append(site)
        self.shared = [name for name, on in self.bears_on.items() if len(on) > 1]
        self.own: list[list[str]] = [[] for _ in sites]
        for name, on in self.bears_on.items():
            if len(on) == 1:
                self.own[on[0]].append(name)
        self._number = {name: number for number, name in enumerate(offers.costs)}
        self._groups = self._grouped()
        self._place = {
            int(site): (group, column)
            for group, alike in enumerate(self._groups)
            for column, site in enumerate(alike.sites)
        }

        most = max(2**FEW_OWN, min(MOST_OPTIONS, MAX_CELLS // len(sites)))
        listed = [self._options(own, budget, most) for own in self.own]
        crowded = [site for site, (_, complete) in enumerate(listed) if not complete]
        moved = [name for site in crowded for name in self.own[site][FEW_OWN:]]
        if len(moved) <= MOST_MOVED:
            self.shared += moved
            for site in crowded:
                listed[site] = self._options(self.own[site][:FEW_OWN], budget, most)
        self.options = [options for options, _ in listed]
        self.complete = all(complete for _, complete in listed)  # no site has an option that is not listed
        whole, self.scale = whole_costs(list(offers.costs.values()))
        self.costs = np.zeros((len(sites), max(map(len, self.options))), whole.dtype)
        for site, options in enumerate(self.options):
            for option, names in enumerate(options):
                self.costs[site, option] = sum(whole[self._number[name]] for name in names)
        self._columns = [self._option_columns(alike) for alike in self._groups]

    def tables(self, shared_sets: Sequence[Chosen]) -> Iterator[Floats]:
        """For each set of shared purchases: the most failure by site and option, padded with infinity."""
        cells = max(self.costs.size, *(down.size for _, _, down in self._columns))
        for part in chunks(len(shared_sets), max(1, MAX_CELLS // cells)):
            bought = np.zeros((len(shared_sets[part]), len(self._number) + 1), np.bool_)
            for row, chosen in zip(bought, shared_sets[part], strict=True):
                row[[self._number[name] for name in chosen]] = True
            tables = np.full((len(bought), *self.costs.shape), np.inf)
            for alike, (columns, options, down) in zip(self._groups, self._columns, strict=True):
                offers, after = alike.offers[:, columns], alike.after[:, columns]
                high = self._failure(
                    alike, np.hstack([np.where(row[offers], after, down) for row in bought])
                )[1]
                tables[:, alike.sites[columns], options] = high.reshape(len(bought), -1)
            yield from tables

    def failures(self, asked: Sequence[tuple[int, Chosen]]) -> tuple[Floats, Floats]:
        """The lower and upper bounds on failure, for each pair of a site and what is bought."""
        by_group: dict[int, list[int]] = defaultdict(list)
        for row, (site, _) in enumerate(asked):
            by_group[self._place[site][0]].append(row)
        low, high = np.zeros((2, len(asked)))
        for group, rows in by_group.items():
            down = np.stack([self.down(*asked[row]) for row in rows], axis=1)
            low[rows], high[rows] = self._failure(self._groups[group], down)
        return low, high

    def down(self, site: int, chosen: Chosen) -> Floats:
        """The unavailabilities of the elements of a site's structure."""
        group, column = self._place[site]
        alike = self._groups[group]
        bought = np.array([name in chosen for name in self.structures[site].elements], np.bool_)
        return np.where(bought, alike.after[:, column], alike.before[:, column])

    def _failure(self, alike: _Alike, down: Floats) -> tuple[Floats, Floats]:
        elements, columns = down.shape
        self.work += columns * (alike.structure.work + COLUMN_WORK * elements) + CALL_WORK * (5 + elements)
        return alike.structure.failure(down)

    def _grouped(self) -> list[_Alike]:
        by_structure: dict[int, list[int]] = defaultdict(list)
        for site, structure in enumerate(self.structures):
            original = structure.original if isinstance(structure, RenamedStructure) else structure
            by_structure[id(original)].append(site)
        groups = []
        for sites in by_structure.values():
            names = [self.structures[site].elements for site in sites]
            numbers = [[self._number.get(name, len(self._number)) for name in own] for own in names]
            before, after = (
                np.array([[self.offers.down(name, bought) for name in own] for own in names], np.float64).T
                for bought in (False, True)
            )
            groups.append(
                _Alike(
                    self.structures[sites[0]], np.array(sites), np.array(numbers, np.intp).T, before, after
                )
            )
        return groups

    def _options(self, own: Sequence[str], budget: Fraction | None, most: int) -> tuple[list[Chosen], bool]:
        """A site's options, the smallest first, and whether those are all. Buying all is always one."""
        own = [name for name in own if budget is None or self.offers.costs[name] <= budget]
        by_size = chain.from_iterable(combinations(own, size) for size in range(len(own) + 1))
        options = list(map(frozenset, islice(by_size, most)))
        complete = len(options) == 2 ** len(own)
        if not complete:
            # The first set left out is of this size, or larger. If none of those is affordable, none is lost.
            cheapest = sorted(self.offers.costs[name] for name in own)[: len(options[-1])]
            complete = budget is not None and sum(cheapest) > budget
            options.append(frozenset(own))
        return options, complete

    def _option_columns(self, alike: _Alike) -> tuple[Indices, Indices, Floats]:
        """For every option of some sites: its site's column, its number, and the unavailabilities with it."""
        listed = [
            (column, option, self.down(site, chosen))
            for column, site in enumerate(alike.sites.tolist())
            for option, chosen in enumerate(self.options[site])
        ]
        columns, options, down = zip(*listed, strict=True)
        return np.array(columns), np.array(options), np.stack(down, axis=1)
