"""Zabbix's real-time export, and its answer to event.get. A recovery names no host, only its problem."""

import heapq
from collections.abc import Sequence
from itertools import compress, repeat

import numpy as np

from netrel.importers.clock import TimeParser
from netrel.importers.logs.ignoring import IgnoreFilter
from netrel.importers.logs.other_problems import warn_of_other_problems
from netrel.importers.logs.records import LogRecords, LogRules, Subject
from netrel.importers.logs.rows import (
    DOWN,
    IGNORED,
    NOT_A_ROW,
    OPEN,
    QUALIFIED,
    STANDING,
    UP,
    Rows,
    RowStore,
    as_lines,
    new_rows,
    picked,
)
from netrel.importers.table_rows import Batch, Table
from netrel.importers.time_columns import TimeColumns
from netrel.model.time_intervals import Floats, Indices

_ROLES = {"clock": "time", "value": "state", "name": "check"}
_ROLES |= dict.fromkeys(("eventid", "p_eventid", "r_eventid"), "problem and its recovery")
_HOSTS = ("hosts.host", "hosts.name", "hosts")


def is_event_export(header: list[str]) -> bool:
    """Whether the columns are those of Zabbix's real-time export or of event.get."""
    return {"clock", "eventid", "value"} <= set(header) and "r_clock" not in header


def read_event_export(table: Table, rules: LogRules) -> LogRecords:
    """Read each problem as a down, and each recovery as the up of the problems that it ends."""
    records = LogRecords(table.file, "Zabbix event export", rules.skip_unreadable, columns=table.header)
    records.is_in_order = True
    reader = _EventReader(table.header, rules, records)
    for batch in table.batches(records.unreadable):
        reader.read_batch(batch)
    reader.finish()
    roles = _ROLES | {next((name for name in _HOSTS if name in table.header), ""): "element"}
    records.columns_read = {name: roles[name] for name in table.header if name in roles}
    records.columns_left_out = [name for name in table.header if name not in roles]
    warn_of_other_problems(records, "name")
    return records


