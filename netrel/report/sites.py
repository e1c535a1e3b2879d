"""An analysis with `sites`: which sites miss their targets, how many users that affects, and why."""

import math
from collections.abc import Mapping

from netrel.model.results.analysis import AnalysisResult
from netrel.model.results.figures import Figure
from netrel.model.results.sites import SiteResult
from netrel.report import numbers
from netrel.report.text import joined
from netrel.report.types import ResultData

_NEARLY_ALL = 0.99
_TIE = 1e-6  # relative; shares this close differ only by rounding
_MOST_NAMED = 3  # causes in one cell
_VERDICT_ORDER = {"missed": 0, "undecided": 1}


def of(analysis: AnalysisResult) -> dict[str, SiteResult]:
    """The sites, worst first: those that miss, then the undecided, each group from the least available."""
    found = analysis.get("sites", {})
    # The sort is stable, and the result already lists the sites from the least available.
    return dict(sorted(found.items(), key=lambda site: _VERDICT_ORDER.get(site[1].get("verdict", ""), 2)))


def services(analysis: AnalysisResult) -> Mapping[str, SiteResult | AnalysisResult]:
    """Whatever has a history and a forecast of its own: each site, or else the analysis, under no name."""
    return of(analysis) or {"": analysis}


def with_verdict(analysis: AnalysisResult, verdict: str) -> list[str]:
    """The names of the sites that have this verdict, worst first."""
    return [name for name, site in of(analysis).items() if site.get("verdict") == verdict]


def has_users(analysis: AnalysisResult) -> bool:
    """Whether the case counts users. If not, each site stands for one."""
    return any(site.get("users", 1) != 1 for site in of(analysis).values())


def has_own_targets(analysis: AnalysisResult) -> bool:
    """Whether any site's target differs from the analysis's."""
    return any(site.get("target") != analysis.get("target") for site in of(analysis).values())


def target_text(analysis: AnalysisResult) -> str:
    """The sites' target for a row that stands for them all: `99.9%`, `by site`, or `only hq`."""
    judged = {name: site["target"] for name, site in of(analysis).items() if "target" in site}
    targets = set(judged.values())
    if judged and len(judged) < len(of(analysis)):
        return f"only {numbers.counted(len(judged), 'site') if len(judged) > 1 else next(iter(judged))}"
    return "by site" if len(targets) > 1 else "".join(map(numbers.share_in_full, targets))


def says_no_more(analysis: AnalysisResult, other: AnalysisResult) -> bool:
    """Whether a table of the other's sites holds all that a table of this analysis's sites would."""
    own, others = of(analysis), of(other)
    return own.keys() == others.keys() and all(own[name].items() <= others[name].items() for name in own)


def tally(analysis: AnalysisResult) -> str:
    """Count the sites' verdicts, as `14 of 60 sites miss their target (310 of 2,400 users)`."""
    sites = of(analysis)
    judged = sum("verdict" in site for site in sites.values())
    missed, undecided = with_verdict(analysis, "missed"), with_verdict(analysis, "undecided")
    total = numbers.counted(judged, "site") + (" with a target" if judged < len(sites) else "")
    if not missed and not undecided:
        return f"All {total} meet their target" if judged > 1 else "The one site with a target meets it"
    open_verdicts = f"{'is' if len(undecided) == 1 else 'are'} undecided"
    if not missed:
        return f"{len(undecided):,} of {total} {open_verdicts}"
    sentence = f"{len(missed):,} of {total} {'misses its' if len(missed) == 1 else 'miss their'} target"
    if has_users(analysis):
        affected, everyone = (sum(sites[name].get("users", 1) for name in group) for group in (missed, sites))
        sentence += f" ({numbers.amount(affected)} of {numbers.amount(everyone)} users)"
    return sentence + (f", and {len(undecided):,} {open_verdicts}" if undecided else "")


def main_cause(site: SiteResult) -> str:
    """A site's main cause with its share of the site's failures, as `BR7-mpls (92%)`, or nothing.

    To name only one would mislead where circuits must fail together (`a + b`), or where causes tie.
    """
    if not (main := site.get("main_cause")):
        return ""
    shares = {cause["element"]: cause["criticality"] for cause in site.get("causes", [main])}
    if together := [name for name, share in shares.items() if share > _NEARLY_ALL]:
        return f"{' + '.join(sorted(together))} ({share_in_words(shares[together[-1]])})"
    share = main["criticality"]
    tied = [name for name in shares if math.isclose(shares[name], share, rel_tol=_TIE)]
    if tied[_MOST_NAMED:]:  # a site lists only its first causes, so the rest cannot be counted
        tied[_MOST_NAMED - 1 :] = ["others"]
    return f"{joined(tied)} ({numbers.share(share)}{' each' if tied[1:] else ''})"


def share_in_words(share: float) -> str:
    """A share of a site's failures. Beside a link's name, "> 99.9%" would be taken for its availability."""
    return "all" if share > 1 - 1e-12 else "nearly all" if share > _NEARLY_ALL else numbers.share(share)


def single_points(name: str, site: SiteResult) -> list[str]:
    """The elements whose failure alone cuts a site off, apart from the site's own node."""
    return [element for element in site.get("single_points_of_failure", ()) if element != name]


def missed_in_the_log(analysis: AnalysisResult, result: ResultData) -> dict[str, float]:
    """The sites that meet their target in the model and did not in the log, with the minutes it allowed."""
    observed = log.get("observed_minutes", 0) if (log := result["outage_log"]) else 0
    return {
        name: allowed
        for name, site in of(analysis).items()
        if site.get("verdict") == "met"
        and "replay" in site
        and site["replay"]["downtime_minutes"] > (allowed := observed * (1 - site["target"])) * (1 + 1e-9)
    }


def causes(analysis: AnalysisResult) -> list[tuple[str, float]]:
    """Elements by their share of the down time of all the sites' users."""
    ranked = analysis.get("site_causes", [])
    return [(cause["element"], cause["share"]) for cause in ranked if cause["share"]]


def mean(analysis: AnalysisResult) -> Figure:
    """The sites' mean, weighted by users."""
    return {
        "accuracy": analysis["mean_accuracy"],
        "reliability": 1 - analysis["mean_unreliability"],
        "unreliability": analysis["mean_unreliability"],
        "unreliability_bounds": analysis["mean_unreliability_bounds"],
    }
