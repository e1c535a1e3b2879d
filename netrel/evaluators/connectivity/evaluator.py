"""`connectivity`: are the terminals up and joined to each other, or to a working server?"""

from dataclasses import replace
from functools import partial

from netrel.evaluators.common.answer import Answer
from netrel.evaluators.connectivity.own_traffic import own_traffic_only
from netrel.evaluators.connectivity.reachability import reachability
from netrel.evaluators.connectivity.relaying import relay_assumptions
from netrel.model.case import Analysis
from netrel.model.network import Network
from netrel.model.questions import ConnectivityQuestion
from netrel.model.results.analysis import Settings


def evaluate(network: Network, analysis: Analysis) -> Answer:
    """Answers a question with `terminals`, `sites` or `pairs`."""
    question = analysis.question
    assert isinstance(question, ConnectivityQuestion)
    if question.sites:
        from netrel.evaluators.connectivity.sites import evaluate_sites

        worst = evaluate_sites(network, analysis, question)
        relaying = relay_assumptions(network, question.sites, question.servers)
        return replace(worst, assumptions=(*worst.assumptions, *relaying))
    if question.pairs:
        from netrel.evaluators.connectivity.pairs import evaluate_pairs

        return evaluate_pairs(network, analysis, question.pairs)
    answer = reachability(network, analysis, question.terminals, question.servers, question.at_least)
    settings: Settings = {"terminals": list(question.terminals)}
    if question.servers:
        settings["any_of"] = list(question.servers)
    if question.at_least > 1:
        settings["at_least"] = question.at_least
    if question.servers and analysis.explain:
        with_server_at = {
            node: replace(question, servers=(*question.servers, node))
            for node in network.nodes
            if node not in question.servers
        }
        answer = replace(answer, with_server_at=with_server_at)
    relaying = relay_assumptions(network, question.terminals, question.servers) if question.servers else ()
    return replace(
        answer,
        settings=settings,
        assumptions=(*answer.assumptions, *relaying),
        own_traffic_only=partial(own_traffic_only, network, question),
    )
