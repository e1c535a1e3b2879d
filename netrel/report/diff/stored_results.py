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
from netrel.model.result import Json, Result
from netrel.model.version import FORMAT
from netrel.report.gate.targets import Evaluate, Load
from netrel.report.text import shortened

_REMEDY = "give a case, or a result.json from `netrel report` or `netrel run --json`"


def _fields(*required: str, **properties: Json) -> Json:
    return {"type": "object", "required": list(required), "properties": properties}


def _named(each: Json) -> Json:
    return {"type": "object", "additionalProperties": each}


def _list(each: Json) -> Json:
    return {"type": "array", "items": each}


# Only what a comparison reads, so that a result with fields from a later release is still of use.
_TEXT: Json = {"type": "string"}
_AMOUNT: Json = {"type": "number", "minimum": 0, "maximum": 1e300}
_CHANCE: Json = _AMOUNT | {"maximum": 1 + 1e-9}
_FIGURE = _fields(
    *("accuracy", "reliability", "unreliability", "unreliability_bounds"),
    accuracy=_TEXT,
    reliability=_CHANCE,
    unreliability=_CHANCE,
    unreliability_bounds=_list(_CHANCE) | {"minItems": 2, "maxItems": 2},
    target=_CHANCE,
    verdict=_TEXT,
)
_APPLICATION = _fields("reliability", "unreliability", reliability=_CHANCE, unreliability=_CHANCE)
_PARTS = _fields(
    levels=_named(_FIGURE),
    pairs=_named(_named(_FIGURE)),
    applications=_named(_APPLICATION),
    settings=_fields(),
)
_ANALYSES = _named({"allOf": [_FIGURE, _PARTS]})
_ELEMENT = _fields(
    *("kind", "availability", "unavailability"),
    kind=_TEXT,
    availability=_CHANCE,
    unavailability=_CHANCE,
    ends=_list(_TEXT),
    via=_list(_TEXT),
    states=_list(_fields("capacity", "probability", capacity=_AMOUNT, probability=_CHANCE)),
    **dict.fromkeys(("capacity", "cost", "mttr_hours", "length_km"), _AMOUNT),
)
_RESULT = _fields(
    *("netrel", "elements", "analyses"),
    version=_TEXT,
    case=_fields(title=_TEXT),
    inputs=_named(_TEXT),
    topology=_fields(),
    elements=_named(_ELEMENT),
    analyses=_ANALYSES,
    scenarios=_named(_fields("analyses", analyses=_ANALYSES)),
    warnings=_list(_TEXT),
)


def results_of(paths: Sequence[Path], load: Load, evaluate: Evaluate) -> list[Result]:
    """Lists the problems of all the files at once, before evaluating any."""
    found: list[Result | Case] = []
    problems: list[Problem] = []
    for path in paths:
        try:
            found.append(_stored(path / "result.json" if path.is_dir() else path) or load(path))
        except CaseError as error:
            problems += error.problems
    if problems:
        raise CaseError(*problems)
    evaluated = iter(evaluate([entry for entry in found if isinstance(entry, Case)]))
    return [next(evaluated) if isinstance(entry, Case) else entry for entry in found]


def _stored(path: Path) -> Result | None:
    """None if the file is to be read as a case."""
    if path.suffix.lower() in (".yaml", ".yml"):
        return None
    text = read_text(path)
    if path.suffix.lower() != ".json" and not text.lstrip().startswith("{"):
        return None
    data = _parsed(text, path)
    if not isinstance(data, dict) or "netrel" not in data:
        raise input_error(SourceLocation(path), f"this JSON is not a netrel result; {_REMEDY}")
    if "elements" not in data and "inputs" not in data and "topology" in data:
        return None  # JSON is YAML too
    if data["netrel"] != FORMAT:
        message = (
            f"this result is in format {shortened(repr(data['netrel']), 20)}, and this netrel reads {FORMAT}"
        )
        raise input_error(SourceLocation(path), f"{message}; upgrade netrel, or give the case in its place")
    if errors := list(Draft202012Validator(_RESULT).iter_errors(data)):
        error = min(errors, key=lambda one: one.json_path)  # they come in no fixed order
        where = ".".join(map(str, error.absolute_path)) or "the top"
        raise input_error(
            SourceLocation(path),
            f"this result is damaged at {where}: {shortened(error.message, 120)}; {_REMEDY}",
        )
    return Result.from_dict(data)


def _parsed(text: str, path: Path) -> Any:
    try:
        return json.loads(text, parse_float=_finite, parse_constant=_finite)
    except json.JSONDecodeError as error:
        location = SourceLocation(path, error.lineno, error.colno)
        raise input_error(
            location, f"this is not JSON, or it was cut short ({error.msg}); {_REMEDY}"
        ) from None
    except (ValueError, RecursionError) as error:
        raise input_error(
            SourceLocation(path), f"this JSON is damaged ({shortened(str(error), 80)}); {_REMEDY}"
        ) from None


def _finite(text: str) -> float:
    if not math.isfinite(float(text)):
        raise ValueError(f"{text} is not a finite number")
    return float(text)
