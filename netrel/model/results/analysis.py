"""One analysis in a result: its figure, its evaluator's details and its insights."""

from typing import Required, TypedDict

from netrel.model.results.application import ApplicationDetails, ApplicationSettings
from netrel.model.results.capacity import CapacityDetails, CapacitySettings
from netrel.model.results.connectivity import ConnectivityDetails, ConnectivitySettings
from netrel.model.results.dual_ring import RingDetails, RingSettings
from netrel.model.results.figures import Bounds, Figure
from netrel.model.results.forecast import Outlook, PeriodSettings
from netrel.model.results.insights import Explanation
from netrel.model.results.plans import Plan
from netrel.model.results.routing import RoutingDetails, RoutingSettings
from netrel.model.results.sites import SitesFields, SitesSettings
from netrel.model.results.survivability import SurvivabilityDetails, SurvivabilitySettings
from netrel.model.results.variations import VariationResult


class Settings(
    ApplicationSettings,
    CapacitySettings,
    ConnectivitySettings,
    PeriodSettings,
    RingSettings,
    SitesSettings,
    RoutingSettings,
    SurvivabilitySettings,
    total=False,
):
    """The analysis's keys, with their defaults."""

    tolerance: float
    effort: float
    seed: int
    shared_risks: str


class Details(
    ApplicationDetails,
    CapacityDetails,
    ConnectivityDetails,
    RingDetails,
    RoutingDetails,
    SurvivabilityDetails,
    total=False,
):
    """The fields that an evaluator may add."""

    proven_bounds: Bounds  # beside a sampled figure


class Insights(
    Explanation,
    Outlook,
    SitesFields,
    total=False,
):
    """The fields that are worked out from an evaluator's answer."""

    plan: Plan
    vary: list[VariationResult]


class Title(TypedDict, total=False):
    title: str


class Downtime(TypedDict, total=False):
    downtime_minutes_per_year: float  # left out for a mission without repair


class Headline(Title, Figure, Downtime, total=False):
    """The fields that every evaluator has."""

    evaluator: Required[str]
    question: str  # completes "the probability that …"
    settings: Settings
    method: Required[str]
    tolerance_met: bool
    assumptions: list[str]


class AnalysisResult(Headline, Details, Insights):
    pass
