"""What an analysis may refer to."""

from collections.abc import Mapping
from dataclasses import dataclass

from netrel.case.reading.reader import Reader
from netrel.model.application import Application
from netrel.model.network import Network
from netrel.model.problems import input_error, listing
from netrel.model.questions import Demand, TrafficClass


@dataclass(frozen=True)
class Scope:
    reader: Reader
    network: Network
    demands: Mapping[str, Demand | TrafficClass]
    applications: Mapping[str, Application]

    def require_capacities(self) -> None:
        lacking = [link for link in self.network.links.values() if link.capacity is None]
        if lacking:
            count = "a link has" if len(lacking) == 1 else f"{len(lacking)} links have"
            message = f"{count} no capacity ({listing(link.name for link in lacking)})"
            raise input_error(
                lacking[0].location, f"{message}; give each one, or set topology.defaults.link.capacity"
            )
