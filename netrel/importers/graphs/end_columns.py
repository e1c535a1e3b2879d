"""The columns of an edge list that describe one end of a link: its device, port, site, role or users."""

from collections.abc import Sequence

from netrel.importers.headings import find_column, heading, synonyms
from netrel.importers.link_ends import end_columns

_SIDES = (
    synonyms(
        "local, source, src, from, a, 1, a end, side a, a side, origin, near, near end, left, von, quelle"
    ),
    synonyms(
        "remote, neighbor, neighbour, nbr, peer, target, destination, dst, dest, to, b, z, 2, z end, b end, "
        "side b, side z, b side, z side, far, far end, right, nach, ziel"
    ),
)
_DEVICES = synonyms(", device, node, switch, router, host")
_PORTS = synonyms(
    "port, interface, intf, intrfce, int, if, iface, port name, interface name, if name, port id, port info"
)
_POLLED = synonyms(
    "local device, local host, local hostname, hostname, device name, device, switch, router, host"
)
_SEEN = synonyms(
    "neighbor name, neighbour name, neighbor, neighbour, neighbor device, neighbour device, neighbor id, "
    "neighbor hostname, neighbor system name, remote system name, remote sysname, remote hostname, "
    "remote host, "
    "remote device, remote name, destination host, peer name, peer device, system name, device id"
)
_NEIGHBOUR_WORDS = ("neighbor", "neighbour", "remote", "peer", "deviceid", "systemname")

Pair = tuple[int | None, int | None]


def link_end_columns(header: list[str]) -> tuple[int, int] | None:
    """The columns that name a link's two ends, also where a neighbour table heads them unlike each other."""
    if ends := end_columns(header):
        return ends
    polled, seen = find_column(header, _POLLED), find_column(header, _SEEN)
    if polled is None or seen is None or port_columns(header, (polled, seen))[0] is None:
        return None
    return polled, seen


def is_neighbour_table(header: Sequence[str], ends: tuple[int, int]) -> bool:
    """Whether the second end is headed as what the first one sees."""
    return any(word in heading(header[ends[1]]).key for word in _NEIGHBOUR_WORDS)


def side_columns(header: Sequence[str], ends: tuple[int, int], nouns: Sequence[str]) -> Pair:
    """The column for each end with one of these nouns, as in `Site A` and `Site B`, or `from_role`."""
    others = ["" if index in ends else name for index, name in enumerate(header)]

    def column(sides: tuple[str, ...], end: int) -> int | None:
        names = (
            name
            for noun in nouns
            for side in (*sides, heading(header[end]).key)
            for device in _DEVICES
            for name in (side + device + noun, device + noun + side, device + side + noun)
        )
        return find_column(others, names)

    return column(_SIDES[0], ends[0]), column(_SIDES[1], ends[1])


def port_columns(header: Sequence[str], ends: tuple[int, int]) -> Pair:
    """The column of each end's port. One that is headed only `Port` belongs to the end before it."""
    near, far = side_columns(header, ends, _PORTS)
    for index, name in enumerate(header):
        if heading(name).key in _PORTS and index not in (near, far):
            follows_second = ends[0] < ends[1] < index or ends[1] < index < ends[0]
            if far is None and (
                near is not None or (follows_second and not is_neighbour_table(header, ends))
            ):
                far = index
            elif near is None:
                near = index
    return near, far
