"""What the words in a log's state column mean."""

import re
from collections.abc import Collection, Iterable, Mapping
from enum import Enum

from netrel.importers.headings import heading, squeezed
from netrel.importers.logs.ignoring import value_matcher


class Meaning(Enum):
    """What a state word says. The value is how that is told to the user."""

    DOWN = "down"
    UP = "up"
    UNOBSERVED = "not observed"
    DEGRADED = "degraded"  # it works, though poorly
    SCHEDULED = "scheduled down time"
    # The stage of an alert or a ticket. As events they are down and up; a period with either is an outage.
    OPENED = "opened"
    CLOSED = "closed"
    STILL_OPEN = "still open"  # a later stage, such as acknowledged, which may come any number of times
    TICKET = "a ticket's status"  # as an event it could mean anything
    STARTED = "monitoring started"
    OTHER = "not about a state"  # such as a comment in a monitor's log
    UNKNOWN = "not understood"


def meanings(**words: str) -> dict[str, Meaning]:
    """A vocabulary from arguments such as down="down failed". The words are in lower case, without spaces."""
    return {word: Meaning[name.upper()] for name, listed in words.items() for word in listed.split()}


_WORDS = meanings(
    down=(
        "down dn problem fail failed failure failing fault faulty offline unreachable unreach unavailable "
        "outage critical crit alarm alarming alerting firing lowerlayerdown admindown administrativelydown "
        "disconnected lost hdown notconnect notconnected notresponding notreachable notavailable notok nok "
        "notoperational inoperative outofservice oos errdisabled dead unhealthy timeout timedout los "
        "lossofsignal nocarrier majoroutage downacknowledged downpartial ausfall ausgefallen gestort storung "
        "nichterreichbar horsservice panne caido"
    ),
    up=(
        "up ok okay online reachable available normal operational connected healthy alive responding "
        "inservice uptime good passing passed success erreichbar verfugbar enservice"
    ),
    unobserved=(
        "paused pause unknown unkn pending nodata unmonitored notmonitored unmanaged suspended unobserved "
        "notobserved insufficientdata undetermined indeterminate ooservice oonotif pausiert unbekannt"
    ),
    degraded=(
        "warning warn degraded degradation degradedperformance unusual slow impaired unconfirmeddown warnung"
    ),
    scheduled=(
        "maintenance inmaintenance undermaintenance maint downtime indowntime scheduleddowntime scheduled "
        "planned plannedmaintenance scheduledmaintenance plannedoutage wartung"
    ),
    opened="raised raise triggered trigger fired start started opened open",
    closed=(
        "resolved resolve recovered recovery restored repaired clear cleared end ended closed fixed "
        "autoresolved solved gelost behoben geschlossen resolu resuelto resolvido 已解决 解決済 решено"
    ),
    still_open="acknowledged acknowledge ack escalated investigating identified ongoing unresolved",
    ticket=(
        "new active assigned inprogress workinprogress onhold monitoring postmortem done complete completed "
        "closedcomplete todo reopened suppressed offen erledigt"
    ),
    started="resumed resuming unpaused",
)
# Words that say what the state is of, and so can be dropped: "Link Down", "node_up", "FAULT_CLEARED".
_THINGS = frozenset(
    [
        "link",
        "host",
        "node",
        "interface",
        "if",
        "port",
        "device",
        "service",
        "circuit",
        "line",
        "tunnel",
        "monitor",
        "check",
        "sensor",
        "oper",
        "status",
        "state",
        "is",
        "was",
        "went",
        "came",
        "has",
        "changed",
        "to",
        "now",
        "again",
        "back",
        "hard",
    ]
)
_TROUBLES = frozenset(
    ["fault", "outage", "alarm", "alert", "problem", "incident", "failure", "downtime", "down", "event"]
)
_PHASES = meanings(
    opened="begin began begun set on created detected", closed="stop stopped off over finished"
)
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[^\W_]+")
_ONE_WORD = re.compile(r"(?:link|host|node|interface|if|port)(up|down)")
# Grafana gives the reason in brackets: "Alerting (NoData)" says nothing about the link.
_NOT_MEASURED = ("nodata", "error", "paused")
_OF_THE_CASE = {"down": Meaning.DOWN, "up": Meaning.UP, "unobserved": Meaning.UNOBSERVED}


class StateWords:
    """The case's `states` come first, then the exporting tool's own words or codes, then the common words."""

    def __init__(
        self, given: Mapping[str, Collection[str]], own: Mapping[str, Meaning] | None = None
    ) -> None:
        self._given = [(value_matcher(words, {}), _OF_THE_CASE[state]) for state, words in given.items()]
        self._own = own or {}

    def given(self, word: str) -> Meaning | None:
        """What the case says that the word means."""
        return next((meaning for matches, meaning in self._given if matches(word)), None)

    def meaning(self, word: str) -> Meaning:
        """What one cell of the state column means."""
        word = word.removesuffix(".0")  # as pandas writes a code
        key = word if word.startswith("-") else squeezed(word)
        return self.given(word) or self._own.get(key) or _common_meaning(word)

    def meanings_of(self, words: Iterable[str]) -> set[Meaning]:
        """The meanings that occur among these cells."""
        return set(map(self.meaning, set(words)))


def states_remedy(words: Collection[str]) -> str:
    """How to tell netrel what these words mean."""
    example = next(iter(words))[:40]
    return (
        f"list each under `outages.states` as down, up or unobserved, as in `states: {{up: ['{example}']}}`"
    )


def _common_meaning(word: str) -> Meaning:
    title = heading(word)
    if word.startswith("-"):
        return Meaning.UNKNOWN
    if squeezed(title.unit) in _NOT_MEASURED or title.stem.startswith("paused"):
        return Meaning.UNOBSERVED
    if squeezed(title.unit) in ("soft", "unconfirmed") and _WORDS.get(title.stem) is Meaning.DOWN:
        return Meaning.OTHER
    if meaning := _WORDS.get(title.key) or _WORDS.get(title.stem):
        return meaning
    if joined := _ONE_WORD.fullmatch(title.stem):
        return _WORDS[joined[1]]
    parts = [part.lower() for part in _WORD.findall(word.partition("(")[0][:100])]
    rest = [part for part in parts if part not in _THINGS]
    meaning = _WORDS.get("".join(rest), Meaning.UNKNOWN)
    if meaning is Meaning.OPENED or (meaning is Meaning.CLOSED and rest[0].startswith(("end", "clos"))):
        # "Service started" and "port closed" are not the start and the end of an outage.
        return Meaning.STARTED if parts[0] == "monitor" and "start" in rest[0] else Meaning.UNKNOWN
    if meaning is Meaning.UNKNOWN and len(rest) > 1 and set(rest[:-1]) <= _TROUBLES:
        phase = _PHASES.get(rest[-1]) or _WORDS.get(rest[-1], Meaning.UNKNOWN)
        return phase if phase in (Meaning.OPENED, Meaning.CLOSED, Meaning.STILL_OPEN) else Meaning.UNKNOWN
    return meaning
