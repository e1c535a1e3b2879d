"""What connectivity and capacity share: the choice between sweeping and sampling a graph."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from netrel.engines.cut_tables import MAX_FRONTIER
from netrel.engines.diagram import Diagram
from netrel.engines.graph import Graph
from netrel.engines.sampled_model import SampledModel
from netrel.engines.sampling import sample
from netrel.engines.widening import solve
from netrel.evaluators.interface import Answer
from netrel.evaluators.structure import ModelStructure, separate_trials
from netrel.evaluators.trials import ElementOracle, TrialBook, graph_is_down
from netrel.model.case import Analysis
from netrel.model.estimate import Estimate
from netrel.model.network import Network
from netrel.model.problems import refusal

SAMPLE_PAST_GAP = 0.1  # a sample is seldom tighter than this, and a proof is worth more

INDEPENDENT_RISKS = (
    "Each use of a risk fails by itself, as the TWAREN papers assume. A real cable fails as one."
)


@dataclass(frozen=True)
class Posed:
    """A question as a graph, with the book that ties its trials to the network."""

    question: str
    pose: Callable[[TrialBook], Graph]
    book: TrialBook
    graph: Graph

    def answer(self, method: str, estimate: Estimate, model: Diagram | SampledModel | None) -> Answer:
        book = self.book
        by_trial = partial(graph_is_down, self.graph, list(book.figures))
        return Answer(
            question=self.question,
            method=method,
            estimate=estimate,
            structure=ModelStructure.of(model, book, book.owners) if model else None,
            is_down=ElementOracle(book.network, self.pose),
            assumptions=(INDEPENDENT_RISKS,) if book.independent_risks else (),
            trials=separate_trials(model, book, by_trial) if model else None,
        )


def posed(network: Network, analysis: Analysis, question: str, pose: Callable[[TrialBook], Graph]) -> Posed:
    book = TrialBook(network, analysis.independent_risks)
    return Posed(question, pose, book, pose(book))


def swept_or_sampled(problem: Posed, analysis: Analysis) -> Answer:
    proven = swept(problem, analysis) if analysis.method != "sample" else None
    close_enough = max(analysis.tolerance, SAMPLE_PAST_GAP)
    if proven and (analysis.method == "sweep" or proven.estimate.gap <= close_enough):
        return proven
    if analysis.method == "sweep":
        message = f"a sweep of '{analysis.name}' would hold more than {MAX_FRONTIER} nodes open at once"
        raise refusal(analysis.place, f"{message}; use 'method: sample', or leave the method out")
    drawn = sample(problem.graph, analysis.seed, analysis.effort)
    estimate = Estimate(
        1 - drawn.failure, drawn.failure, drawn.low, drawn.high, "sampled" if drawn.count else "exact"
    )
    sampled = problem.answer("sample", estimate, SampledModel(problem.graph, drawn))
    if proven is None:
        return sampled
    bounds = proven.estimate
    low, high = max(estimate.low, bounds.low), min(estimate.high, bounds.high)
    if low > high or 2 * (high - low) > bounds.high - bounds.low:
        return proven
    middle = min(max(estimate.unreliability, low), high)
    estimate = Estimate(1 - middle, middle, low, high, estimate.accuracy)
    return replace(sampled, estimate=estimate, details={"proven_bounds": [bounds.low, bounds.high]})


def swept(problem: Posed, analysis: Analysis) -> Answer | None:
    result = solve(problem.graph, analysis.tolerance, analysis.effort, analysis.needs_structure)
    if result is None:
        return None
    estimate = Estimate.from_masses(result.working, result.failing, result.gap)
    return problem.answer("sweep", estimate, result.diagram)
