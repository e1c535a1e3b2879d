"""The case's `ignore`: values in a column that leave a row out."""

import re
from collections.abc import Callable, Collection, Sequence
from fnmatch import fnmatchcase

from netrel.importers.headings import folded, squeezed
from netrel.importers.logs.records import LogRecords, LogRules

MAX_REMEMBERED = 20_000  # values of one column; a column of free text has a new one on each row


class IgnoreFilter:
    """Tests the rows of one table or format. It is false if `ignore` names none of their columns."""

    def __init__(self, rules: LogRules, columns: Sequence[str], records: LogRecords) -> None:
        self.tests = [
            (index, value_matcher(values, records.values.setdefault(name, {})))
            for name, values in rules.ignore.items()
            for index, column in enumerate(columns)
            if squeezed(column) == squeezed(name)
        ]

    def __bool__(self) -> bool:
        return bool(self.tests)

    def __call__(self, cells: Sequence[str]) -> bool:
        """Whether the row is left out. Every test runs, so that each sees all its column's values."""
        return sum(test(cells[index]) for index, test in self.tests) > 0

    def of_columns(self, columns: Sequence[Sequence[str]]) -> list[bool]:
        """The same for each row of a batch."""
        return list(map(any, zip(*(map(test, columns[index]) for index, test in self.tests), strict=True)))


def value_matcher(values: Collection[str], seen: dict[str, bool]) -> Callable[[str], bool]:
    """A test for any of these values, in any case and with * and ?. It notes its answers in `seen`."""
    exact = {folded(value) for value in values}
    patterns = [value.replace("[", "[[]") for value in exact if re.search(r"[*?]", value)]

    def matches(cell: str) -> bool:
        if (found := seen.get(cell)) is None:
            name = folded(cell)
            found = name in exact or any(fnmatchcase(name, pattern) for pattern in patterns)
            if len(seen) < MAX_REMEMBERED or name in exact:
                seen[cell] = found
        return found

    return matches
