"""Follows cables through patch panels, from a device's port to the port at the far end.

A panel passes each front port to one rear port, and joins nothing else. A rear port may be a trunk, such as
an MPO connector, which carries several front ports by position. A cable export seldom says which front port
goes with which rear port, so they are matched by name: `Front 7` with `Rear 7`.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from netrel.importers.graphs.builder import MAX_ELEMENTS, too_large
from netrel.importers.graphs.netbox_cables import Cable, Termination
from netrel.importers.graphs.ports import is_interface
from netrel.model.problems import SourceLocation

MAX_PATH_CABLES = 64  # far more than any real path has; it ends a loop

_FACE = re.compile(r"(?<![a-z])(front|rear|back)(?:[ _-]?port)?(?![a-z])")
_FACE_LETTER = re.compile(r"^([fr])p?(?=[ _-]?[0-9])|(?<=[0-9])[ _-]?([fr])$")
_PANEL_NAME = re.compile(r"patch|panel|cassette|(?<![a-z])(?:pp|odf|fdp|fpp)[a-d]?(?![a-z])")
_TRUNK = re.compile(r"mpo|mtp|trunk|common|(?<![a-z])(?:line|com)(?![a-z])")

# One termination: the index of its cable, its side, and its place on that side.
Place = tuple[int, int, int]


@dataclass(frozen=True)
class Hop:
    """One cable of a path, with the terminations at which the path enters and leaves it."""

    cable: int
    start: Termination
    end: Termination


class Panels:
    """The patch panels among the cables' ends. Devices must already have names of their own."""

    def __init__(self, cables: Sequence[Cable], location: SourceLocation) -> None:
        self.cables = cables
        self.location = location
        self.faces: dict[Place, str] = {}  # front, rear, or empty where a panel's port does not say
        self.matched_by_name: dict[str, int] = {}  # panels, each with a line
        self._through: dict[Place, list[Place]] = defaultdict(list)
        self._positions: dict[Place, str] = {}  # of the front ports of trunks
        self._steps = 0
        by_device: dict[str, list[Place]] = defaultdict(list)
        for place in self._places():
            by_device[self._at(place).device].append(place)
        for device, places in by_device.items():
            faces = self._faces(device, places)
            self.faces |= faces
            self._match(device, faces)

    def paths(self, usable: Sequence[bool]) -> list[list[Hop]]:
        """Each path between two devices, once, over the cables that are usable."""
        found: dict[frozenset[tuple[int, str]], list[Hop]] = {}
        for place in self._places():
            if place not in self.faces:
                for path in self._follow(place, [], (), usable):
                    # The two fibres of a duplex cable are one path.
                    ends = (path[0].cable, path[0].start.device), (path[-1].cable, path[-1].end.device)
                    found.setdefault(frozenset(ends), path)
        return list(found.values())

    def _places(self) -> Iterator[Place]:
        for index, cable in enumerate(self.cables):
            for side, ends in enumerate(cable.sides):
                yield from ((index, side, place) for place in range(len(ends)))

    def _at(self, place: Place) -> Termination:
        return self.cables[place[0]].sides[place[1]][place[2]]

    def _faces(self, device: str, places: list[Place]) -> dict[Place, str]:
        """The device's front and rear ports. An export with no types shows them only by their names."""
        ends = [self._at(place) for place in places]
        if any(end.kind for end in ends):
            kinds = ((place, end.kind) for place, end in zip(places, ends, strict=True))
            return {
                place: face for place, kind in kinds for face in ("front", "rear") if f"{face}port" in kind
            }
        faces = [_face(end.port, _FACE) for end in ends]
        if is_a_panel(device, (end.port for end in ends)):
            faces = [face or _face(end.port, _FACE_LETTER) for face, end in zip(faces, ends, strict=True)]
            return dict(zip(places, faces, strict=True))
        return dict(zip(places, faces, strict=True)) if all(faces) else {}

    def _match(self, device: str, faces: dict[Place, str]) -> None:
        rears = {self._at(place).port: place for place, face in faces.items() if face == "rear"}
        channels: dict[str, list[Place]] = defaultdict(list)
        trunks = []
        for place, face in faces.items():
            end = self._at(place)
            if end.rear_port:
                if end.rear_port in rears:
                    self._join(place, rears[end.rear_port], end.position or "1")
            elif face != "front" and self._is_trunk(place):
                trunks.append(place)
            else:
                channels[_channel(end.port)].append(place)
        for channel, places in channels.items():
            if len(places) == 2 and (faces[places[0]] != faces[places[1]] or not faces[places[0]]):
                self._join(places[0], places[1], None)
            elif len(places) == len(trunks) == 1 and faces[places[0]] != "rear":
                self._join(places[0], trunks[0], channel)
            else:
                continue
            self.matched_by_name.setdefault(device, self.cables[places[0][0]].line)

    def _is_trunk(self, place: Place) -> bool:
        port = self._at(place).port.lower()
        return bool(_TRUNK.search(port)) or not _channel(port)

    def _join(self, front: Place, rear: Place, position: str | None) -> None:
        self._through[front].append(rear)
        self._through[rear].append(front)
        if position is not None:
            self._positions[front] = position

    def _follow(
        self, start: Place, path: list[Hop], positions: tuple[str, ...], usable: Sequence[bool]
    ) -> Iterator[list[Hop]]:
        """The paths that go on along the cable at `start`. `positions` is a stack, one for each trunk."""
        index, side, place = start
        if not usable[index] or len(path) == MAX_PATH_CABLES:
            return
        near, far = self.cables[index].sides[side], self.cables[index].sides[1 - side]
        for other in [place] if len(near) == len(far) else range(len(far)):
            self._steps += 1
            if self._steps > 10 * MAX_ELEMENTS:  # each link is traced from both ends, with room to spare
                raise too_large(self.location)
            end = (index, 1 - side, other)
            longer = [*path, Hop(index, near[place], far[other])]
            if end not in self.faces:
                yield longer
            for onward in self._through.get(end, ()):
                if end in self._positions:
                    yield from self._follow(onward, longer, (*positions, self._positions[end]), usable)
                elif onward not in self._positions or not positions:
                    yield from self._follow(onward, longer, positions, usable)
                elif self._positions[onward] == positions[-1]:
                    yield from self._follow(onward, longer, positions[:-1], usable)


def is_a_panel(device: str, ports: Iterable[str]) -> bool:
    """Whether a device is named as a patch panel is, and has no port such as Gi0/1."""
    return _PANEL_NAME.search(device.lower()) is not None and not any(map(is_interface, ports))


def _face(port: str, pattern: re.Pattern[str]) -> str:
    match = pattern.search(port.lower())
    if match is None:
        return ""
    return "front" if next(filter(None, match.groups())).startswith("f") else "rear"


def _channel(port: str) -> str:
    """What a front port's name shares with its rear port's: `Front Port 07` and `R7` both give 7."""
    rest = _FACE_LETTER.sub("", _FACE.sub(" ", port.lower()).strip())
    words = re.findall(r"[0-9]+|[^\W\d_]+", rest)
    return " ".join(
        word.lstrip("0") or "0" for word in words if word.isdigit() or (len(word) == 1 and word != "p")
    )
