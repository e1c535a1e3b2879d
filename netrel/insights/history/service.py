"""A service as replay and forecast see it: the elements that matter to it, and its structure function."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from netrel.evaluators.common.answer import SiteAnswer, StructureFunction
from netrel.model.case import Analysis
from netrel.model.network import FailureData


@dataclass(frozen=True)
class Service:
    """A whole analysis, or one of its sites."""

    elements: tuple[str, ...]  # all that can matter, including those that have never failed
    is_down: StructureFunction
    target: Fraction | None = None
    cuts: tuple[frozenset[str], ...] = ()  # any likely minimal cuts that are already known
    # The figures of names in `elements` that are no element of the network, such as the port of a ring.
    own_events: Mapping[str, FailureData] | None = None
    most_states: int | None = None  # to judge at effort 1, where `is_down` is slower than its evaluator's


def site_target(name: str, site: SiteAnswer, analysis: Analysis) -> Fraction | None:
    """A site's own target comes before its analysis's."""
    own = site.network.elements[name].target
    return analysis.target if own is None else own
