"""Each plan as a case that extends the original, ready to run, to diff and to review."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

from netrel.model.results.plans import Plan
from netrel.report import numbers, plans
from netrel.report.text import one_line, slug
from netrel.report.types import ResultData

PLANS = "plans"  # the folder, within a report's
HEADER = "# A plan, written by netrel report.\n"
_PLAIN_NAME = re.compile(r"[a-z0-9][a-z0-9_-]{0,47}")  # safe as a file's name, even where case is ignored


def plan_cases(result: ResultData, case_file: Path, folder: Path) -> dict[str, str]:
    """The text of each plan that does something, by its file's path within the report's `folder`."""
    try:
        original = Path(os.path.relpath(case_file.resolve(), (folder / PLANS).resolve())).as_posix()
    except ValueError:  # on another drive
        original = case_file.resolve().as_posix()
    files: dict[str, str] = {}
    for name, analysis in result["analyses"].items():
        if "plan" in analysis and plans.does_something(analysis["plan"]):
            stem = f"{PLANS}/{name if _PLAIN_NAME.fullmatch(name) else slug(name)}"
            while f"{stem}.yaml" in files:
                stem += "_"
            files[f"{stem}.yaml"] = HEADER + "".join(f"{line}\n" for line in _lines(name, result, original))
    return files


def _lines(name: str, result: ResultData, original: str) -> Iterator[str]:
    analysis = result["analyses"][name]
    plan, where = analysis["plan"], f"in {one_line(name)}"
    if "sites" in plan:
        mean = numbers.percent(plans.judged_by(plan, analysis))
        where = f"at the worst site of {one_line(name)}, with a mean of {mean}"
    yield f"# It costs {numbers.amount(plan['cost'])}, and gives {numbers.percent(plan)} {where}."
    yield "netrel: 1"
    yield f"extends: {_quoted(original)}"
    yield "topology:"
    tables: dict[str, dict[str, list[str]]] = {}
    for kind, element, keys in _changes(plan, result):
        tables.setdefault(f"{kind}s", {}).setdefault(element, []).append(keys)
    for table, elements in tables.items():
        yield f"  {table}:"
        yield from (f"    {_quoted(element)}: {{{', '.join(keys)}}}" for element, keys in elements.items())
    yield "analyses:"
    yield f"  {_quoted(name)}: {{plan: null}}"


def _changes(plan: Plan, result: ResultData) -> Iterator[tuple[str, str, str]]:
    """The kind and the name of each element that changes, with the keys that change it."""
    for name, change in plan.get("metrics", {}).items():
        yield "link", name, f"metric: {plans.metric(change['new'])}"
    for name in plan.get("build", ()):
        if link := plan.get("new_links", {}).get(name):
            yield (
                "link",
                name,
                f"ends: [{', '.join(map(_quoted, link['ends']))}], length: {link['length_km']:g}",
            )
            yield from (("link", name, f"{key}: {text}") for key, text in link["keys"].items())
        yield "link", name, "candidate: false"  # which also keeps a log's `covers` from applying to it
    for name in plan["duplicate"]:
        yield result["elements"][name]["kind"], name, "duplicated: true"


def _quoted(text: str) -> str:
    """Text as a YAML scalar on one line, whatever it holds."""
    import yaml

    return yaml.safe_dump(text, default_style='"', allow_unicode=True, width=float("inf")).strip()
