"""`python -m docs.case_reference` writes case-reference.md from the case schema."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

HERE = Path(__file__).parent
Schema = dict[str, Any]

# Each heading, and the part of the schema under it.
SECTIONS = {
    "Top level": None,
    "`topology`": "topology",
    "Any element": "element",
    "A link": "link",
    "A node": "node",
    "A risk": "risk",
    "A group": "group",
    "A candidate rule": "candidate_rule",
    "`outages`": "outages",
    "A demand": "demand",
    "An application": "application_flows",
    "A request or a response": "flow",
    "Any analysis": "analysis",
    "`evaluator: capacity`": "capacity",
    "`evaluator: connectivity`": "connectivity",
    "`evaluator: dual-ring`": "dual-ring",
    "`evaluator: survivability`": "survivability",
    "`evaluator: routing`": "routing",
    "`evaluator: application`": "application",
    "`plan.new_links`": "new_links",
    "`vary`": "variation",
    "A maintenance window": "maintenance_window",
}
# Keys that several sections share are listed once, and the others point there.
SHARED_KEYS = dict.fromkeys(("link", "node", "risk"), "[any element](#any-element)") | {
    name: "[any analysis](#any-analysis)"
    for heading, name in SECTIONS.items()
    if name and heading.startswith("`evaluator:")
}


def reference() -> str:
    schema = json.loads((HERE.parent / "schemas/case.schema.json").read_text("utf-8"))
    lines = [
        "# Case reference",
        "",
        "Every key of a case file. [Cases](cases.md) explains how they fit together.",
        "`make docs` writes this page from `schemas/case.schema.json`.",
    ]
    for heading, name in SECTIONS.items():
        part = schema["$defs"][name] if name else schema
        lines += ["", f"## {heading}", ""]
        lines += [part["description"], ""] if "description" in part else []
        lines += [f"It also takes the keys of {SHARED_KEYS[name]}.", ""] if name in SHARED_KEYS else []
        lines += ["| Key | Meaning |", "|---|---|", *_rows(part, "")]
    return "\n".join(lines) + "\n"


def _rows(part: Schema, prefix: str) -> Iterator[str]:
    for key, entry in part["properties"].items():
        if entry is True or "description" not in entry:  # a shared key, listed where it is defined
            continue
        notes = [entry["description"]]
        if "enum" in entry and key != "netrel":
            notes.append("One of " + ", ".join(f"`{choice}`" for choice in entry["enum"]) + ".")
        if "default" in entry:
            notes.append(f"Default: `{json.dumps(entry['default']).strip(chr(34))}`.")
        if key in part.get("required", ()):
            notes.append("Required.")
        yield f"| `{prefix}{key}` | {' '.join(notes)} |"
        inner = entry.get("items", entry)
        if "properties" in inner:
            yield from _rows(inner, f"{prefix}{key}{'[]' if 'items' in entry else ''}.")


if __name__ == "__main__":
    (HERE / "case-reference.md").write_text(reference(), "utf-8")
