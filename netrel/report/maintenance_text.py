"""Planned work in plain sentences, for the terminal and the report."""

from collections import Counter
from collections.abc import Iterator, Mapping
from decimal import ROUND_CEILING, ROUND_FLOOR

from netrel.model.results.maintenance import (
    OUTCOMES,
    Exposed,
    Interruption,
    Outcome,
    RemovalAnalysis,
    SiteInterruption,
    WindowAnalysis,
    WindowResult,
)
from netrel.report import numbers
from netrel.report.text import joined

Windows = Mapping[str, WindowResult]

METHOD = (
    "The chance is that of any interruption, however short, if all else is up at the start and failures are "
    "independent. It leaves out mistakes in the work, and an overrun."
)
_MOST_NAMED = 6
_CLOSE_BOUNDS = 0.1  # of the upper one; further apart, they are shown as a range
_ROUGH_BOUNDS = 4  # the upper over the lower; further apart, no one figure is shown
_LOWER = 0.95  # of the chance without the work; any closer, the two digits hardly differ
_TONES: dict[Outcome, str] = {"interrupted": "missed", "already down": "missed", "not exposed": "met"}


def tone(outcome: Outcome) -> str:
    """The verdict whose colour an outcome takes."""
    return _TONES.get(outcome, "undecided")


def worst_first(windows: Windows) -> list[str]:
    """The windows' names, by outcome and then by the chance of an interruption."""

    def rank(name: str) -> tuple[int, float]:
        highs = [each["interruption_bounds"][1] for each in windows[name]["analyses"].values()]
        return OUTCOMES.index(windows[name]["outcome"]), -max(highs, default=0)

    return sorted(windows, key=rank)


def work(window: WindowResult) -> str:
    """What is out and for how long, as `FRA out for 4 h`."""
    return f"{joined(window['out'], _MOST_NAMED)} out for {numbers.duration(window['duration_minutes'])}"


def chance(figure: Interruption) -> str:
    """The chance of an interruption to two digits, or as a range where the bounds are far apart."""
    value, (low, high) = figure["interruption_probability"], figure["interruption_bounds"]
    if low == 1:
        return "certain"
    if value is None and high == 1:
        return f"unknown, at least {percent(low, ROUND_FLOOR)}" if low else "unknown"
    if value is not None and high - low <= _CLOSE_BOUNDS * high:
        return "over 99%" if value > 0.99 else percent(value)
    most = percent(high, ROUND_CEILING)
    if not low:
        return f"at most {most}"
    extent = f"{percent(low, ROUND_FLOOR)} to {most}"
    return f"about {percent(value)}, within {extent}" if value and high <= _ROUGH_BOUNDS * low else extent


def accuracy(figure: Interruption) -> str:
    """The figure's label, unless there is no figure."""
    return "" if chance(figure) == "unknown" else figure["accuracy"]


def percent(value: float, *rounding: str) -> str:
    """A chance to two digits."""
    return f"{numbers.number(100 * value, 2, *rounding)}%"


def summary(windows: Windows) -> list[str]:
    """One sentence for each window, the worst first."""
    return [
        f"{windows[name].get('title', name)} ({work(windows[name])}): {headline(windows[name])}"
        for name in worst_first(windows)
    ]


def headline(window: WindowResult) -> str:
    """What a window comes to over all the analyses, as the rest of a sentence."""
    analyses = window["analyses"]
    worst = [name for name, each in analyses.items() if each["outcome"] == window["outcome"]]
    if not analyses:
        return "the case has no analyses to assess it by."
    if window["outcome"] == "interrupted":
        return f"interrupts {joined([_with_loss(name, analyses[name]) for name in worst], 3)} for certain."
    if window["outcome"] == "already down":
        return f"{joined(worst, 3)} would be down even without the work."
    planned = _first_few([name for each in analyses.values() for name in each["planned_loss"]])
    opening = f"only the planned loss ({planned}) goes down" if planned else "nothing goes down for certain"
    # What most of the analyses hang on comes first.
    counts = Counter(name for each in analyses.values() for name in all_exposed(each))
    if exposed := [name for name, _ in counts.most_common()]:
        which = exposed[0] if len(exposed) == 1 else f"any one of {joined(exposed, 3)}"
        opening += f", but a failure of {which} would then stop service"
    return f"{opening}. {_highest_chance(analyses)}"


def planned_note(fields: WindowAnalysis) -> str:
    """What follows an outcome, so that "not exposed" is not said flatly of a service that loses an end."""
    return ", with a planned loss" if fields.get("planned_loss") else ""


def understatements(*windows: WindowResult) -> Iterator[str]:
    """What these windows' chances take as never failing, only for want of data."""
    analyses = (each for window in windows for each in window["analyses"].values())
    at_risk = [each for each in analyses if each["interruption_bounds"][0] < 1]
    if names := [name for each in at_risk for name in each.get("exposed_without_figure", [])]:
        yield f"The chance leaves out failures of {_first_few(names)}, for which the case has no figure."
    if names := [name for each in at_risk for name in each.get("outage_free", [])]:
        yield (
            f"The chance is too low: it takes {_first_few(names)} as never failing, since the log shows no "
            "outage. Set “estimator: pooled” under “outages” to allow for that."
        )


def _first_few(names: list[str]) -> str:
    return joined(list(dict.fromkeys(names)), 4)


