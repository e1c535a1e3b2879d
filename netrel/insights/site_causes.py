"""Why each site fails, and which elements cost the most user-minutes over all the sites."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

from netrel.evaluators.common.answer import SiteAnswer
from netrel.insights.frequency import frequency, without_repair_time
from netrel.insights.importance import unavailabilities
from netrel.model.network import MINUTES_PER_YEAR
from netrel.model.results.sites import Cause, SharedCause, SiteExplanation
from netrel.model.rounding import significant

CAUSES_OF_A_SITE = 5
NOTABLE = 0.01  # an element counts as a cause for a site from this share of the site's failures


@dataclass(frozen=True)
class SiteCauses:
    """One site's fields, and what the ranking over all sites needs of it."""

    fields: SiteExplanation
    criticality: Mapping[str, float]  # of every element with a share in its failures


def site_causes(site: SiteAnswer, with_frequency: bool) -> SiteCauses:
    """A site's single points of failure, its main causes and, given repair times, its outages a year."""
    fields = SiteExplanation()
    structure, failure_data = site.structure, site.network.failure_data
    if site.estimate.reliability > 0:
        fields["single_points_of_failure"] = _single_points(site)
    if structure is None or not structure.elements:
        return SiteCauses(fields, {})
    down = unavailabilities(structure, failure_data)
    birnbaum = structure.sensitivity(down).birnbaum
    # Importance comes from the lower bound of a diagram, and from the estimate of a sample.
    failure = site.estimate.unreliability if site.estimate.accuracy == "sampled" else site.estimate.low
    shares = zip(structure.elements, (birnbaum * down).tolist(), strict=True)
    criticality = {name: min(1.0, part / failure) for name, part in shares if part > 0 and failure > 0}
    ranked = sorted(
        criticality,
        key=lambda name: (-significant(criticality[name], 9), -failure_data[name].unavailability, name),
    )
    if ranked:
        causes = [Cause(element=name, criticality=criticality[name]) for name in ranked[:CAUSES_OF_A_SITE]]
        fields["main_cause"], fields["causes"] = causes[0], causes
    counts_outages = with_frequency and structure.multilinear and site.estimate.reliability > 0
    if counts_outages and not without_repair_time(structure.elements, failure_data, birnbaum):
        fields["frequency"] = frequency(
            structure.elements, failure_data, birnbaum, failure, site.estimate.accuracy
        )
    return SiteCauses(fields, criticality)


def shared_causes(lost_users: Mapping[str, float], causes: Mapping[str, SiteCauses]) -> list[SharedCause]:
    """Each element by the user-minutes that would be saved if it never failed, the most first.

    `lost_users` has each site's users times its unreliability. Shares can sum to over 1, since a failure
    of two links together would be cured by either.
    """
    saved: dict[str, float] = defaultdict(float)
    sites: Counter[str] = Counter()
    for site, own in causes.items():
        for name, share in own.criticality.items():
            saved[name] += lost_users[site] * share
            sites[name] += share >= NOTABLE
    total = sum(lost_users.values())
    return [
        {
            "element": name,
            "share": min(1.0, saved[name] / total),
            "user_minutes_per_year": saved[name] * MINUTES_PER_YEAR,
            "sites": sites[name],
        }
        for name in sorted(saved, key=lambda name: (-significant(saved[name], 9), name))
        if saved[name] > 0
    ]


def _single_points(site: SiteAnswer) -> list[str]:
    """Includes the elements that have not failed yet, but not those that are stated never to fail."""
    failure_data = site.network.failure_data
    always_down = [name for name, own in failure_data.items() if own.availability == 0]
    candidates = [
        name for name, own in failure_data.items() if own.availability and own.source != "never-fails"
    ]
    alone = site.is_down([[name, *always_down] for name in candidates])
    single = [name for name, fails in zip(candidates, alone, strict=True) if fails]
    return sorted(single, key=lambda name: (-failure_data[name].unavailability, name))
