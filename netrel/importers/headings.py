"""Column headers and attribute names, reduced to what they mean: `Duration (min)` is duration, in min."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache

from netrel.importers.quantities import LENGTH_UNITS, TIME_UNITS, rate_unit

_BRACKETS = re.compile(r"(.+?)[(\[](?:in )?([^()\[\]]*)[)\]]\s*", re.DOTALL)
_LAST_WORD = re.compile(r"(.+?)(?:[ _-]in)?(?:[ _,-]+|(?=%)|(?<=[a-z])(?=[A-Z]))([A-Za-z][a-z/]*|[A-Z/]+|%)")
BLANKS = {"", "-", "--", "–", "—", "n/a", "n.a.", "#n/a", "na", "nan", "nat", "none", "null", "nil", "\\n"}


@dataclass(frozen=True)
class Heading:
    """A column's header, split into its name and its unit."""

    key: str  # all its letters and digits, in lower case
    stem: str  # the same without the unit
    unit: str


@lru_cache(maxsize=4096)
def heading(text: str) -> Heading:
    """Split a header such as `Duration (min)` or `speed_gbps`."""
    text = unicodedata.normalize("NFKC", text.strip()[:100])
    if match := _BRACKETS.fullmatch(text):
        return Heading(squeezed(text), squeezed(match[1]), match[2].strip())
    if (match := _LAST_WORD.fullmatch(text)) and _is_unit(match[2].lower()):
        unit = "%" if match[2].lower() in ("pct", "percent") else match[2]
        return Heading(squeezed(text), squeezed(match[1]), unit)
    return Heading(squeezed(text), squeezed(text), "")


def _is_unit(word: str) -> bool:
    others = ("%", "pct", "percent", "utc", "gmt", "local", "epoch", "unix")
    return word in others or word in TIME_UNITS or word in LENGTH_UNITS or rate_unit(word) is not None


def squeezed(text: str) -> str:
    """Only the letters and digits, in lower case and without accents."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text.casefold())))


def folded(name: str) -> str:
    """A name without the differences that typing makes: letter case and stray spaces."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def is_blank(cell: str) -> bool:
    """Whether the cell is empty or a placeholder such as n/a."""
    return cell.lower() in BLANKS


def is_total(cell: str) -> bool:
    """Whether it labels a spreadsheet's row or column of sums."""
    return squeezed(cell) in ("total", "totals", "sum", "grandtotal", "summe", "gesamt")


def synonyms(text: str) -> tuple[str, ...]:
    """From a list such as "start, start time, began", best first."""
    return tuple(squeezed(name) for name in text.split(","))


def find_column(header: Sequence[str], names: Iterable[str]) -> int | None:
    """The column with the best of these names."""
    headings = [heading(cell) for cell in header]
    keys, stems = [each.key for each in headings], [each.stem for each in headings]
    for name in names:
        if name in keys:
            return keys.index(name)
        if name in stems:
            return stems.index(name)
    return None
