"""The fields that a `connectivity` analysis adds."""

from typing import TypedDict

from netrel.model.results.figures import Figure

_PairEnds = TypedDict("_PairEnds", {"from": str, "to": str})


class PairFigure(_PairEnds, Figure):
    pass


class ConnectivitySettings(TypedDict, total=False):
    terminals: list[str]
    any_of: list[str]
    at_least: int
    pair_count: int


class ConnectivityDetails(TypedDict, total=False):
    pairs: dict[str, dict[str, Figure]]  # from, then to
    worst_pairs: list[PairFigure]
