"""What an analysis may refer to."""

from collections.abc import Mapping
from dataclasses import dataclass

from netrel.case.reading.reader import Reader
from netrel.case.topology.groups import names_or_groups
from netrel.importers.yaml_tree import Value
from netrel.model.application import Application
from netrel.model.network import Network
from netrel.model.problems import CaseError, input_error, listing
from netrel.model.questions import Demand, TrafficClass


@dataclass(frozen=True)
class Scope:
    """The parts of a case that have been read before its analyses."""

    reader: Reader
    network: Network
    demands: Mapping[str, Demand | TrafficClass]
    applications: Mapping[str, Application]

    def nodes_named(self, value: Value) -> tuple[str, ...]:
        """A node, a group or a list of them, as the names of nodes."""
        return names_or_groups(value, self.network.nodes, "node", self.network.groups)

    def require_usable(self, *keys: str) -> None:
        """Raises CaseError for the bad values that an imported file has for these element keys."""
        if problems := [problem for key in keys for problem in self.network.unusable.get(key, ())]:
            raise CaseError(*problems)

    def require_capacities(self) -> None:
        """Raises CaseError if a link has no capacity."""
        links = [*self.network.links.values(), *self.network.candidates.values()]
        lacking = [link for link in links if link.capacity is None]
        if lacking:
            count = "a link has" if len(lacking) == 1 else f"{len(lacking)} links have"
            message = f"{count} no capacity ({listing(link.name for link in lacking)})"
            raise input_error(
                lacking[0].location, f"{message}; give each one, or set topology.defaults.link.capacity"
            )
