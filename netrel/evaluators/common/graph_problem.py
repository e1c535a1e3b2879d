"""What connectivity and capacity share: the choice between sweeping and sampling a graph."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from netrel.engines.frontier.adaptive_sweep import solve
from netrel.engines.frontier.cut_tables import MAX_FRONTIER
from netrel.engines.graph import Graph
from netrel.engines.sampling.multilevel_splitting import sample
from netrel.engines.sampling.sampled_model import SampledModel
from netrel.engines.state_space.wide_flow import bound_flow, is_flow_in_range, is_too_wide_to_sweep
from netrel.evaluators.common.answer import Answer
from netrel.evaluators.common.basic_events import BasicEventIndex, ElementStructureFunction, graph_is_down
from netrel.evaluators.common.graph_structure import EngineModel, ModelStructure, separate_events
from netrel.model.case import Analysis
from netrel.model.estimate import Estimate
from netrel.model.network import Network
from netrel.model.problems import input_error

SAMPLE_PAST_GAP = 0.1  # a sample is seldom tighter than this, and a proof is worth more

INDEPENDENT_RISKS = (
    "Each use of a risk fails by itself, as the TWAREN papers assume. A real cable fails as one."
)


@dataclass(frozen=True)
class GraphProblem:
    """A question as a graph, with the index that ties its events to the network."""

    question: str
    build_graph: Callable[[BasicEventIndex], Graph]
    event_index: BasicEventIndex
    graph: Graph

    def answer(self, method: str, estimate: Estimate, model: EngineModel | None) -> Answer:
        """The answer for an engine's estimate, and for its model if it kept one."""
        event_index = self.event_index
        by_event = partial(graph_is_down, self.graph, list(event_index.failure_data))
        return Answer(
            question=self.question,
            method=method,
            estimate=estimate,
            structure=ModelStructure.of(model, event_index, event_index.owners) if model else None,
            is_down=ElementStructureFunction(event_index.network, self.build_graph),
            assumptions=(INDEPENDENT_RISKS,) if event_index.independent_risks else (),
            events=separate_events(model, event_index, by_event) if model else None,
        )


def graph_problem(
    network: Network, analysis: Analysis, question: str, build_graph: Callable[[BasicEventIndex], Graph]
) -> GraphProblem:
    """Builds a question's graph, with an event for each element that can fail."""
    event_index = BasicEventIndex(network, analysis.independent_risks)
    return GraphProblem(question, build_graph, event_index, build_graph(event_index))


def swept_or_sampled(problem: GraphProblem, analysis: Analysis) -> Answer:
    """Sweeps the graph, and samples it too if the proven bounds are wide."""
    close_enough = max(analysis.tolerance, SAMPLE_PAST_GAP)
    proven = _proven(problem, analysis, close_enough) if analysis.method != "sample" else None
    if proven and (analysis.method == "sweep" or proven.estimate.gap <= close_enough):
        return proven
    if analysis.method == "sweep":
        message = f"a sweep of '{analysis.name}' would hold more than {MAX_FRONTIER} nodes open at once"
        raise input_error(analysis.location, f"{message}; use 'method: sample', or leave the method out")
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


def _proven(problem: GraphProblem, analysis: Analysis, close_enough: float) -> Answer | None:
    """Proven bounds. A flow has two methods, and the second runs only if the first falls short."""
    if analysis.method == "sweep" or not is_flow_in_range(problem.graph):
        return swept(problem, analysis)
    answers = []
    for method in (_decomposed, swept) if is_too_wide_to_sweep(problem.graph) else (swept, _decomposed):
        if answer := method(problem, analysis):
            answers.append(answer)
            if answer.estimate.gap <= close_enough:
                break
    return min(answers, key=lambda answer: answer.estimate.gap)


def _decomposed(problem: GraphProblem, analysis: Analysis) -> Answer | None:
    bounds = bound_flow(problem.graph, analysis.tolerance, analysis.effort, analysis.needs_structure)
    return problem.answer("boxes", Estimate.between(bounds.low, bounds.high), bounds.model)


def swept(problem: GraphProblem, analysis: Analysis) -> Answer | None:
    """The answer of a frontier sweep. None if the graph is too wide for one."""
    result = solve(problem.graph, analysis.tolerance, analysis.effort, analysis.needs_structure)
    if result is None:
        return None
    estimate = Estimate.from_masses(result.working, result.failing, result.gap)
    return replace(problem.answer("sweep", estimate, result.diagram), sweep_work=result.work)
