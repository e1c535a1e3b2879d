"""What an analysis does not give, and why."""

from netrel.model.results.analysis import AnalysisResult
from netrel.report.text import joined
from netrel.report.types import Analyses

# What netrel gives unasked where it can, in a reader's words.
_UNASKED = {
    "frequency": "outages a year",
    "replay": "down time in the log",
    "uncertainty": "the range that the log allows",
}


def requested(analysis: AnalysisResult) -> list[str]:
    """Sentences on what a reader would look for in the analysis, such as its causes or its forecast."""
    omitted = analysis.get("omitted", {})
    return _sentences({key.replace("_", " "): why for key, why in omitted.items() if key not in _UNASKED})


def unasked(analyses: Analyses) -> dict[str, list[str]]:
    """Sentences on the rest, for the method section: each once, with the analyses that it holds for."""
    found: dict[str, list[str]] = {}
    for name, analysis in analyses.items():
        omitted = analysis.get("omitted", {})
        for sentence in _sentences({_UNASKED[key]: why for key, why in omitted.items() if key in _UNASKED}):
            found.setdefault(sentence, []).append(name)
    return found


def _sentences(reasons: dict[str, str]) -> list[str]:
    return [
        f"Not given ({joined([what for what in reasons if reasons[what] == why])}): {why.rstrip('.')}."
        for why in dict.fromkeys(reasons.values())
    ]