class _EventReader:
    """Until `finish`, a problem's `series` is the number of its subject."""

    def __init__(self, header: list[str], rules: LogRules, records: LogRecords) -> None:
        self.header, self.records = header, records
        self.parser = records.parser = TimeParser(rules.times)
        self.times = TimeColumns(self.parser)
        self.is_ignored = IgnoreFilter(rules, header, records)
        self.subjects: dict[tuple[str, str], int] = {}  # by host and problem
        self.problems, self.recoveries = RowStore(), RowStore()
        self.problem_ids: list[str] = []
        # The real-time export links a recovery to its problem, and event.get a problem to its recovery.
        self.problem_links: list[str] = []
        self.recovery_links: list[str] = []

    def read_batch(self, batch: Batch) -> None:
        rows = new_rows(len(batch.lines))
        rows["line"] = as_lines(batch.lines)
        rows["start"] = rows["end"] = self._times(batch)
        is_read = ~np.isnan(rows["start"])
        is_problem = np.fromiter(map("1".__eq__, self._numbers(batch, "value")), bool, len(rows))
        downs, ups = (is_read & is_problem).tolist(), (is_read & ~is_problem).tolist()
        ids = self._numbers(batch, "eventid")
        self.problem_ids += compress(ids, downs)
        self.problem_links += compress(self._numbers(batch, "r_eventid"), downs)
        self.recovery_links += compress(self._numbers(batch, "p_eventid", "eventid"), ups)
        self.recoveries.extend(picked(rows, is_read & ~is_problem))
        problems = picked(rows, is_read & is_problem)
        names = list(
            compress(zip(self._column(batch, *_HOSTS), self._column(batch, "name"), strict=True), downs)
        )
        for name in dict.fromkeys(names):
            self.subjects.setdefault(name, len(self.subjects))
        problems["series"], problems["code"] = list(map(self.subjects.__getitem__, names)), DOWN
        if self.is_ignored and names:
            columns = [list(compress(cells, downs)) for cells in batch.columns]
            problems["code"][self.is_ignored.of_columns(columns)] |= IGNORED
        self.problems.extend(problems)
        if "suppressed" in self.header:
            flags = np.array(list(compress(self._numbers(batch, "suppressed"), downs)), dtype=object)
            message = "this problem was suppressed by scheduled maintenance, and counts as down"
            remedy = "to leave it out, use `ignore: {suppressed: 1}`"
            self._warn(
                "scheduled", problems[(flags == "1") & (problems["code"] == DOWN)], f"{message}; {remedy}"
            )

    def finish(self) -> None:
        downs, recoveries = self.problems.array, self.recoveries.array
        last_with_id = dict(zip(self.problem_ids, range(len(downs)), strict=True))
        original = np.fromiter(map(last_with_id.__getitem__, self.problem_ids), np.intp, len(downs))
        # Joined files may repeat a problem. The same id on another host is from another server.
        is_repeat = downs["series"] == downs["series"][original]
        original = np.where(is_repeat, original, np.arange(len(downs)))
        recovery, problem = self._pairs(last_with_id)
        ups = picked(recoveries, recovery)
        is_again = np.diff(recovery, prepend=-1) == 0
        ups["code"] = UP | downs["code"][problem] & IGNORED
        ups["code"][is_again] |= NOT_A_ROW | STANDING | QUALIFIED
        downs["series"] = self._series(downs, original, problem, ups["start"])
        ups["series"] = downs["series"][problem]
        self.records.events.extend(downs)
        self.records.events.extend(ups)
        orphans = np.delete(recoveries, recovery)
        self.records.ignored += len(orphans)
        self._warn("orphan", orphans, "this recovery ends a problem that is not in the file; join the files")

    def _pairs(self, problem_with_id: dict[str, int]) -> tuple[Indices, Indices]:
        """Each recovery, in order, with a problem that it ends. With event.get, one may end several."""
        links = self.recovery_links
        problems = np.fromiter(map(problem_with_id.get, links, repeat(-1)), np.intp, len(links))
        ended_by: dict[str, list[int]] = {}
        for id, link in compress(zip(self.problem_ids, self.problem_links, strict=True), self.problem_links):
            ended_by.setdefault(link, []).append(problem_with_id[id])
        if not ended_by:
            return np.flatnonzero(problems >= 0), problems[problems >= 0]
        pairs = [
            (recovery, problem)
            for recovery, (link, named) in enumerate(zip(links, problems.tolist(), strict=True))
            for problem in ([named] if named >= 0 else ended_by.get(link, ()))
        ]
        recovery, problem = np.array(pairs, dtype=np.intp).reshape(-1, 2).T
        return recovery, problem

    def _series(self, downs: Rows, original: Indices, problem: Indices, recovered: Floats) -> Indices:
        """Problems of one subject share a series, unless one starts before the other is over."""
        firsts, lasts, has_ended = downs["start"].copy(), downs["start"].copy(), np.zeros(len(downs), bool)
        np.minimum.at(firsts, problem, recovered)
        np.maximum.at(lasts, problem, recovered)
        has_ended[problem[recovered >= downs["start"][problem]]] = True
        lasts[~has_ended] = OPEN
        order = np.flatnonzero(original == np.arange(len(downs)))
        order = order[np.argsort(firsts[order], kind="stable")]
        subjects = [Subject(host, detail=name) for host, name in self.subjects]
        first_lines = downs["line"][np.unique(downs["series"], return_index=True)[1]].tolist()
        for subject, line in zip(subjects, first_lines, strict=True):
            self.records.series_of(subject, "", line)
        # For each subject, a heap of its series by when they are free again.
        free = [[(-OPEN, number)] for number in range(len(subjects))]
        chosen = []
        for number, first, last in zip(
            *(each[order].tolist() for each in (downs["series"], firsts, lasts)), strict=True
        ):
            heap = free[number]
            if heap[0][0] < first:
                series = heap[0][1]
                heapq.heapreplace(heap, (last, series))
            else:
                series = self.records.series_of(subjects[number], str(len(heap)), first_lines[number])
                heapq.heappush(heap, (last, series))
            chosen.append(series)
        by_problem = np.zeros(len(downs), np.intp)
        by_problem[order] = chosen
        return by_problem[original]

    def _times(self, batch: Batch) -> Floats:
        """NaN where the time cannot be read."""
        texts = self._column(batch, "clock")
        times = self.times.read(texts)
        for index in np.flatnonzero(np.isnan(times)).tolist():
            try:
                times[index] = self.parser.read(texts[index])
            except ValueError as error:
                self.records.unreadable(batch.lines[index], error)
        return times

    def _column(self, batch: Batch, *names: str) -> Sequence[str]:
        """For each row, the first of these cells that is filled."""
        cells: Sequence[str] = [""] * len(batch.lines)
        for rank, name in enumerate(name for name in reversed(names) if name in self.header):
            better = batch.columns[self.header.index(name)]
            cells = [one or other for one, other in zip(better, cells, strict=True)] if rank else better
        return cells

    def _numbers(self, batch: Batch, *names: str) -> Sequence[str]:
        """The same, less the .0 that pandas writes in a column with gaps."""
        cells = self._column(batch, *names)
        return [cell.removesuffix(".0") for cell in cells] if "." in "".join(cells) else cells

    def _warn(self, kind: str, rows: Rows, message: str) -> None:
        if len(rows):
            self.records.warn(kind, int(rows["line"][0]), message, count=len(rows))
