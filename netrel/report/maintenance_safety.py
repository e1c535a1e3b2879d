"""The table of what is safe to take out, as text for the terminal and the report."""

from netrel.model.results.maintenance import OUTCOMES, Outcome, Removal, RemovalAnalysis, RemovalSafety
from netrel.report import numbers
from netrel.report.maintenance_text import down, load, percent, some_of


def tally(safety: RemovalSafety) -> str:
    """How many elements have each outcome."""
    outcomes = [row["outcome"] for row in safety["elements"].values()]
    words: dict[Outcome, str] = {
        "interrupted": "would interrupt a service",
        "already down": "would leave a service down that is down already",
        "exposed": "would expose one to a single failure",
        "unchecked": "would interrupt nothing, but exposure is not worked out",
        "not exposed": "would expose nothing new",
    }
    parts = [f"{outcomes.count(each):,} {words[each]}" for each in OUTCOMES if each in outcomes]
    return f"Of {len(outcomes):,} nodes and links, taken out one at a time: {'; '.join(parts)}."


def notes(safety: RemovalSafety) -> list[str]:
    """How to read the table."""
    entries = [each for row in safety["elements"].values() for each in row["analyses"].values()]
    duration = numbers.duration(safety["duration_minutes"])
    notes = [
        f"The chance is that something exposed fails within {duration}, for the site or pair most at risk. "
        "It is exact, and leaves out double failures and the risks that were there before; "
        "`netrel what-if` with --out gives the whole chance."
    ]
    if any(each.get("exposure_probability", 0) is None for each in entries):
        notes.append("A chance is unknown where something exposed has an availability but no “mttr”.")
    if any(map(_is_understated, entries)):
        notes.append("With ≥, something exposed counts as never failing, with no figure or no logged outage.")
    if any(each["outcome"] == "unchecked" for each in entries):
        notes.append(
            "Exposure is unchecked for applications, and past the work that an analysis's “effort” allows; "
            "--out checks one element in full."
        )
    return notes


def cells(name: str, row: Removal) -> dict[str, str]:
    """One row of the table, by heading. A cell names its analyses unless they all say the same."""
    analyses = row["analyses"]

    def cell(texts: dict[str, str]) -> str:
        said = {analysis: text for analysis, text in texts.items() if text}
        if len(said) == len(analyses) and len(set(said.values())) == 1:
            return next(iter(said.values()))
        return "; ".join(f"{analysis}: {text}" for analysis, text in said.items())

    interrupted = {key: each for key, each in analyses.items() if each["outcome"] == "interrupted"}
    exposed = {key: each for key, each in analyses.items() if _exposed_names(each)}
    loads = [each["utilization"] for each in analyses.values() if "utilization" in each]
    return {
        "Element": name,
        "Kind": row["kind"]
        + (", planned loss" if any("planned_loss" in e for e in analyses.values()) else ""),
        "Outcome": row["outcome"],
        "Down for certain": cell({key: _down_names(each) for key, each in interrupted.items()}),
        "Exposed": cell({key: _exposed_names(each) for key, each in exposed.items()}),
        "Chance": _exposure_chance(list(exposed.values())),
        "Busiest link": load(max(loads)) if loads else "",
    }


def _down_names(fields: RemovalAnalysis) -> str:
    """Two flows or pairs among hundreds would tell the reader nothing."""
    return down(fields, 0 if fields.get("down_kind") in ("flow", "pair") else 2) or "all of it"


def _exposed_names(fields: RemovalAnalysis) -> str:
    names = [*fields.get("exposed", []), *fields.get("exposed_without_figure", [])]
    count = fields.get("exposed_count", 0) + fields.get("exposed_without_figure_count", 0)
    return some_of(names, count, 2) if names else ""


def _is_understated(fields: RemovalAnalysis) -> bool:
    return "rests_on_outage_free" in fields or "exposed_without_figure" in fields


def _exposure_chance(exposed: list[RemovalAnalysis]) -> str:
    chances = [chance for each in exposed if (chance := each.get("exposure_probability", 0)) is not None]
    if len(chances) < len(exposed):
        return "unknown"
    at_least = "≥ " if any(map(_is_understated, exposed)) else ""
    return at_least + percent(max(chances)) if chances else ""
