"""An analysis or a site as a service to forecast: what can matter to it, and its likeliest cuts."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from netrel import evaluators
from netrel.evaluators.common.answer import Answer, SiteAnswer, Structure
from netrel.evaluators.registry import evaluator_of
from netrel.insights.forecast.bundle_members import MemberStructureFunction, has_plain_members
from netrel.insights.forecast.next_period import NoForecast
from netrel.insights.forecast.outage_free import perfect_elements
from netrel.insights.history.service import Service, site_target
from netrel.insights.importance import unavailabilities
from netrel.model.case import Analysis, Case
from netrel.model.network import FailureData, Network
from netrel.model.problems import listing
from netrel.outages.pooling import LOGGED_SOURCES, pooled_network

MEMBER_STATES = 2000  # at effort 1; each mix of degraded bundles poses the question afresh
KNOWN_CUTS = 50  # taken from the answer's structure
NEGLIGIBLE = 0.01  # reduced capacity that adds less than this share to the unreliability is passed over

NOT_BY_STATE = "a state of the elements does not settle this outcome"


def whole_service(case: Case, analysis: Analysis, answer: Answer) -> Service:
    """The analysis's own question. Raises NoForecast where up and down states cannot describe it."""
    network = case.network
    if answer.is_down is None:
        raise NoForecast(NOT_BY_STATE)
    if bundles := _bundles_that_degrade(network, analysis, answer):
        return _by_members(network, analysis, bundles)
    if case.log and (perfect := perfect_elements(case)):
        # An engine leaves out what never fails, and with it whatever such an element backs up.
        network = pooled_network(network, case.log, perfect)
        if answer.events or answer.estimate.accuracy == "exact":
            asked = analysis.figure_only(keep_structure=True)
            asked = replace(asked, question=answer.worst_pair or asked.question)
            answer = replace(evaluators.answer(network, asked), is_down=answer.is_down)

    events = answer.events
    structure = events.structure if events else answer.structure
    _check_one_event_each(structure)
    figures = events.failure_data if events else network.failure_data
    is_down = events.is_down if events else answer.is_down
    assert is_down is not None
    names = [name for name, data in figures.items() if data.unavailability]
    cuts: list[frozenset[str]] = []
    if structure is not None:
        if answer.estimate.accuracy == "exact":
            names = _that_matter(names, structure, figures)
        if "cuts" not in evaluator_of(analysis).omits:
            cuts, _ = structure.cuts(unavailabilities(structure, figures), KNOWN_CUTS, analysis.effort)
    return Service(tuple(names), is_down, analysis.target, tuple(cuts), figures if events else None)


def site_service(name: str, site: SiteAnswer, analysis: Analysis) -> Service:
    """One of the `sites`, over the elements of its own part of the network."""
    figures, structure = site.network.failure_data, site.structure
    names = [name for name, data in figures.items() if data.unavailability or data.source in LOGGED_SOURCES]
    _check_one_event_each(structure)
    has_no_perfect = all(figures[name].unavailability for name in names)
    if structure is not None and site.estimate.accuracy == "exact" and has_no_perfect:
        names = _that_matter(names, structure, figures)
    return Service(tuple(names), site.is_down, site_target(name, site, analysis))


def _check_one_event_each(structure: Structure | None) -> None:
    if structure is not None and not structure.multilinear:
        raise NoForecast("each use of a risk cannot be simulated apart here; use 'shared_risks: together'")


def _that_matter(names: Sequence[str], structure: Structure, figures: Mapping[str, FailureData]) -> list[str]:
    """Leaves out what an exact structure shows to be irrelevant, so that it needs no repair time."""
    birnbaum = structure.sensitivity(unavailabilities(structure, figures)).birnbaum
    relevant = {name for name, own in zip(structure.elements, birnbaum, strict=True) if own}
    return [name for name in names if name in relevant or not figures[name].availability]


def _by_members(network: Network, analysis: Analysis, bundles: Sequence[str]) -> Service:
    is_down = MemberStructureFunction(network, analysis, bundles)
    figures = {
        name: data
        for name, data in network.failure_data.items()
        if name not in bundles and (data.unavailability or data.source in LOGGED_SOURCES)
    }
    figures |= is_down.members
    return Service(tuple(figures), is_down, analysis.target, (), figures, most_states=MEMBER_STATES)


def _bundles_that_degrade(network: Network, analysis: Analysis, answer: Answer) -> list[str]:
    """The links whose reduced capacity can fail the service. Only a bundle's members say for how long."""
    several = [name for name, link in network.links.items() if len(link.up_states) > 1]
    if not several or not evaluator_of(analysis).uses_capacity:
        return []
    two_state = {name: replace(network.elements[name], up_states=()) for name in several}
    simpler = replace(network, elements={**network.elements, **two_state})
    at_best, estimate = evaluators.answer(simpler, analysis.figure_only()).estimate, answer.estimate
    if math.isclose(at_best.unreliability, estimate.unreliability, rel_tol=NEGLIGIBLE):
        return []
    if unknown := [name for name in several if answer.events or not has_plain_members(network.links[name])]:
        raise NoForecast(
            f"reduced capacity on {listing(unknown, 5)} can fail this service, and it is not known how long "
            "that lasts; give each as 'members' with an 'mtbf' and an 'mttr'"
        )
    return several
