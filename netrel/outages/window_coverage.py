"""Whether a log covers its window. A wrong year, or an export cut short, makes a network look good."""

from collections.abc import Collection, Sequence
from datetime import UTC, datetime

from netrel.importers.quantities import DAY
from netrel.model.log import History, Interval
from netrel.model.time_intervals import inside, seconds_in
from netrel.outages.estimators import duration_text

BY_CHANCE = 1e-3  # a quiet stretch less likely than this is reported
SHORTEST_QUIET = 7 * DAY
LONG_QUIET = 180 * DAY


def uncovered_end_warnings(
    span: Interval, observed: Sequence[Interval], histories: Collection[History]
) -> list[str]:
    """A message for each end of the window that is too far from any row."""
    # Outages come in bursts, so the days that have any are nearer to independent than they are.
    days = len({start // DAY for history in histories for start, _ in history.down[:100]})
    ends = (
        ("first", "before", span[0], (observed[0][0], span[0])),
        ("last", "after", span[1], (span[1], observed[-1][1])),
    )
    messages = []
    for which, side, time, stretch in ends:
        quiet = seconds_in(inside(stretch, observed))
        share = quiet / seconds_in(observed)
        is_unlikely = quiet > SHORTEST_QUIET and share > 0.1 and (1 - share) ** days < BY_CHANCE
        # A few rows prove nothing, but this is how a window that reaches into the future looks.
        is_most = which == "last" and quiet > LONG_QUIET and share > 0.9
        if is_unlikely or is_most:
            message = f"the log's {which} time is {utc_text(time)} UTC"
            message += f", and the {duration_text(quiet)} {side} it count as up"
            messages.append(f"{message}; if the log does not cover them, shorten `window`")
    return messages


def utc_text(time: float) -> str:
    """A time for a message, such as 2026-01-31 14:05."""
    return f"{datetime.fromtimestamp(max(time, 0), UTC):%Y-%m-%d %H:%M}"
