"""The fields about SLA periods: those in the log, the next one, and a back-test of the forecast."""

from typing import NotRequired, TypedDict

from netrel.model.results.figures import Accuracy, Bounds, Verdict

# One period of the log. `from` is a keyword, so the class syntax cannot be used.
ReplayedPeriod = TypedDict(
    "ReplayedPeriod",
    {
        "from": str,
        "to": str,
        "label": str,  # "2026-02", "2026 Q1", or the first day
        "downtime_minutes": float,
        "allowed_minutes": NotRequired[float],  # only with a target, as is `breached`
        "breached": NotRequired[bool],
        "observed_share": float,  # under 1, the down time is a lower bound
    },
)


class Forecast(TypedDict):
    """The next period's down time."""

    accuracy: Accuracy
    period: str  # completes "the next …"
    period_minutes: float
    mean_minutes: float
    p50_minutes: float
    p90_minutes: float
    p99_minutes: float
    basis: str
    draws: int
    allowed_minutes: NotRequired[float]  # only with a target, as are the next two
    breach_probability: NotRequired[float]
    breach_probability_bounds: NotRequired[Bounds]  # a 99% interval for the sampling error alone
    max_breach_probability: NotRequired[float]
    verdict: NotRequired[Verdict]  # on `max_breach_probability`
    down_at_start: NotRequired[list[str]]  # elements whose outage is still open where the log ends
    site: NotRequired[str]  # of an analysis with `sites`: the one likeliest to breach, whose forecast this is
    expected_site_breaches: NotRequired[float]  # and the sum of all their breach probabilities


class OutageFree(TypedDict):
    """The elements that count as perfect for want of an outage, and the figure if they were pooled."""

    elements: list[str]  # those that matter, the most critical first
    pooled_unreliability: float
    accuracy: Accuracy


class PeriodSettings(TypedDict, total=False):
    period: str
    max_breach_probability: float


class Outlook(TypedDict, total=False):
    """What an analysis says of the future, beyond its long-run figure."""

    forecast: Forecast
    outage_free: OutageFree


class BacktestScores(TypedDict):
    """How some forecasts fared. The fields on breaches are there only if some had a target."""

    forecasts: int
    under_p90: float  # the share whose down time was at most `p90_minutes`
    breaches: NotRequired[int]
    expected_breaches: NotRequired[float]  # the sum of the breach probabilities
    brier: NotRequired[float]  # the mean squared error of the breach probabilities
    face_value_brier: NotRequired[float]  # the same, were the log taken at face value


class BacktestPeriod(BacktestScores):
    label: str
    downtime_minutes: float  # with `sites`, the mean over them, as is the next
    p90_minutes: float


class Backtest(BacktestScores):
    """One analysis's forecasts of the log's own periods, each made from the log before it."""

    accuracy: Accuracy
    period: str
    sites: int  # 0 for an analysis with none
    periods: list[BacktestPeriod]
    periods_skipped: int  # the first, those only partly observed, and those before the latest few
    unlogged: list[str]  # elements that can fail but are not in the log; both sides take them as up


class BacktestResult(TypedDict):
    netrel: int
    analyses: dict[str, Backtest]
    omitted: dict[str, str]  # each analysis that cannot be tested, with the reason
