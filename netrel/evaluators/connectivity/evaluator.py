"""`connectivity`: are the terminals up and joined to each other, or to a working server?"""

from dataclasses import replace

from netrel.evaluators.common.answer import Answer
from netrel.evaluators.connectivity.pairs import evaluate_pairs
from netrel.evaluators.connectivity.reachability import reachability
from netrel.model.case import Analysis
from netrel.model.network import Network
from netrel.model.problems import input_error
from netrel.model.questions import ConnectivityQuestion
from netrel.model.results.analysis import Settings


def evaluate(network: Network, analysis: Analysis) -> Answer:
    """Answers a question with `terminals`, `any_of` or `pairs`."""
    question = analysis.question
    assert isinstance(question, ConnectivityQuestion)
    if question.sites:
        raise input_error(analysis.location, "'sites' cannot be evaluated yet; use 'terminals' for each site")
    if question.pairs:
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
    return replace(answer, settings=settings)
