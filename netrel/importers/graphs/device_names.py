"""Telling devices apart by name: one device under several spellings, or several devices under one name."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable

from netrel.importers.graphs.builder import TopologyBuilder
from netrel.importers.headings import folded


def usual_spellings(
    names: Iterable[tuple[int, str]], builder: TopologyBuilder, fold: Callable[[str], str] = folded
) -> dict[str, str]:
    """The commonest spelling of each name, by its folded form, so that a stray capital splits no node."""
    counts: Counter[str] = Counter()
    lines: dict[str, int] = {}
    for line, name in names:
        name = " ".join(name.split())
        counts[name] += 1
        lines.setdefault(name, line)
    spelling: dict[str, str] = {}
    for name, _ in counts.most_common():
        if (usual := spelling.setdefault(fold(name), name)) != name:
            message = "{}; if it is another, rename it"
            builder.note(lines[name], message, f"'{name}' is read as the node '{usual}'")
    return spelling


def names_by_site(
    devices: Iterable[tuple[int, str, str]], builder: TopologyBuilder
) -> dict[tuple[str, str], str]:
    """A node's name for each device and site. A name that is used at several sites becomes `name#site`.

    `devices` holds a line, a name and a site, which may be empty.
    """
    sites: dict[str, dict[str, tuple[int, str]]] = defaultdict(dict)
    pairs = set()
    for line, name, site in devices:
        pairs.add((name, site))
        if site:
            sites[name].setdefault(folded(site), (line, site))
    names = {}
    for name, site in sorted(pairs):
        names[name, site] = name
        if len(sites[name]) > 1:
            line, usual = sites[name].get(folded(site), (min(sites[name].values())[0], "unknown"))
            names[name, site] = f"{name}#{usual}"
            builder.note(line, "devices that share a name are read as separate nodes ({})", names[name, site])
    return names
