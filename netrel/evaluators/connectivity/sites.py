"""`connectivity` with `sites`: a figure for each site, and the worst of them as the headline.

Sites that hang on the core in the same way share one decision diagram, which is read at each one's own
failure probabilities.
"""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from netrel.engines.frontier.adaptive_sweep import EXACT_UP_TO_LINKS
from netrel.evaluators.common.answer import Answer, SiteAnswer
from netrel.evaluators.common.renamed import RenamedStructure, RenamedStructureFunction
from netrel.evaluators.connectivity.site_networks import SiteNetwork, site_networks
from netrel.evaluators.registry import answer
from netrel.model.case import Analysis
from netrel.model.estimate import Estimate, least_accurate
from netrel.model.network import Network
from netrel.model.problems import CaseError, listing
from netrel.model.questions import ConnectivityQuestion
from netrel.model.rounding import significant
from netrel.runtime import progress
from netrel.runtime.workers import parallel_map

NEARLY_CERTAIN = 1 - 1e-6  # past this, 1 − failure has too few digits to be read off a shared diagram
# A site's own links cause most of its failures, so a narrow sweep of the core usually meets the tolerance.
# With many diagrams to build, that is tried first. A small network is still answered exactly.
MANY_SHAPES = 16
NARROW_EFFORTS = (3e-4, 3e-3)
NARROW_MARGIN = 0.25  # of the tolerance, which leaves room for the better sites that share the diagram

_OF_THE_WORST = "The headline, its importance, cuts, frequency and replay are those of the worst site."


def evaluate_sites(network: Network, analysis: Analysis, question: ConnectivityQuestion) -> Answer:
    """The worst site's answer, with every site's own in `sites`, the least available first."""
    by_shape: dict[Hashable, list[SiteNetwork]] = defaultdict(list)
    for site in site_networks(network, question.sites, question.servers):
        by_shape[site.shape].append(site)
    found: dict[str, SiteAnswer] = {}
    narrow = NARROW_EFFORTS if len(by_shape) >= MANY_SHAPES and analysis.method != "sample" else ()
    for alike in parallel_map(partial(_answer_alike, analysis, question, narrow), list(by_shape.values())):
        found |= alike
    worst_first = sorted(
        question.sites, key=lambda name: -significant(found[name].estimate.unreliability, 12)
    )
    worst = worst_first[0]
    asked = _question_of(worst, question)
    headline = answer(found[worst].network, replace(analysis, question=asked))
    found[worst] = replace(found[worst], estimate=headline.estimate)
    sites = {name: found[name] for name in worst_first}
    servers = "a working server" if question.at_least == 1 else f"{question.at_least} working servers"
    who = worst if len(sites) == 1 else f"the worst of {len(sites):,} sites, {worst},"
    settings = headline.settings.copy()
    del settings["terminals"]
    return replace(
        headline,
        question=f"{who} reaches {servers} ({listing(question.servers)})",
        estimate=_highest([site.estimate for site in sites.values()]),
        settings={"sites": list(question.sites), **settings},
        assumptions=(*headline.assumptions, _OF_THE_WORST),
        worst_pair=asked,
        with_server_at=None,
        sites=sites,
    )


def _question_of(site: str, question: ConnectivityQuestion) -> ConnectivityQuestion:
    return replace(question, terminals=(site,), sites=())


def _answer_alike(
    analysis: Analysis,
    question: ConnectivityQuestion,
    narrow_efforts: Sequence[float],
    sites: Sequence[SiteNetwork],
) -> dict[str, SiteAnswer]:
    """Answers the first of some sites of one shape, and reads the others off its diagram where it can."""

    def afresh(site: SiteNetwork, keep_structure: bool) -> SiteAnswer:
        asked = replace(analysis.figure_only(keep_structure), question=_question_of(site.site, question))
        with progress.task(site.site):
            own = _narrowest_answer(site.network, asked, narrow_efforts)
        assert own.is_down is not None
        return SiteAnswer(site.network, asked.question, own.estimate, own.structure, own.is_down)

    first, *others = sites
    found = {first.site: afresh(first, analysis.needs_structure or bool(others))}
    estimates = _read_off(found[first.site], first, others, analysis.tolerance)
    for site, estimate in zip(others, estimates, strict=True):
        shared, new_names = found[first.site], dict(zip(first.own, site.own, strict=True))
        if estimate is None or shared.structure is None:
            found[site.site] = afresh(site, analysis.needs_structure)
            continue
        found[site.site] = SiteAnswer(
            site.network,
            _question_of(site.site, question),
            estimate,
            RenamedStructure(shared.structure, new_names),
            RenamedStructureFunction(shared.is_down, new_names),
        )
    return found


def _narrowest_answer(network: Network, analysis: Analysis, narrow_efforts: Sequence[float]) -> Answer:
    """The answer at the first of the efforts that is accurate enough, or else at the analysis's own."""
    allowed_gap = NARROW_MARGIN * analysis.tolerance if len(network.links) > EXACT_UP_TO_LINKS else 0.0
    for effort in narrow_efforts:
        with suppress(CaseError):  # too wide to sweep at all, which the last attempt deals with
            found = answer(network, replace(analysis, method="sweep", effort=effort * analysis.effort))
            if found.estimate.gap <= allowed_gap:
                return found
    return answer(network, analysis)


def _read_off(
    shared: SiteAnswer, first: SiteNetwork, others: Sequence[SiteNetwork], tolerance: float
) -> list[Estimate | None]:
    """Each other site's estimate from the first one's structure. None where that would be less accurate."""
    structure = shared.structure
    if not others or structure is None or not structure.elements:
        return [None] * len(others)
    columns = []
    for site in (first, *others):
        names = RenamedStructure(structure, dict(zip(first.own, site.own, strict=True))).elements
        columns.append([site.network.elements[name].failure_data.unavailability for name in names])
    # A sample says little about other probabilities, but a site with the very same ones has the same answer.
    estimates: list[Estimate | None] = [shared.estimate if own == columns[0] else None for own in columns[1:]]
    if shared.estimate.accuracy == "sampled" or None not in estimates:
        return estimates
    allowed_gap = 0.0 if shared.estimate.accuracy == "exact" else max(tolerance, shared.estimate.gap)
    for number, (low, high) in enumerate(zip(*structure.failure(np.array(columns[1:]).T), strict=True)):
        estimate = Estimate.between(float(low), float(high))
        if estimates[number] is None and estimate.gap <= allowed_gap and estimate.high < NEARLY_CERTAIN:
            estimates[number] = estimate
    return estimates


def _highest(estimates: Sequence[Estimate]) -> Estimate:
    """The first estimate, widened by any other whose bounds reach higher, since that may be the worst."""
    worst = estimates[0]
    rivals = [estimate for estimate in estimates if estimate.high > worst.high * (1 + 1e-11)]
    if not rivals:
        return worst
    widened = Estimate.between(max(each.low for each in estimates), max(each.high for each in rivals))
    return replace(widened, accuracy=least_accurate([worst, *rivals]))
