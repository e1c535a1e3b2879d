"""`connectivity`: are the terminals up and joined to each other, or to a working server?"""

from dataclasses import replace

from netrel.evaluators.common.answer import Answer
from netrel.evaluators.connectivity.pairs import evaluate_pairs
from netrel.evaluators.connectivity.reachability import joined
from netrel.model.case import Analysis
from netrel.model.network import Network
from netrel.model.questions import ConnectivityQuestion
from netrel.model.result import Json


def evaluate(network: Network, analysis: Analysis) -> Answer:
    question = analysis.question
    assert isinstance(question, ConnectivityQuestion)
    if question.pairs:
        return evaluate_pairs(network, analysis, question.pairs)
    answer = joined(network, analysis, question.terminals, question.servers)
    settings: Json = {"terminals": list(question.terminals)}
    if question.servers:
        settings["any_of"] = list(question.servers)
    return replace(answer, details={"settings": settings} | answer.details)
