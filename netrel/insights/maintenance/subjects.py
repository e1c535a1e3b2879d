"""Splits an analysis into the questions that are judged apart, and builds the Service of each."""

from collections.abc import Hashable, Set
from dataclasses import dataclass, replace
from typing import assert_never

from netrel.evaluators.common.basic_events import BasicEventIndex
from netrel.evaluators.connectivity.site_networks import site_networks
from netrel.insights.maintenance import graph_services
from netrel.insights.maintenance.planned_loss import without_ends
from netrel.insights.maintenance.service import Service, with_every_capacity
from netrel.model.case import Analysis
from netrel.model.network import Network
from netrel.model.questions import (
    ApplicationQuestion,
    CapacityQuestion,
    ConnectivityQuestion,
    Question,
    RingQuestion,
    RoutingQuestion,
    SurvivabilityQuestion,
)


@dataclass(frozen=True)
class Subject:
    """A question, with only as much of the network as can matter to it."""

    network: Network
    question: Question
    independent_risks: bool
    shape: Hashable = None  # equal for subjects that differ only in names and rates, element by element

    def service(self) -> Service:
        """The question's structure function. An application has none."""
        question, network = self.question, self.network
        assert not isinstance(question, ApplicationQuestion)
        if not isinstance(question, ConnectivityQuestion | RingQuestion):
            network = with_every_capacity(network)
        events = BasicEventIndex(network, self.independent_risks, everything=True)
        match question:
            case ConnectivityQuestion() if question.pairs:
                return graph_services.PairService(events, question.pairs)
            case ConnectivityQuestion() if question.servers:
                return graph_services.ServerService(events, question)
            case ConnectivityQuestion():
                return graph_services.TerminalService(events, question.terminals)
            case CapacityQuestion():
                return graph_services.DemandService(events, question.demand)
            case RingQuestion():
                return graph_services.RingService(events, question)
            case RoutingQuestion():
                from netrel.insights.maintenance.traffic_services import RoutingService

                return RoutingService(network, question, self.independent_risks)
            case SurvivabilityQuestion():
                from netrel.insights.maintenance.traffic_services import SurvivabilityService

                return SurvivabilityService(network, question, self.independent_risks)
            case _:
                assert_never(question)

    def without_ends(self, ends: Set[str]) -> "Subject | None":
        """What is left when these are a planned loss. None if nothing is."""
        question = without_ends(self.question, ends)
        return replace(self, question=question) if question else None

    def service_without(self, ends: Set[str], whole: Service) -> Service | None:
        """The Service of what is left, given this subject's own."""
        if isinstance(self.question, RoutingQuestion):
            from netrel.insights.maintenance.traffic_services import RoutingService

            assert isinstance(whole, RoutingService)
            return whole.without_ends(ends)  # far quicker than reading a full matrix again
        left = self.without_ends(ends)
        return left.service() if left else None


def subjects(network: Network, analysis: Analysis) -> list[Subject]:
    """One for most analyses. With `sites`, one for each non-transit site, and one for all the others."""
    question, independent = analysis.question, analysis.independent_risks
    if not (isinstance(question, ConnectivityQuestion) and question.sites):
        return [Subject(network, question, independent)]
    sites = site_networks(network, question.sites, question.servers)
    found = [
        Subject(site.network, replace(question, sites=(site.site,)), independent, site.shape)
        for site in sites
        if site.own
    ]
    if core := [site for site in sites if not site.own]:
        in_core = replace(question, sites=tuple(site.site for site in core))
        found.append(Subject(core[0].network, in_core, independent))
    return found
