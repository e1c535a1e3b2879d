"""Tables whose headers mislead or say too little, so that the rows have to show what the columns hold."""

from collections.abc import Mapping
from dataclasses import replace

from netrel.importers.logs.columns import Layout, TimeCell, layout_of
from netrel.importers.logs.records import LogRecords
from netrel.importers.logs.state_words import Meaning
from netrel.importers.logs.survey import Survey


def loose_layout(header: list[str], given: Mapping[str, str]) -> Layout | None:
    """The layout with headers such as "Service Restored", if they give a start and an end."""
    layout = layout_of(header, given, loosely=True)
    return layout if layout.start and layout.end else None


def better_layout(survey: Survey, records: LogRecords) -> Layout | None:
    """A layout that fits the rows better than the one from the headers alone, if there is one."""
    layout = survey.layout
    if (state_type := survey.column_of_state_types()) is not None:
        return replace(layout, state_type=state_type)
    if layout.has_outages:
        if (state := survey.column_of_states()) is None:
            return None
        is_a_change = layout.time and layout.end and state in _columns_of(layout.start, layout.end)
        if is_a_change and layout.end:  # From and To hold the old state and the new
            return replace(layout, start=None, end=None, duration=None, state=layout.end.columns[0])
        return replace(layout, state=state)
    if survey.has_changes_of_state:
        return None
    return loose_layout(survey.table.header, survey.rules.columns) or _ended_by_last_change(survey, records)


def _columns_of(*cells: TimeCell | None) -> list[int]:
    return [column for cell in cells if cell for column in cell.columns]


def _ended_by_last_change(survey: Survey, records: LogRecords) -> Layout | None:
    """In a list of tickets with no end, a closed one is a whole outage, and not the event of its recovery."""
    layout = survey.layout
    start, changed, state = layout.start, layout.last_change, layout.state
    if start is None or changed is None or state is None:
        return None
    closed = {word for word in set(survey.states) if survey.words.meaning(word) is Meaning.CLOSED}
    if not any(cells[state] in closed and changed.of(cells) != start.of(cells) for cells in survey.rows):
        return None

    def end_of(cells: list[str]) -> str:
        is_closed = cells[state] in closed or survey.words.meaning(cells[state]) is Meaning.CLOSED
        return changed.of(cells) if is_closed else ""

    column = survey.table.header[changed.columns[0]]
    message = f"no column gives an outage's end, so a closed one counts as down until its '{column}'"
    records.warn("last change", survey.table.line, f"{message}; export the time of recovery too")
    return replace(layout, end=TimeCell(changed.columns, end_of))