def _highest_chance(analyses: Mapping[str, WindowAnalysis]) -> str:
    name = max(analyses, key=lambda name: analyses[name]["interruption_probability"] or 0)
    fields = analyses[name]
    sentence = f"The chance of an interruption of {name} is {chance(fields)}"
    sentence += f" ({accuracy(fields)})" if accuracy(fields) else ""
    sentence += f" for {fields['worst']}" if "worst" in fields else ""
    for site, own in exposed_sites(fields)[:1]:
        if site != fields.get("worst"):
            sentence += f", and {chance(own)} for {site}, the worst of those exposed"
    unknown = [other for other, each in analyses.items() if each["interruption_probability"] is None]
    return sentence + (
        f". It is not known for {joined(unknown, 3)}." if unknown and name not in unknown else "."
    )


def _with_loss(name: str, fields: WindowAnalysis) -> str:
    return f"{name} ({down(fields, 3)})" if fields["down"] else name


def all_exposed(fields: Exposed) -> list[str]:
    """The exposed elements, the exposed parts of others, and the exposed elements that have no figure."""
    return [*fields["exposed"], *fields.get("exposed_parts", []), *fields.get("exposed_without_figure", [])]


def down(fields: WindowAnalysis | RemovalAnalysis, most: int = _MOST_NAMED) -> str:
    """Who goes down for certain, as `2 sites: A and B`. With `most` at 0, several are only counted."""
    names = fields.get("down", [])
    count = fields.get("down_count", len(names))
    overloaded = fields.get("down_by_overload", 0)
    why = "" if overloaded == count else f", {overloaded:,} of them"
    why = f"{why} on an overloaded link" if overloaded else ""
    if count < 2:
        return "".join(names) + why
    counted = numbers.counted(count, fields.get("down_kind", "part")) + why
    return f"{counted}: {some_of(names, count, most)}" if most else counted


def some_of(names: list[str], count: int, most: int) -> str:
    """Like `joined`, for a list that has been cut short already."""
    if count == len(names):
        return joined(names, most)
    return f"{', '.join(names[:most])} and {count - len(names[:most]):,} more"


def details(fields: WindowAnalysis, most: int = 12) -> list[str]:
    """All that there is to say of one analysis in one window, apart from its tables."""
    return list(_details(fields, most))


def _details(fields: WindowAnalysis, most: int) -> Iterator[str]:
    if fields["outcome"] == "interrupted":
        yield f"Down for certain: {down(fields, most)}." if fields["down"] else "It is down for certain."
    elif fields["outcome"] == "already down":
        yield "It is down with or without the work."
    if ends := fields.get("ends_taken_down"):
        yield (
            f"A risk that is out takes down {joined(ends, most)}. "
            f"If that is intended, name {'it' if len(ends) == 1 else 'them'} as out too."
        )
    if fields["planned_loss"]:
        yield f"Planned loss, left out of the question: {joined(fields['planned_loss'], most)}."
    if already_down := fields.get("already_down"):
        yield f"Down even without the work, and left out: {joined(already_down, most)}."
    if exposed := all_exposed(fields):
        yield f"Exposed, since each alone would now stop it: {joined(exposed, most)}."
    if as_before := [name for name in fields.get("single_points_of_failure", []) if name not in exposed]:
        yield f"Single points of failure, as before: {joined(as_before, most)}."
    if "utilization" in fields:
        hot = "" if fields.get("hot_links") else ", and none runs hot"
        yield f"The busiest link is at {load(fields['utilization'])}{hot}."
    if worst := fields.get("worst"):
        unaffected = worst in fields.get("sites", {}) and not all_exposed(fields["sites"][worst])
        aside = ", which the work does not expose" if unaffected else ""
        yield f"The chance is that of the {fields['down_kind']} most at risk, {worst}{aside}."
    if (
        "baseline" in fields
        and fields["interruption_bounds"][1] < _LOWER * fields["baseline"]["interruption_bounds"][0]
    ):
        why = "the planned loss no longer counts" if fields["planned_loss"] else "traffic takes other paths"
        yield f"The chance is lower than without the work, since {why}."
    if reason := fields.get("reason"):
        yield f"The chance is not known, as {reason}."
    yield from fields.get("assumptions", [])


def load(utilization: float) -> str:
    """A link's utilization, as `87.5%`."""
    return f"{numbers.number(100 * utilization, 3)}%"


def exposed_sites(fields: WindowAnalysis) -> list[tuple[str, SiteInterruption]]:
    """The sites that the work exposes, the likeliest to be interrupted first."""
    return [(name, site) for name, site in fields.get("sites", {}).items() if all_exposed(site)]


def objections(window: WindowResult) -> list[str]:
    """Why `netrel what-if` fails, as clauses. Empty if it passes."""
    found = []
    limit = numbers.share_in_full(window.get("max_risk", 1.0))
    for name, fields in window["analyses"].items():
        if fields["outcome"] == "interrupted":
            found.append(f"the work interrupts {_with_loss(name, fields)} for certain")
        elif fields["outcome"] == "already down":
            found.append(f"{name} is down with or without the work")
        elif fields.get("verdict") == "missed":
            found.append(
                f"the chance of an interruption of {name} is {chance(fields)}, over the limit of {limit}"
            )
        elif fields.get("verdict") == "undecided":
            remedy = (
                "raise its “effort”" if "reason" not in fields else "supply what is missing or use --analysis"
            )
            found.append(
                f"the chance of an interruption of {name} is {chance(fields)}, and may be over the limit of "
                f"{limit} ({remedy} to settle it)"
            )
    return found
