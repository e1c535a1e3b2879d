"""The fields of a `connectivity` analysis with `sites`."""

from typing import NotRequired, TypedDict

from netrel.model.results.figures import Accuracy, Bounds, Figure
from netrel.model.results.forecast import Forecast, OutageFree
from netrel.model.results.insights import Frequency, Replay


class Cause(TypedDict):
    element: str
    criticality: float  # its share of the site's failures


class SiteExplanation(TypedDict, total=False):
    single_points_of_failure: list[str]
    main_cause: Cause
    causes: list[Cause]
    frequency: Frequency
    replay: Replay
    forecast: Forecast
    outage_free: OutageFree


class SiteResult(Figure, SiteExplanation):
    users: float
    downtime_minutes_per_year: NotRequired[float]


class SharedCause(TypedDict):
    """An element's part in the failures of all the sites."""

    element: str
    share: float  # of all the user-minutes lost
    user_minutes_per_year: float
    sites: int  # how many it is a cause for


class SitesFields(TypedDict, total=False):
    sites: dict[str, SiteResult]  # the least available first
    mean_unreliability: float  # weighted by users
    mean_unreliability_bounds: Bounds
    mean_accuracy: Accuracy
    site_causes: list[SharedCause]
    site_causes_omitted: int


class SitesSettings(TypedDict, total=False):
    sites: list[str]
