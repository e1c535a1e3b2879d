"""Looks at a table's first rows to learn what they are: outages, periods of any state, events or messages."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from itertools import chain, islice
from typing import Literal

from netrel.importers.clock import TimeParser
from netrel.importers.headings import heading, squeezed
from netrel.importers.logs.columns import Layout, TimeCell
from netrel.importers.logs.link_messages import LinkMessages
from netrel.importers.logs.outage_times import is_no_time
from netrel.importers.logs.records import LogRules
from netrel.importers.logs.state_words import Meaning, StateWords
from netrel.importers.quantities import DAY
from netrel.importers.table_rows import Table
from netrel.model.problems import input_error

SURVEYED_ROWS = 8000  # a table whose first rows do not show its kind is read by its headers alone
UPS_TRIED = 100  # to tell periods of up time from outages that are over
MAX_COLUMNS_TRIED = 40  # as the one that tells a host's checks apart
MAX_STATES = 12  # distinct cells; a column with more holds something else
CLOSED_PER_OPENED = 2  # at most, among events
PAIRED_SHARE = 0.8  # of the downs, which that column must pair with an up

RowKind = Literal["periods", "events", "messages", "shares"]

# A header such as "Recovery time" says that each row is an outage; "Start" and "End" do not.
_OF_AN_OUTAGE = re.compile(r"down|fail|outage|recover|restor|resol|clear|repair|fix|open|clos|incident|^up")
_OF_A_PROBE = ("success", "up", "isup", "online", "reachable", "available")
_DOWNS, _UPS = {Meaning.DOWN, Meaning.OPENED}, {Meaning.UP, Meaning.CLOSED}
_OF_TICKETS = {Meaning.OPENED, Meaning.CLOSED, Meaning.STILL_OPEN, Meaning.TICKET}


class Survey:
    """What the first rows of one table show."""

    def __init__(self, table: Table, layout: Layout, rules: LogRules, messages: LinkMessages) -> None:
        self.table, self.layout, self.rules, self.messages = table, layout, rules, messages
        self.words = StateWords(rules.states, layout.export.states)
        batches = table.batches(lambda line, message: None)  # such a row is reported when it is read
        self.rows = [
            cells for _, cells in islice(chain.from_iterable(b.rows() for b in batches), SURVEYED_ROWS)
        ]
        self.states = self._column(layout.state)
        meaning_of = {word: self.words.meaning(word) for word in set(self.states)}
        self.row_meanings = [meaning_of[word] for word in self.states]
        self.meanings = set(meaning_of.values()) if layout.state is not None else set()

    @cached_property
    def kind(self) -> RowKind:
        """What each row is."""
        layout, given = self.layout, self.rules.columns
        if self._holds_shares():
            return "shares"
        if not (layout.has_outages or layout.has_events):
            column = self.table.header[layout.share or 0]
            message = f"the rows have no end, duration or state, and '{column}' is not in percent"
            raise input_error(self.table.location, f"{message}; name it '{column} (%)' if it is")
        if not layout.has_outages or layout.export.is_events or {"time", "state"} <= given.keys():
            if not layout.has_events:
                return "periods"
            return "messages" if layout.state is None or self._holds_messages() else "events"
        if layout.end:
            return "events" if self._ends_say_nothing(layout.end) else "periods"
        # Rows that say up and down at one time each are events, whatever their duration.
        has_both = {Meaning.UP, Meaning.DOWN} <= self.meanings or self._are_probes()
        return "events" if not layout.start and has_both else "periods"

    @cached_property
    def is_timeline(self) -> bool:
        """Whether the state is that of each period. Were it today's, no row that is down would have ended."""
        rows = list(zip(self.row_meanings, self.rows, strict=True))
        if any(meaning is Meaning.DOWN and self._has_ended(cells) for meaning, cells in rows):
            return True
        ups = [cells for meaning, cells in rows if meaning is Meaning.UP]
        return bool(ups) and not self._has_titles_of_outages() and self._look_like_up_time(ups)

    @cached_property
    def lists_outages(self) -> bool:
        """Whether the headers or the states show that every row is an outage, whatever its state is today."""
        is_of_tickets = bool(self.meanings & _OF_TICKETS) and Meaning.UP not in self.meanings
        return not self.is_timeline and (self._has_titles_of_outages() or is_of_tickets)

    @cached_property
    def has_up_periods(self) -> bool:
        """Whether some rows are periods of up time."""
        return Meaning.UP in self.meanings and self.is_timeline

    @cached_property
    def has_changes_of_state(self) -> bool:
        """Whether the rows tell of downs and ups. In a list of tickets, closed rows follow no open one."""
        counts = Counter(self.row_meanings)
        if self.meanings & {Meaning.UP, Meaning.DOWN} or "state" in self.rules.columns:
            return True
        if self.layout.message is not None and self._holds_messages():
            return True
        return 0 < counts[Meaning.CLOSED] <= CLOSED_PER_OPENED * counts[Meaning.OPENED] and self._has_a_pair()

    def _has_a_pair(self) -> bool:
        name = self.layout.name
        events = [
            ("" if name is None else cells[name], meaning in _DOWNS)
            for meaning, cells in zip(self.row_meanings, self.rows, strict=True)
            if meaning in _DOWNS or meaning in _UPS
        ]
        return _pairs(events) > 0

    def column_of_states(self) -> int | None:
        """A column with no known name whose every cell is a state, so that its up time is no outage."""
        layout = self.layout
        if layout.state is not None or not layout.has_outages:
            return None
        names = layout.name, layout.device, layout.far_end
        for column in [at for at in range(len(self.table.header)) if at not in names][:MAX_COLUMNS_TRIED]:
            words = set(self._column(column)) - {""}
            meanings = self.words.meanings_of(words) if len(words) <= MAX_STATES else set()
            if {Meaning.UP, Meaning.DOWN} <= meanings and Meaning.UNKNOWN not in meanings:
                return column
        return None

    def column_of_state_types(self) -> int | None:
        """A column with no known name that says hard or soft, as the monitors descended from Nagios do."""
        if self.layout.state is None or self.layout.state_type is not None:
            return None
        for column in range(min(len(self.table.header), MAX_COLUMNS_TRIED)):
            if set(map(str.lower, self._column(column))) - {""} == {"hard", "soft"}:
                return column
        return None

    def column_of_checks(self, subject: Sequence[int], taken: set[int]) -> int | None:
        """A column with no known name that tells apart the checks of one host, whose events interleave.

        It shows in that downs and ups pair up only when the rows are grouped by it too.
        """
        events = [
            (tuple(cells[at] for at in subject), cells, meaning in _DOWNS)
            for meaning, cells in zip(self.row_meanings, self.rows, strict=True)
            if meaning in _DOWNS or meaning in _UPS
        ]
        best, least = None, _pairs([(key, down) for key, _, down in events])
        downs = sum(down for _, _, down in events)
        if least >= min(downs, len(events) - downs):
            return None
        for column in [at for at in range(len(self.table.header)) if at not in taken][:MAX_COLUMNS_TRIED]:
            pairs = _pairs([((key, cells[column]), down) for key, cells, down in events])
            if pairs > least and pairs >= PAIRED_SHARE * downs:
                best, least = column, pairs
        return best

    def _column(self, index: int | None) -> list[str]:
        return [""] * len(self.rows) if index is None else [cells[index] for cells in self.rows]

    def _are_probes(self) -> bool:
        """Whether the rows say if a probe succeeded, so that a duration is how long it took."""
        title = "" if self.layout.state is None else squeezed(self.table.header[self.layout.state])
        return title in _OF_A_PROBE and set(map(str.lower, self.states)) <= {"true", "false", "1", "0"}

    def _has_ended(self, cells: list[str]) -> bool:
        layout = self.layout
        if layout.end:
            return not is_no_time(layout.end.of(cells))
        return layout.duration is not None and cells[layout.duration][:1].isdigit()

    def _has_titles_of_outages(self) -> bool:
        layout = self.layout
        times = [cell.columns[0] for cell in (layout.start, layout.end) if cell]
        titles = [self.table.header[at] for at in (*times, layout.duration) if at is not None]
        return any(_OF_AN_OUTAGE.search(squeezed(title)) for title in titles)

    def _look_like_up_time(self, ups: list[list[str]]) -> bool:
        """Unlike an outage that is up again, up time runs into the next period, lasts days, or has no end."""
        begin, end = self.layout.start or self.layout.time, self.layout.end
        if begin is None or end is None:
            return False
        starts = set(map(begin.of, self.rows))
        if any(
            end.of(cells) in starts - {begin.of(cells)} or is_no_time(end.of(cells))
            for cells in ups[:UPS_TRIED]
        ):
            return True
        parser = TimeParser(self.rules.times, lambda: starts)
        with suppress(ValueError):
            return any(
                parser.read(end.of(cells)) - parser.read(begin.of(cells)) >= DAY for cells in ups[:UPS_TRIED]
            )
        return False

    def _holds_messages(self) -> bool:
        """Beside link messages, a column such as Status or Action may hold a severity and no state."""
        if self.layout.message is None or "state" in self.rules.columns:
            return False
        if "message" in self.rules.columns:
            return True
        changes = [self.messages.change_in(text) for text in set(self._column(self.layout.message))]
        if self.meanings & _DOWNS and self.meanings & _UPS:
            # As FortiGate exports them: the state has a column, but only the message says of what.
            has_name = self.layout.name is not None
            return not has_name and any(change and (change.interface or change.host) for change in changes)
        return any(changes)

    def _ends_say_nothing(self, end: TimeCell) -> bool:
        """Grafana gives each change of state an end that is the same as its time."""
        begins = [cell for cell in (self.layout.start, self.layout.time) if cell]
        moments = [
            (is_no_time(text := end.of(cells)) or any(text == cell.of(cells) for cell in begins), meaning)
            for meaning, cells in zip(self.row_meanings, self.rows, strict=True)
            if meaning in _DOWNS or meaning in _UPS
        ]
        is_grafana = Meaning.OTHER in self.layout.export.states.values()
        has_both = bool(self.meanings & _DOWNS) and Meaning.UP in self.meanings
        return bool(begins and moments) and all(same for same, _ in moments) and (has_both or is_grafana)

    def _holds_shares(self) -> bool:
        """Whether each row is a period with its down or up time in percent, and not an outage."""
        layout = self.layout
        begin = layout.start or layout.time
        if layout.share is None or begin is None:
            return False
        is_percent = heading(self.table.header[layout.share]).unit == "%"
        if not (is_percent or any(cell.endswith("%") for cell in self._column(layout.share))):
            return False
        if layout.duration not in (None, layout.share) or (layout.state is not None and not layout.end):
            return False
        if layout.end is None:
            return True
        # An outage may come with its element's availability. Periods, unlike outages, follow one another.
        starts, ends = set(map(begin.of, self.rows)), Counter(map(layout.end.of, self.rows))
        follow = sum(count for end, count in ends.items() if end in starts)
        return 2 * follow >= len(self.rows) or "period" in self.table.header[begin.columns[0]].lower()


def _pairs(events: Sequence[tuple[object, bool]]) -> int:
    """How many downs have an up next to them in their group, in either order of time."""
    unpaired: dict[object, bool] = {}
    pairs = 0
    for group, down in events:
        if unpaired.pop(group, down) == down:
            unpaired[group] = down
        else:
            pairs += 1
    return pairs
