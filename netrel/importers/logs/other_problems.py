"""A warning for a monitor's problems that count as outages, but do not sound like one."""

import re

from netrel.importers.logs.records import LogRecords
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
