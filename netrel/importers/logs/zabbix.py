"""Zabbix's problems: its real-time export, and a warning for any table of monitored problems."""

import re

from netrel.importers.clock import TimeParser
from netrel.importers.logs.ignoring import IgnoreFilter
from netrel.importers.logs.records import LogRecords, LogRules, Subject
from netrel.importers.logs.rows import DOWN, IGNORED, NOT_A_ROW, QUALIFIED, STANDING, UP
from netrel.importers.table_rows import Table
from netrel.model.problems import listing

_ABOUT_AN_OUTAGE = re.compile(
    r"available|reachable|\b(down|ping|icmp|lost|los|link|uplink)\b|offline|outage"
    r"|not responding|oper status",
    re.IGNORECASE,
)
_ONLY_POOR = re.compile(
    r"response time|\b(loss|latency|slow|speed|usage|utili[sz]ation|errors?)\b", re.IGNORECASE
)
_WORD_BREAK = re.compile(r"_|(?<=[a-z])(?=[A-Z])")  # as in the alert names InstanceDown and link_down
_ROLES = {"clock": "time", "value": "state", "name": "check"}
_ROLES |= dict.fromkeys(("eventid", "p_eventid", "r_eventid"), "problem and its recovery")
_HOSTS = ("hosts.host", "hosts.name", "hosts")


def is_event_export(header: list[str]) -> bool:
    """Whether the columns are those of Zabbix's real-time export or of event.get."""
    return {"clock", "eventid", "value"} <= set(header) and "r_clock" not in header


def read_event_export(table: Table, rules: LogRules) -> LogRecords:
    """A recovery names no host, only the problem that it ends, so each problem keeps its own state."""
    records = LogRecords(table.file, "Zabbix event export", rules.skip_unreadable, columns=table.header)
    records.is_in_order = True
    parser = records.parser = TimeParser(rules.times)
    is_ignored = IgnoreFilter(rules, table.header, records)
    column = {name: index for index, name in enumerate(table.header)}
    problems: dict[str, tuple[int, int]] = {}  # by event: its series, and IGNORED or 0
    ended_by: dict[str, list[str]] = {}  # as event.get links them; one recovery may end several problems
    recoveries = []

    def cell(cells: list[str], *names: str) -> str:
        return next((cells[column[name]] for name in names if name in column and cells[column[name]]), "")

    for line, cells in (row for batch in table.batches(records.unreadable) for row in batch.rows()):
        try:
            time = parser.read(cells[column["clock"]])
        except ValueError as error:
            records.unreadable(line, error)
            continue
        event = cells[column["eventid"]]
        if cells[column["value"]] != "1":
            recoveries.append((line, time, event, cell(cells, "p_eventid")))
            continue
        subject = Subject(cell(cells, *_HOSTS), detail=cell(cells, "name"))
        series, ignored = records.series_of(subject, event, line), IGNORED * is_ignored(cells)
        problems[event] = series, ignored
        if (recovery := cell(cells, "r_eventid")) not in ("", "0"):
            ended_by.setdefault(recovery, []).append(event)
        records.events.add(series, time, time, DOWN | ignored, line)
        if not ignored and cell(cells, "suppressed") == "1":
            message = "this problem was suppressed by scheduled maintenance, and counts as down"
            records.warn("scheduled", line, f"{message}; to leave it out, use `ignore: {{suppressed: 1}}`")
    for line, time, event, problem in recoveries:
        ended = [
            problems[each] for each in ([problem] if problem else ended_by.get(event, ())) if each in problems
        ]
        for rank, (series, ignored) in enumerate(ended):
            extra = NOT_A_ROW | STANDING | QUALIFIED if rank else 0
            records.events.add(series, time, time, UP | ignored | extra, line)
        if not ended:
            records.ignored += 1
            records.warn(
                "orphan", line, "this recovery ends a problem that is not in the file; join the files"
            )
    roles = _ROLES | {next((name for name in _HOSTS if name in column), ""): "element"}
    records.columns_read = {name: roles[name] for name in table.header if name in roles}
    records.columns_left_out = [name for name in table.header if name not in roles]
    warn_of_other_problems(records, "name")
    return records


def _is_an_outage(problem: str) -> bool:
    words = _WORD_BREAK.sub(" ", problem)
    return bool(_ABOUT_AN_OUTAGE.search(words)) and not _ONLY_POOR.search(words)


def warn_of_other_problems(records: LogRecords, column: str) -> None:
    """Warn if problems that are no outage, such as high load, count as one."""
    lines: dict[str, int] = {}
    for subject, line in records.first_downs():
        lines.setdefault(subject.detail, line)
    if others := [problem for problem in lines if problem and not _is_an_outage(problem)]:
        names = listing((f"'{problem}'" for problem in others), 3)
        remedy = f"leave out those that are not with `ignore: {{{column}: [...]}}`"
        records.warn(
            "problems", lines[others[0]], f"every problem counts as an outage, {names} too; {remedy}"
        )
