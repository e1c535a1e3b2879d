"""How a log is understood with no case at hand, for `netrel inspect`."""

import math
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path

from netrel.importers.clock import NeedsKey, TimeRules
from netrel.importers.headings import folded, is_total
from netrel.importers.logs.records import LogRecords, LogRules
from netrel.importers.outage_log import read_log
from netrel.importers.quantities import DAY, MINUTE
from netrel.model.problems import CaseError, Problem, SourceLocation, listing
from netrel.outages.estimators import duration_text
from netrel.outages.history import EstimatorSettings, build_log, merged_warnings, span_of
from netrel.outages.names import NO_NAME, Names
from netrel.outages.window_coverage import utc_text

LISTED_COLUMNS = 40
MOMENT = 0.01  # seconds


@dataclass(frozen=True)
class SubjectSummary:
    """One name in the log, taken as an element of its own."""

    name: str
    outages: int
    downtime_minutes: float


@dataclass(frozen=True)
class LogDescription:
    """What a log holds, and what was assumed to read it."""

    format: str
    facts: list[tuple[str, str]]  # a label and its text, in the order to show them
    subjects: list[SubjectSummary]  # the most down time first
    warnings: list[Problem]


def describe_log(path: Path) -> LogDescription:
    """Read a log as a case with only `file` would, but guess the keys that it would have to set.

    Raises CaseError if the file is no log, or has rows that cannot be read.
    """
    warnings: list[Problem] = []
    log, guesses = _read_with_guesses(path, warnings)
    span = span_of([log])
    facts = [("Rows", f"{log.rows:,}"), *_column_facts(log)]
    if span is None:
        return LogDescription(log.format, facts, [], warnings + merged_warnings([log]))
    facts += _time_facts(log, guesses)
    length = duration_text(span[1] - span[0])
    facts.append(("Span", f"{utc_text(span[0])} to {utc_text(span[1])} UTC ({length})"))
    spellings: dict[str, str] = {}
    for subject, _ in log.series:
        if not is_total(subject.name):
            spellings.setdefault(folded(str(subject)), str(subject) or NO_NAME)
    aliases = {
        f"{s.name}:{s.detail}": spellings[folded(str(s))] for s in log.lines if s.kind == "sensor" and s.name
    }
    # A little past the last row, so that an outage which starts there is counted.
    window = span[0], span[1] + max(log.steps.values(), default=MOMENT)
    settings = EstimatorSettings(SourceLocation(path), window)
    built = build_log(
        [log], Names(spellings.values(), aliases), None if any(spellings) else NO_NAME, settings, warnings
    )
    counts = (f"{count:,} {outcome.replace('_', ' ')}" for outcome, count in built.rows.items() if count)
    facts[0] = "Rows", f"{log.rows:,} ({', '.join(counts)})"
    subjects = [
        SubjectSummary(name, len(history.lengths), math.fsum(history.lengths) / MINUTE)
        for name, history in built.histories.items()
    ]
    subjects.sort(key=lambda subject: -subject.downtime_minutes)
    return LogDescription(log.format, facts, subjects, warnings)


def _read_with_guesses(path: Path, warnings: list[Problem]) -> tuple[LogRecords, set[str]]:
    """Also returns the keys that were guessed."""
    times, guesses = TimeRules(), set[str]()
    while True:
        try:
            warnings.clear()
            return read_log(path, LogRules(times), warnings), guesses
        except CaseError as error:
            key = error.__cause__.key if isinstance(error.__cause__, NeedsKey) else ""
            if key not in ("day_first", "year") or key in guesses:
                raise
            guesses.add(key)
            if key == "year":
                times = replace(times, year=max(1972, datetime.fromtimestamp(path.stat().st_mtime, UTC).year))
            else:
                # The wrong order scatters a few days' rows over the months of a year.
                choices = [replace(times, day_first=order) for order in (True, False)]
                times = min(choices, key=lambda choice: _days_spanned(path, choice))


def _days_spanned(path: Path, times: TimeRules) -> float:
    try:
        first, last = span_of([read_log(path, LogRules(times), [])]) or (0, 0)
    except CaseError:
        return math.inf
    return (last - first) / DAY


def _column_facts(log: LogRecords) -> list[tuple[str, str]]:
    meanings: dict[str, list[str]] = {}
    for word, meaning in log.states.items():
        meanings.setdefault(meaning, []).append(word)
    facts = [
        (
            "Columns read",
            listing((f"{name} ({role})" for name, role in log.columns_read.items()), LISTED_COLUMNS),
        ),
        ("Columns left out", listing(log.columns_left_out, LISTED_COLUMNS)),
        ("State words", "; ".join(f"{meaning}: {', '.join(words)}" for meaning, words in meanings.items())),
    ]
    return [(label, text) for label, text in facts if text]


def _time_facts(log: LogRecords, guesses: set[str]) -> list[tuple[str, str]]:
    parser = log.parser
    if parser is None or not parser.used_case_zone:
        facts = [("Time zone", "each time has its own, or is an epoch time")]
    else:
        facts = [("Time zone", "times have none, and are read as UTC; set `timezone` if they are local")]
    if parser and parser.day_first is not None:
        order = "day first" if parser.day_first else "month first"
        guess = ", a guess, since no date shows it; set `day_first`" if "day_first" in guesses else ""
        facts.append(("Date order", order + guess))
    if parser and "year" in guesses:
        facts.append(
            ("Year", f"dates have none; {parser.rules.year} is a guess from the file's date, so set `year`")
        )
    return facts
