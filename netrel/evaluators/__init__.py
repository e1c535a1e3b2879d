"""A module or a package for each `evaluator:`. Each poses its question to an engine and gives an Answer."""

from importlib import import_module

from netrel.evaluators.common.answer import Answer
from netrel.model.case import Analysis
from netrel.model.network import Network


def answer(network: Network, analysis: Analysis) -> Answer:
    # Imported by name, so that a run pays only for the libraries of the evaluators that it uses.
    module = import_module(f"{__name__}.{analysis.evaluator.replace('-', '_')}")
    found: Answer = module.evaluate(network, analysis)
    return found
