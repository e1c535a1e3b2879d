"""The sites of an analysis as they stand in a result: each one's figure, verdict, causes and history."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from netrel.evaluators.common.answer import Answer, SiteAnswer
from netrel.evaluators.common.renamed import RenamedStructure
from netrel.insights.history.replay import replay
from netrel.insights.history.service import site_target
from netrel.insights.site_causes import SiteCauses, shared_causes, site_causes
from netrel.model.case import Analysis, Case
from netrel.model.estimate import least_accurate, worst_verdict
from netrel.model.network import MINUTES_PER_YEAR, Element, Network
from netrel.model.problems import listing
from netrel.model.results.analysis import AnalysisResult, Downtime
from netrel.model.results.sites import SiteExplanation, SiteResult
from netrel.runtime import progress
from netrel.runtime.workers import parallel_map

SHARED_CAUSES_LISTED = 50


def users_of(site: Element) -> float:
    """A site's weight. One that states no `users` counts as one."""
    return 1.0 if site.users is None else float(site.users)


def add_sites(fields: AnalysisResult, case: Case, analysis: Analysis, answer: Answer) -> None:
    """Adds the sites, their mean and their causes. The analysis's verdict becomes the worst of theirs."""
    nodes = case.network.nodes
    sites = {name: _site(nodes[name], site, analysis) for name, site in answer.sites.items()}
    if verdicts := {site["verdict"] for site in sites.values() if "verdict" in site}:
        fields["verdict"] = worst_verdict(verdicts)
    estimates = [site.estimate for site in answer.sites.values()]
    fields["tolerance_met"] = all(estimate.gap <= analysis.tolerance for estimate in estimates)

    users = math.fsum(site["users"] for site in sites.values())
    lost_users = {name: site["users"] * site["unreliability"] for name, site in sites.items()}
    fields["mean_unreliability"] = math.fsum(lost_users.values()) / users
    fields["mean_unreliability_bounds"] = [
        math.fsum(site["users"] * site["unreliability_bounds"][end] for site in sites.values()) / users
        for end in (0, 1)
    ]
    fields["mean_accuracy"] = least_accurate(estimates)
    fields["sites"] = sites
    if analysis.explain:
        causes = _explained(case, analysis, answer.sites)
        for name, own in causes.items():
            sites[name] = {**sites[name], **own.fields}
        ranked = shared_causes(lost_users, causes)
        fields["site_causes"] = ranked[:SHARED_CAUSES_LISTED]
        fields["site_causes_omitted"] = len(ranked[SHARED_CAUSES_LISTED:])


def site_warnings(fields: AnalysisResult, analysis: Analysis) -> list[str]:
    """Sites that the bounds leave undecided or inexact, and sites that are cut off with everything up."""
    sites, warnings = fields["sites"], []
    if cut_off := [name for name, site in sites.items() if site["reliability"] == 0]:
        warnings.append(
            f"no path ever leads from {listing(cut_off)} to the servers; check the links, and 'transit'"
        )
    bounds = {name: site["unreliability_bounds"] for name, site in sites.items()}
    if wide := [name for name, (low, high) in bounds.items() if high - low > analysis.tolerance * high]:
        warnings.append(f"the bounds of {listing(wide, 5)} are wider than the tolerance; raise 'effort'")
    elif undecided := [name for name, site in sites.items() if site.get("verdict") == "undecided"]:
        warnings.append(
            f"the bounds of {listing(undecided, 5)} lie on both sides of the target; lower 'tolerance'"
        )
    return warnings


def _site(node: Element, site: SiteAnswer, analysis: Analysis) -> SiteResult:
    downtime = Downtime()
    if all(own.repaired for own in site.network.failure_data.values()):
        downtime["downtime_minutes_per_year"] = site.estimate.unreliability * MINUTES_PER_YEAR
    figure = site.estimate.judged(site_target(node.name, site, analysis))
    return {**figure, "users": users_of(node), **downtime, **SiteExplanation()}


def _explained(case: Case, analysis: Analysis, sites: Mapping[str, SiteAnswer]) -> dict[str, SiteCauses]:
    """Sites that share a diagram go to a worker together, so that each diagram is sent about once."""
    alike: dict[int, list[tuple[str, SiteAnswer]]] = defaultdict(list)
    for name, site in sites.items():
        shared = site.structure.original if isinstance(site.structure, RenamedStructure) else site.structure
        alike[id(shared)].append((name, site))
    named = [each for group in alike.values() for each in group]
    light = replace(case, network=Network({}))  # each site brings its own network
    explained = parallel_map(partial(_explain, light, analysis), named)
    found = {name: causes for (name, _), causes in zip(named, explained, strict=True)}
    return {name: found[name] for name in sites}


def _explain(case: Case, analysis: Analysis, named: tuple[str, SiteAnswer]) -> SiteCauses:
    name, site = named
    progress.note(f"explaining {name}")
    has_record = case.log is not None and case.log.estimator != "longest-outage"
    causes = site_causes(site, with_frequency=has_record or case.log is None)
    if has_record and analysis.period is None:  # with a period, the forecast replays it
        own_case = replace(case, network=site.network)
        if replayed := replay(own_case, site.is_down, site.estimate.unreliability):
            causes.fields["replay"] = replayed
    return causes
