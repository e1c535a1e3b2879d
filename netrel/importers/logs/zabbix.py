"""Zabbix's problems: its real-time export, and a warning for any table of monitored problems."""

import re

from netrel.importers.clock import TimeParser
from netrel.importers.logs.records import Event, LogRecords, LogRules, Subject, ignore_filter
from netrel.importers.tables import Table
from netrel.model.problems import listing

_ABOUT_AN_OUTAGE = re.compile(r"available|reachable|\b(down|ping|icmp)\b|offline|outage", re.IGNORECASE)
_ONLY_POOR = re.compile(r"response time|\b(loss|latency|slow)\b", re.IGNORECASE)  # High ICMP ping loss


def is_event_export(header: list[str]) -> bool:
    """Whether the columns are those of Zabbix's real-time export or of event.get."""
    return {"clock", "eventid", "value"} <= set(header) and "r_clock" not in header


def read_event_export(table: Table, rules: LogRules) -> LogRecords:
    """A recovery names no host, only the problem that it ends, so each problem keeps its own state."""
    records = LogRecords(table.file, "Zabbix event export", columns=table.header)
    clock = TimeParser(rules.times)
    is_ignored = ignore_filter(rules, table.header, records)
    rows = [(line, dict(zip(table.header, cells, strict=True))) for line, cells in table.rows()]
    problems = {row["eventid"]: row for _, row in rows if row["value"] == "1"}
    ended = {row.get("r_eventid"): id for id, row in problems.items()}  # as event.get links them
    for line, row in rows:
        down = row["value"] == "1"
        problem = row if down else problems.get(row.get("p_eventid") or ended.get(row["eventid"], ""))
        try:
            time = clock.read(row["clock"])
        except ValueError as error:
            records.unreadable(line, error)
            continue
        if problem is None:
            records.ignored[None] += 1
            records.warn(
                "orphan", line, "this recovery ends a problem that is not in the file; join the files"
            )
            continue
        ignored = bool(is_ignored and is_ignored(list(problem.values())))
        hosts = problem.get("hosts.host") or problem.get("hosts.name") or problem.get("hosts", "")
        for host in hosts.split("|"):
            subject = Subject(host, detail=problem.get("name", ""))
            records.add_event(subject, problem["eventid"], Event(time, down, line), ignored)
    warn_of_other_problems(records, "name")
    return records


def _is_an_outage(problem: str) -> bool:
    return bool(_ABOUT_AN_OUTAGE.search(problem)) and not _ONLY_POOR.search(problem)


def warn_of_other_problems(records: LogRecords, column: str) -> None:
    """Warn if problems that are no outage, such as high load, count as one."""
    counted = [
        *records.outages,
        *(key[0] for key, events in records.events.items() if any(each.down for each in events)),
    ]
    others = [each for each in counted if each.detail and not _is_an_outage(each.detail)]
    if others:
        names = listing(dict.fromkeys(f"'{subject.detail}'" for subject in others), 3)
        remedy = f"leave out those that are not with `ignore: {{{column}: [...]}}`"
        records.warn(
            "problems", records.lines[others[0]], f"every problem counts as an outage, {names} too; {remedy}"
        )
