"""The `outages` section of a first case. What a log does not say about its times is assumed, and said."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path

from netrel.case.scaffold.yaml_text import YamlText, literal_pattern, quoted
from netrel.importers.clock import NeedsKey, TimeRules
from netrel.importers.headings import is_total
from netrel.importers.logs.records import LogRecords, LogRules, Subject
from netrel.importers.outage_log import read_log
from netrel.importers.quantities import DAY, MINUTE
from netrel.importers.records import TopologyRecords
from netrel.model.problems import CaseError, SourceLocation, input_error, listing, nearest
from netrel.outages.history import span_of
from netrel.outages.names import Names

SHOWN_ALIASES = 10


@dataclass(frozen=True)
class Logs:
    """The user's logs, with the rules for dates under which they could be read."""

    records: list[LogRecords]
    times: TimeRules

    @property
    def subjects(self) -> list[Subject]:
        """What the rows name, each once."""
        named = (subject for log in self.records for subject in log.lines if not is_total(subject.name))
        return list(dict.fromkeys(named))

    @property
    def mean_outage_minutes(self) -> int | None:
        """Over the rows that give both a start and an end. None if there are none."""
        lengths = [seconds for log in self.records for seconds in log.outage_lengths()]
        return math.ceil(sum(lengths) / len(lengths) / MINUTE) if lengths else None


def read_logs(files: Sequence[Path]) -> Logs:
    """Read the logs, and supply each key that one asks for with its likeliest value."""
    times = TimeRules()
    while True:
        try:
            return Logs(_read(files, times), times)
        except CaseError as error:
            key = error.__cause__.key if isinstance(error.__cause__, NeedsKey) else None
            if key == "day_first" and times.day_first is None:
                # The wrong order scatters a few days' rows over the months of a year.
                times = min(
                    (replace(times, day_first=order) for order in (True, False)),
                    key=lambda each: _span_length(files, each),
                )
            elif key == "year" and times.year is None:
                saved = max(file.stat().st_mtime for file in files)
                year = max(1972, datetime.fromtimestamp(saved, UTC).year)
                choices = [replace(times, year=year - back) for back in range(3)]
                times = next((each for each in choices if _span(files, each)[1] <= saved + DAY), choices[0])
            else:
                raise


def _read(files: Sequence[Path], times: TimeRules) -> list[LogRecords]:
    return [read_log(file, LogRules(times), []) for file in files]


def _span(files: Sequence[Path], times: TimeRules) -> tuple[float, float]:
    try:
        return span_of(_read(files, times)) or (0, 0)
    except CaseError:
        return 0, math.inf


def _span_length(files: Sequence[Path], times: TimeRules) -> float:
    first, last = _span(files, times)
    return last - first


def write_outages(text: YamlText, logs: Logs, copies: Mapping[Path, str]) -> None:
    """Write the section, up to the keys that match its names to elements."""
    records, times = logs.records, logs.times
    span = span_of(records)
    if span is None:
        message = "this log holds no time, so its window is unknown; use a log with rows"
        raise input_error(SourceLocation(records[0].file), message)
    files = [quoted(copies[log.file]) for log in records]
    formats = ", ".join(dict.fromkeys(log.format for log in records))
    shown = files[0] if len(files) == 1 else f"[{', '.join(files)}]"
    text.add("outages:", f"  file: {shown}  # {formats}: {sum(log.rows for log in records):,} rows")
    first, last = (
        datetime.fromtimestamp(day * DAY, UTC).date() for day in (span[0] // DAY, span[1] // DAY + 1)
    )
    text.assume(
        "the log covers only the days from its first row to its last; set `window` to what was observed"
    )
    text.add(f"  window: {{from: {first}, to: {last}}}")
    text.assume("times with no zone of their own are in UTC")
    text.add("  timezone: UTC")
    if times.day_first is not None:
        order = "2 January" if times.day_first else "February 1"
        text.assume(f"02/01 is {order}, which the log does not show; check `day_first` and `window`")
        text.add(f"  day_first: {str(times.day_first).lower()}")
    if times.year is not None:
        text.assume(
            f"the log has no year, and the file's date suggests {times.year}; check `year` and `window`"
        )
        text.add(f"  year: {times.year}")
    text.add(
        "  # Each estimate starts from the stated availability, or from like elements, and the log "
        "updates it.",
        "  # `downtime` would take the log at face value.",
        "  estimator: pooled",
    )


def unlogged_links(topology: TopologyRecords, logged: set[str]) -> list[str]:
    """The links with no row in the logs, if the logs name most links and so seem to watch them all."""
    links = [
        link.name
        for link in topology.links
        if "via" not in link.keys and link.keys.get("candidate") != "true"
    ]
    unlogged = [link for link in links if link not in logged]
    return unlogged if 2 * len(unlogged) < len(links) else []


def write_covers(text: YamlText, unlogged: list[str]) -> None:
    """Write that the log also watches these links."""
    text.assume(
        f"the log watches every link, so those with no row had no outage ({listing(unlogged, 4)}); "
        "check `covers`"
    )
    text.add_list("  covers: ", map(literal_pattern, unlogged))


def write_alias_hints(text: YamlText, unknown: list[Subject], names: Names) -> None:
    """Write, as comments, the keys that would match the log's unknown names to elements."""
    named = list(dict.fromkeys(str(subject) for subject in unknown if subject.name))
    if not named:
        text.add(*(["  # element: NAME  # for the rows that name none"] if unknown else []))
        return
    text.assumptions.append(
        f"the log's rows on {listing(named, 4)} are left out until `aliases` maps them to elements"
    )
    text.add("  # These names in the log are not elements. Say which element each one is:", "  # aliases:")
    for name in named[:SHOWN_ALIASES]:
        text.add(f"  #   {quoted(name)}: {quoted(next(iter(nearest(name, names.elements, 1)), 'NAME'))}")
