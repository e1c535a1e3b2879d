"""Warnings for a table's columns that were left out, but may change what its rows mean."""

import re
from collections.abc import Collection
from itertools import filterfalse

from netrel.importers.headings import is_blank, squeezed
from netrel.importers.logs import column_names
from netrel.importers.logs.ignoring import IgnoreFilter
from netrel.importers.logs.records import LogRecords
from netrel.importers.logs.state_words import Meaning
from netrel.importers.logs.survey import MAX_STATES, Survey
from netrel.model.problems import listing

_A_MOMENT = re.compile(r"(?=.*[0-9]{1,2}:[0-9]{2}).*[0-9][-/. ]\w+[-/., ]+[0-9]|1[0-9]{9}(?:[0-9]{3})?$")
# By role: the headers that tell of the ticket, and those that tell of the service.
_TICKET_AND_SERVICE = {
    "start": (
        re.compile("open|creat|raised|report|submit"),
        re.compile("start|began|begin|fail|occur|down|lost"),
    ),
    "end": (re.compile("clos|updat|modif|resol"), re.compile("restor|recover|repair|clear|fixed|backup")),
}
_ONLY_INTENDED = re.compile("plan|sched|expect|estim|due|target|sla|deadline|work")
_PLAIN_STATES = ("up", "down", "online", "offline")
_AFFECTED = re.compile(
    r"(?:affected|impacted|other|related|additional)(?:circuit|link|site|host|device|node|ci|component)s"
    r"|(?:circuit|link|site|host|device|node|ci|component)s(?:affected|impacted)"
)
_PLANNED_WORK = re.compile(
    r"^(?:planned|scheduled|maintenance)$"
    r"|(?<!not )(?<!n-)\b(?:planned|scheduled) (?:maint|work|outage|down|change)",
    re.IGNORECASE,
)
# The header of a flag, and the values with which it says that a row was planned, or was no outage.
_FLAGS = (
    (re.compile("(?<!un)(?:planned|scheduled)|maint|^sdted|^suppressed"), ("yes", "y", "true")),
    (re.compile("(?:service|customer|traffic)(?:affect|impact)|^(?:is)?outage"), ("no", "n", "false")),
)


def warn_of_unread_columns(survey: Survey, read: Collection[int], records: LogRecords) -> None:
    """`read` has the columns that were given a role."""
    header, rules = survey.table.header, survey.rules
    ignored = set(map(squeezed, rules.ignore))
    rows = list(filterfalse(IgnoreFilter(rules, header, records), survey.rows))
    doubts = [_better_time, _states, _circuits, _more_names] + [_no_outage] * (
        "scheduled" not in records.warnings
    )
    for column, title in enumerate(header):
        if column in read or not title or squeezed(title) in ignored:
            continue
        cells = [cell for cell in dict.fromkeys(row[column] for row in rows) if not is_blank(cell)]
        for doubt in doubts if cells else ():
            if message := doubt(survey, column, cells):
                records.warn(doubt.__name__, survey.table.line, message, f"'{title}'")


def _better_time(survey: Survey, column: int, cells: list[str]) -> str:
    """A ticket is opened after its circuit fails, and is often closed days after the repair."""
    header, title = survey.table.header, survey.table.header[column]
    if survey.kind != "periods" or _ONLY_INTENDED.search(squeezed(title)):
        return ""
    for role, time in (("start", survey.layout.start), ("end", survey.layout.end)):
        of_ticket, of_service = _TICKET_AND_SERVICE[role]
        if time is None or role in survey.rules.columns or not of_service.search(squeezed(title)):
            continue
        used = header[time.columns[0]]
        differs = any(row[column] != time.of(row) for row in survey.rows if not is_blank(row[column]))
        if of_ticket.search(squeezed(used)) and differs and _A_MOMENT.match(cells[0][:40]):
            message = f"an outage's {role} is read from '{used}', and '{title}' is left out"
            return f"{message}; if that is the true {role}, set `columns: {{{role}: '{title}'}}`"
    return ""


def _states(survey: Survey, column: int, cells: list[str]) -> str:
    """Words that are not understood keep a column from being taken as that of the states."""
    if survey.kind != "periods" or survey.layout.state is not None or len(cells) > MAX_STATES:
        return ""
    others = [cell for cell in cells if survey.words.meaning(cell) is not Meaning.DOWN]
    if not others or not any(cell.lower() in _PLAIN_STATES for cell in cells):
        return ""
    title, words = survey.table.header[column], listing((f"'{cell[:40]}'" for cell in others), 4)
    message = f"every row counts as an outage, also where '{title}' says {words}"
    return f"{message}; if it holds their states, set `columns: {{state: '{title}'}}`"


def _circuits(survey: Survey, column: int, cells: list[str]) -> str:
    """A site with two circuits is not down when one is."""
    layout, header = survey.layout, survey.table.header
    is_of_a_node = layout.device is None and layout.far_end is None and "element" not in survey.rules.columns
    if layout.name is None or not is_of_a_node or squeezed(header[column]) not in column_names.CARRIER:
        return ""
    name, title = header[layout.name], header[column]
    if squeezed(name) not in column_names.SITE + column_names.DEVICE:
        return ""
    message = f"each row takes its whole '{name}' down, whatever its '{title}'"
    return f"{message}; if only that circuit failed, set `columns: {{element: ['{name}', '{title}']}}`"


def _more_names(survey: Survey, column: int, cells: list[str]) -> str:
    title, name = survey.table.header[column], survey.layout.name
    if name is None or not _AFFECTED.search(squeezed(title)) or all(map(str.isdigit, cells)):
        return ""
    message = f"a row counts only for its '{survey.table.header[name]}', and not for its '{title}'"
    return f"{message}; if those were down too, give both columns the same header"


def _no_outage(survey: Survey, column: int, cells: list[str]) -> str:
    """The columns that are known to classify an outage are checked as the rows are read."""
    title = survey.table.header[column]
    if column in survey.layout.categories or survey.kind != "periods":
        return ""
    marks = next((marks for header, marks in _FLAGS if header.search(squeezed(title))), ())
    found = (cell[:60] for cell in cells if cell.lower() in marks or _PLANNED_WORK.search(cell, 0, 200))
    if not (cell := next(found, "")):
        return ""
    message = f"a row that may be scheduled down time or no outage ({title}: {cell}) counts as down"
    return f"{message}; to leave it out, use `ignore: {{{title}: ['{cell}{'*' * (len(cell) == 60)}']}}`"
