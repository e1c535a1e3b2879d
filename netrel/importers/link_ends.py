"""The two columns that name a link's ends, in an edge list or an outage log."""

from netrel.importers.headings import heading, synonyms

_SIDES = (
    "from/to source/target source/destination source/dest source/sink src/dst src/dest origin/destination "
    "a/z a/b 1/2 local/remote local/neighbor local/neighbour local/peer /neighbor /neighbour /peer /remote "
    "u/v tail/head start/end left/right von/nach quelle/ziel"
)
# The empty one is a side by itself, as in "from".
_END_NOUNS = synonyms(
    "node, device, router, switch, host, hostname, , end, endpoint, side, site, pop, city, location, "
    "name, id, node id, end site, end device, standort, knoten, node name, device name, switch name"
)
# Each pair of headers that can name a link's ends, best first: "Device A" and "Device B", "from" and "to"...
_END_PAIRS = [
    pair
    for noun in _END_NOUNS
    for a, b in (sides.split("/") for sides in _SIDES.split())
    for pair in ((a + noun, b + noun), (noun + a, noun + b), (a + noun, b), (noun + a, b))
    if all(pair) and not any(map(str.isdigit, pair))
]


def end_columns(header: list[str]) -> tuple[int, int] | None:
    """The indices of the best pair of columns for a link's ends, if the header has one."""
    keys = {heading(cell).key: index for index, cell in reversed(list(enumerate(header)))}
    return next(((keys[a], keys[b]) for a, b in _END_PAIRS if a in keys and b in keys), None)
