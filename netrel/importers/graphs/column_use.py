"""Which of a file's columns or attributes were read, and which of the others look as if they should be."""

import difflib
import re
from collections.abc import Iterable, Mapping, Sequence

from netrel.importers.graphs.attributes import (
    LINK_KEYS,
    NODE_KEYS,
    position_attributes,
    recognised_keys,
    unit_attributes,
)
from netrel.importers.headings import heading, is_blank, synonyms
from netrel.importers.records import ColumnUse
from netrel.importers.tables import Row, Table
from netrel.model.problems import Problem, listing

MAX_HINTS = 3  # in one warning
SHOWN_COLUMNS = 12
TYPO_SIMILARITY = 0.8  # difflib's ratio: about one wrong letter in five

# Free text changes no figure, so leaving it out needs no warning. `netrel inspect` still lists it.
NOTES = synonyms("notes, note, comments, comment, remarks, remark, bemerkung, kommentar")

_STRUCTURE = {"id": "name", "key": "name", "name": "name", "label": "label", "source": "end", "from": "end"}
_LINK_STRUCTURE = _STRUCTURE | {"target": "end", "to": "end", "linkspeedraw": "capacity"}
_WORDS_OF_KEYS = {
    "via": re.compile(r"(?<!pro)duct|conduit|trench|risk|srlg|shared"),
    "capacity": re.compile(r"capacity|bandwidth|speed|commitrate|^[mg]bps$"),
    "metric": re.compile(r"metric|^weight$|^cost$"),
    "delay": re.compile(r"latency|delay"),
    "unavailability": re.compile(r"unavailab"),
    "availability": re.compile(r"(?<!un)availab|^sla|uptime"),
    "length": re.compile(r"length|distance"),
    "mtbf": re.compile(r"mtbf"),
    "mttr": re.compile(r"mttr"),
}


def table_uses(table: Table, rows: Sequence[Row], meanings: Mapping[int, str]) -> tuple[ColumnUse, ...]:
    """Each column that has a meaning, or that holds anything."""
    return tuple(
        ColumnUse(name or f"column {index + 1}", meanings.get(index))
        for index, name in enumerate(table.header)
        if index in meanings or not all(is_blank(cells[index]) for _, cells in rows)
    )


def left_out_warning(table: Table, uses: Sequence[ColumnUse], hints: Iterable[str] = ()) -> list[Problem]:
    """One warning that names the columns which were left out, if there are any but notes."""
    names = [f"'{use.name}'" for use in uses if use.meaning is None and heading(use.name).key not in NOTES]
    if not names:
        return []
    subject = (
        f"the column {names[0]} is" if len(names) == 1 else f"the columns {listing(names, SHOWN_COLUMNS)} are"
    )
    return [Problem(table.location, "; ".join([f"{subject} not read", *hints]))]


def attribute_uses(name_sets: Iterable[tuple[str, ...]], link: bool) -> list[ColumnUse]:
    """What each attribute of a graph's nodes, or of its links, was read as."""
    meanings: dict[str, str | None] = {}
    for names in name_sets:
        read = {name: (_LINK_STRUCTURE if link else _STRUCTURE).get(name.lower()) for name in names}
        for key, name in recognised_keys(names, link).items():
            read |= {name: key} | dict.fromkeys(unit_attributes(names, name), "unit")
        for x, y, _ in () if link else position_attributes(names):
            read |= {x: "position", y: "position"}
        for name, meaning in read.items():
            meanings[name] = meanings.get(name) or meaning
    return [ColumnUse(name, meaning) for name, meaning in meanings.items()]


def lookalike_hints(uses: Sequence[ColumnUse], link: bool) -> dict[str, str]:
    """Advice for each column that was left out and resembles a key which no other column gives."""
    given = {use.meaning for use in uses}
    keys = [key for key in (LINK_KEYS if link else NODE_KEYS) if key not in given and " " not in key]
    hints: dict[str, str] = {}
    for use in uses:
        if use.meaning is None and len(hints) < MAX_HINTS:
            stem = heading(use.name).stem
            close = [key for key, words in _WORDS_OF_KEYS.items() if key in keys and words.search(stem)]
            close = close or difflib.get_close_matches(stem, keys, 1, TYPO_SIMILARITY)
            if close and close[0] not in (stem, "cost"):
                hints[use.name] = f"if '{use.name}' gives `{close[0]}`, name it '{close[0]}'"
    return hints
