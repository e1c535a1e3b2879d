"""The `maintenance` section: planned work, with what it takes out and for how long."""

from netrel.case.reading.reader import parsed
from netrel.case.topology.groups import names_or_groups
from netrel.importers.quantities import parse_duration
from netrel.importers.yaml_tree import Value
from netrel.model.case import MaintenanceWindow
from netrel.model.network import HOURS_PER_YEAR, Network
from netrel.model.problems import input_error

MAX_WINDOW_SECONDS = HOURS_PER_YEAR * 3600


def read_window(name: str, value: Value, network: Network) -> MaintenanceWindow:
    """One entry of `maintenance`."""
    out = names_or_groups(value["out"], network.elements, "element", network.groups)
    seconds = parsed(parse_duration, value["duration"])
    if not 0 < seconds <= MAX_WINDOW_SECONDS:
        message = "planned work lasts more than 0 and at most 1 y"
        raise input_error(value["duration"].location, f"{message}; give a duration such as 4 h")
    title = value["title"].text if "title" in value.entries else None
    return MaintenanceWindow(name, out, float(seconds), title, value.head)
