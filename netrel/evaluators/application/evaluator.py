"""`application`: each request and response is a walk over the topology, and any step of it can fail."""

from collections.abc import Sequence

import numpy as np

from netrel.engines.arrays import Floats, Indices
from netrel.engines.markov import MAX_STEPS, too_long
from netrel.evaluators.application.k_of_n import ExpandedStructure, Expansion, with_combined_risks
from netrel.evaluators.application.markov_model import Layout, describe, lay_out
from netrel.evaluators.application.structure import ApplicationStructure, either
from netrel.evaluators.common.answer import Answer
from netrel.model.application import Application
from netrel.model.case import Analysis
from netrel.model.estimate import Estimate
from netrel.model.network import Network
from netrel.model.problems import input_error
from netrel.model.questions import ApplicationQuestion
from netrel.model.results.application import ApplicationResult, RankedElement

RANKED = 10  # elements for each application
MAX_DESCRIBED = 50  # applications whose flows are listed in the result
MAX_DESCRIBED_HOPS = 1000


def evaluate(network: Network, analysis: Analysis) -> Answer:
    """Each application's figure, and their weighted mean as the answer's own."""
    assert isinstance(analysis.question, ApplicationQuestion)
    applications = analysis.question.applications
    modelled, combined = with_combined_risks(network)
    layout = lay_out(modelled, applications)
    expansion = Expansion(network, combined, layout.elements)
    real_down = np.array([network.failure_data[name].unavailability for name in expansion.elements])
    down = expansion.modelled(real_down[:, None])[:, 0]
    structure = ApplicationStructure(layout, down, analysis.effort)
    walks = structure.walks(down)
    if not walks.surely_short() and len(endless := too_long(layout.chains)):
        message = f"this flow can go round its loops for over {MAX_STEPS:,.0f} hops, so it never completes"
        raise input_error(
            layout.flows[endless[0]].location, f"{message}; raise the share that is served or leaves them"
        )
    success = np.where(walks.failure < 0.5, 1 - walks.failure, walks.success)  # from the one with more digits
    request, response = success[layout.requests], success[layout.responses]
    failure = either(walks.failure[layout.requests], walks.failure[layout.responses])
    entries: list[ApplicationResult] = [
        {
            "request": float(request[number]),
            "response": float(response[number]),
            "reliability": float(request[number] * response[number]),
            "unreliability": float(failure[number]),
            "weight": float(layout.weights[number]),
            "mirrored": application.response is None,
        }
        for number, application in enumerate(applications)
    ]
    if analysis.explain:
        _add_flows(entries, applications, layout)
        by_application = structure.birnbaum_by_application(walks, structure.effects(walks, down))
        derivatives = expansion.derivatives(real_down)
        for entry, (rows, birnbaum) in zip(entries, by_application, strict=True):
            real = expansion.real_birnbaum(rows, birnbaum, derivatives)
            entry["ranking"] = _ranking(expansion.elements, *real, real_down, entry["unreliability"])
    names = [application.name for application in applications]
    by_name = dict(zip(names, entries, strict=True))
    return Answer(
        question="a request and its response both succeed, weighted over the applications",
        method="markov",
        estimate=Estimate.from_masses(
            (layout.weights * request * response).sum(), (layout.weights * failure).sum()
        ),
        structure=ExpandedStructure(structure, expansion) if expansion.groups else structure,
        is_down=None,
        settings={"applications": names},
        details={"applications": by_name},
        extra_figures={
            "applications": {name: {"reliability": entry["reliability"]} for name, entry in by_name.items()}
        },
        assumptions=_assumptions(layout),
    )


def _add_flows(
    entries: list[ApplicationResult], applications: tuple[Application, ...], layout: Layout
) -> None:
    hops = np.diff(layout.chains.arc_offsets)
    for rank, number in enumerate(np.argsort(-layout.weights, kind="stable")):
        request, mirrored = layout.requests[number], applications[number].response is None
        response = request if mirrored else layout.responses[number]
        if rank >= MAX_DESCRIBED:
            entries[number]["flows_omitted"] = f"only the {MAX_DESCRIBED} heaviest applications are drawn"
        elif max(hops[request], hops[response]) > MAX_DESCRIBED_HOPS:
            entries[number]["flows_omitted"] = f"a flow of over {MAX_DESCRIBED_HOPS:,} hops is not drawn"
        else:
            entries[number]["flows"] = {
                "request": describe(layout, request, mirrored=False),
                "response": describe(layout, response, mirrored),
            }


def _ranking(
    names: Sequence[str], elements: Indices, birnbaum: Floats, down: Floats, failure: float
) -> list[RankedElement]:
    """The elements that can fail, by their share of one application's failures."""
    can_fail = down[elements] > 0
    elements, birnbaum = elements[can_fail], birnbaum[can_fail]
    criticality = birnbaum * down[elements] / (failure or 1.0)
    return [
        {
            "element": names[elements[place]],
            "birnbaum": float(birnbaum[place]),
            "criticality": float(criticality[place]),
        }
        for place in np.argsort(-criticality.round(12), kind="stable")[:RANKED]
    ]


def _assumptions(layout: Layout) -> tuple[str, ...]:
    assumptions = [
        "Every traversal is an independent trial, so hardware that both the request and the response use "
        "counts twice. For hardware that stays down through a whole exchange, this overstates failure.",
        "Traffic keeps to its shares and does not reroute around a failure, so a second path or a parallel "
        "link spreads the risk and does not remove it.",
    ]
    if layout.members.nnz > len(layout.elements):  # some gate has more than itself
        assumptions.append("A risk counts afresh at each node and link that it lies under.")
    if any(flow.derived for flow in layout.flows):
        assumptions.append("Derived hops take the fewest hops, split evenly among the next nodes.")
    return tuple(assumptions)
