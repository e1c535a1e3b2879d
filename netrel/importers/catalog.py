"""The networks of the topohub package."""

import importlib.util
from dataclasses import replace
from pathlib import Path

from netrel.importers.graphs.node_link import read_node_link
from netrel.importers.json_file import parse_json
from netrel.importers.records import ElementRecord, TopologyRecords
from netrel.importers.text import read_text
from netrel.model.problems import Problem, SourceLocation, input_error, nearest


def read_catalog(key: str, location: SourceLocation) -> TopologyRecords:
    """Read a network such as sndlib/germany50. Its records point at `location`, the case's own line."""
    file = _file_of(key.strip(), location)
    root = parse_json(read_text(file), file)
    assert isinstance(root, dict)
    records = read_node_link(root, file).finish()

    def moved(elements: tuple[ElementRecord, ...]) -> tuple[ElementRecord, ...]:
        return tuple(replace(element, location=location) for element in elements)

    return replace(
        records,
        format="topohub catalog",
        nodes=moved(records.nodes),
        links=moved(records.links),
        demands=tuple(replace(demand, location=location) for demand in records.demands),
        geographic=records.geographic and not key.startswith("gabriel/"),  # random points in a square
        warnings=tuple(Problem(location, warning.message) for warning in records.warnings),
    )


def _file_of(key: str, location: SourceLocation) -> Path:
    package = importlib.util.find_spec("topohub")
    if package is None or package.origin is None:
        raise input_error(
            location, "`catalog` needs the topohub package; install it with `pip install topohub`"
        )
    folder = Path(package.origin).parent / "data"
    files = {file.relative_to(folder).with_suffix("").as_posix(): file for file in folder.rglob("*.json")}
    if key not in files:
        same_name = [known for known in sorted(files) if known.lower().endswith("/" + key.lower())]
        close = same_name[:3] or nearest(key, sorted(files))
        remedy = "did you mean " + " or ".join(f"'{match}'" for match in close) + "?"
        remedy = remedy if close else "use a name such as sndlib/germany50, topozoo/Abilene or gabriel/100/0"
        raise input_error(location, f"the catalog has no network '{key}'; {remedy}")
    return files[key]
