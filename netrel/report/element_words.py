"""An element in words: its name with its label, what it is, and where its failure data came from."""

import re

from netrel.model.results.elements import ElementResult
from netrel.report.types import Elements

_SOURCES = {
    "given": "the case",
    "defaults": "group or defaults",
    "outages": "the log",
    "pooled": "the log, pooled",
    "outage-free": "no outage in the log",
    "never-fails": "no data: never fails",
}


def labelled(name: str, elements: Elements) -> str:
    """An element's name, with its label if that says more: `P8 (submarine cable)`."""
    label = elements[name].get("label", name) if name in elements else name
    return name if _letters(label) == _letters(name) else f"{name} ({label})"


def data_source(element: ElementResult) -> str:
    """Where an element's failure data came from, in words."""
    if element["source"] == "never-fails" and element.get("via"):
        return "none: fails only with its risks"
    return _SOURCES.get(element["source"], element["source"])


def repeats_repair_times(element: ElementResult) -> bool:
    """Whether an element's `basis` says only what the columns of MTBF and MTTR do."""
    return "mttr_hours" in element and bool(re.fullmatch("mtbf [^,]+, mttr [^,]+", element.get("basis", "")))


def description(name: str, elements: Elements) -> str:
    """A few words on what an element is: its label, a link's ends, or else its kind."""
    element = elements[name]
    if labelled(name, elements) != name:
        return element["label"]
    ends = element.get("ends", [])
    if all(_letters(end) in _letters(name) for end in ends):  # the name says as much
        return element["kind"]
    return f"link {' – '.join(ends)}"


def _letters(text: str) -> str:
    return "".join(filter(str.isalnum, text.casefold()))
