"""What an analysis or a plan must achieve: its targets, and the period over which they are owed."""

from fractions import Fraction

from netrel.case.questions.scope import Scope
from netrel.case.reading.reader import parsed, parsed_text
from netrel.importers.quantities import parse_duration, parse_number, parse_probability
from netrel.importers.yaml_tree import Value
from netrel.model.case import Period
from netrel.model.network import HOURS_PER_YEAR
from netrel.model.problems import input_error
from netrel.model.questions import ConnectivityQuestion, Question, SurvivabilityQuestion

_HOUR = 3600
_YEAR = HOURS_PER_YEAR * _HOUR
_CALENDAR = {
    "month": Period(_YEAR / 12, "month"),
    "quarter": Period(_YEAR / 4, "quarter"),
    "year": Period(_YEAR, "year"),
}


def read_targets(value: Value | None, question: Question) -> tuple[Fraction | None, dict[str, Fraction]]:
    """The target of the headline figure and, for survivability, of each level."""
    if value is None:
        return None, {}
    if not isinstance(question, SurvivabilityQuestion):
        if value.shape == "mapping":
            raise input_error(
                value.location, "only survivability has a target for each level; give one figure"
            )
        return parsed(parse_probability, value), {}
    highest = list(question.levels)[-1]
    if value.shape != "mapping":
        target = parsed(parse_probability, value)
        return target, {highest: target}
    by_share = {share: level for level, share in question.levels.items()}
    targets = {}
    for text, entry in value.entries.items():
        level = by_share.get(parsed_text(parse_number, text.removesuffix("%").strip(), entry.head) / 100)
        if level is None:
            levels = ", ".join(question.levels)
            raise input_error(entry.head, f"{text} is not one of the levels ({levels}); add it to 'levels'")
        if level in targets:
            raise input_error(entry.head, f"the level {level} has two targets; remove one")
        targets[level] = parsed(parse_probability, entry)
    return targets.get(highest), targets


def has_site_targets(question: Question, scope: Scope) -> bool:
    """Whether some site of the question has a `target` of its own."""
    sites = question.sites if isinstance(question, ConnectivityQuestion) else ()
    return any(scope.network.nodes[site].target is not None for site in sites)


def read_period(value: Value) -> Period:
    """`month`, `quarter`, `year` or a duration."""
    if value.text in _CALENDAR:
        return _CALENDAR[value.text]
    remedy = "give month, quarter, year, or a duration from 1 h to 10 y such as 30 d"
    try:
        seconds = parse_duration(value.text)
    except ValueError:
        seconds = Fraction(0)
    if not _HOUR <= seconds <= 10 * _YEAR:
        raise input_error(value.location, f"'period' cannot be '{value.text}'; {remedy}")
    return Period(float(seconds))
