"""Read what `netrel diff` compares: cases, or results that were stored earlier."""

import json
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from jsonschema import Draft202012Validator

from netrel.importers.text import read_text
from netrel.model.case import Case
from netrel.model.problems import CaseError, Problem, SourceLocation, input_error
from netrel.model.result import Result
from netrel.model.version import FORMAT
from netrel.report.diff.changes import COSMETIC_FIELDS
from netrel.report.diff.result_schema import element_properties, lenient_schema
from netrel.report.gate.targets import Evaluate, Load
from netrel.report.text import shortened

_REMEDY = "give a case, or a result.json from `netrel report` or `netrel run --json`"

# The fields that a comparison reads, besides those of the elements.
_COMPARED = {
    *("netrel", "version", "case", "title", "inputs", "topology", "elements", "analyses", "scenarios"),
    *("warnings", "settings", "levels", "pairs", "applications", "availability", "probability"),
    *("sites", "flows", "classes", "curve", "amount", "links", "unit", "bits_per_second", "candidates"),
    *("outage_free", "pooled_unreliability", "flows_omitted"),
    *("maintenance", "out", "duration_minutes", "outcome", "planned_loss", "exposed", "exposed_parts"),
    *("interruption_probability", "interruption_bounds", "down", "down_count", "down_kind"),
    *("exposed_without_figure", "down_by_overload"),
    *("accuracy", "reliability", "unreliability", "unreliability_bounds", "target", "verdict"),
}


def results_of(paths: Sequence[Path], load: Load, evaluate: Evaluate) -> list[Result]:
    """Read or evaluate each path. The problems of all the files are raised together, before any work."""
    found: list[Result | Case] = []
    problems: list[Problem] = []
    for path in paths:
        try:
            found.append(_stored_result(path / "result.json" if path.is_dir() else path) or load(path))
        except CaseError as error:
            problems += error.problems
    if problems:
        raise CaseError(*problems)
    evaluated = iter(evaluate([entry for entry in found if isinstance(entry, Case)]))
    return [next(evaluated) if isinstance(entry, Case) else entry for entry in found]


def _stored_result(path: Path) -> Result | None:
    """The result in a file, or None if the file is a case."""
    if path.suffix.lower() in (".yaml", ".yml"):
        return None
    text = read_text(path)
    if path.suffix.lower() != ".json" and not text.lstrip().startswith("{"):
        return None
    data = _parse_json(text, path)
    if not isinstance(data, dict) or "netrel" not in data:
        raise input_error(SourceLocation(path), f"this JSON is not a netrel result; {_REMEDY}")
    if "elements" not in data and "inputs" not in data and "topology" in data:
        return None  # JSON is YAML too
    if data["netrel"] != FORMAT:
        message = (
            f"this result is in format {shortened(repr(data['netrel']), 20)}, and this netrel reads {FORMAT}"
        )
        raise input_error(SourceLocation(path), f"{message}; upgrade netrel, or give the case in its place")
    schema = lenient_schema(_COMPARED | (element_properties().keys() - COSMETIC_FIELDS))
    if errors := list(Draft202012Validator(schema).iter_errors(data)):
        error = min(errors, key=lambda one: one.json_path)  # they come in no fixed order
        where = ".".join(map(str, error.absolute_path)) or "the top"
        raise input_error(
            SourceLocation(path),
            f"this result is damaged at {where}: {shortened(error.message, 120)}; {_REMEDY}",
        )
    return Result.from_dict(data)


def _parse_json(text: str, path: Path) -> Any:
    try:
        return json.loads(text, parse_float=_finite_float, parse_constant=_finite_float)
    except json.JSONDecodeError as error:
        location = SourceLocation(path, error.lineno, error.colno)
        raise input_error(
            location, f"this is not JSON, or it was cut short ({error.msg}); {_REMEDY}"
        ) from None
    except (ValueError, RecursionError) as error:
        raise input_error(
            SourceLocation(path), f"this JSON is damaged ({shortened(str(error), 80)}); {_REMEDY}"
        ) from None


def _finite_float(text: str) -> float:
    if not math.isfinite(float(text)):
        raise ValueError(f"{text} is not a finite number")
    return float(text)
