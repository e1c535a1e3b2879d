"""An answer whose structure also knows the states that never or hardly ever occur.

An engine leaves out an element that has not failed yet. It may prune the states in which a very reliable
element is down, or in which one that is always down is up. Importance asks about just those states. So the
engine is run once more with less extreme figures, and its structure is then read at the true ones.
"""

import math
from dataclasses import replace

from netrel import evaluators
from netrel.evaluators.common.answer import Answer, BasicEventModel, Structure
from netrel.insights.importance import unavailabilities
from netrel.model.case import Analysis
from netrel.model.network import Network

# The typical unavailability is the geometric mean of those above 0.
MOST_TYPICAL = 0.01
DEFAULT_TYPICAL = 1e-3  # where nothing has failed at all
RARE = 1000  # an element that is down this many times less than is typical may have been pruned away
RAISED = 10  # and is raised to this many times less
SAMPLED_SHARE = 1e-6  # of the failure probability, for a sample: the raised elements must not take it over


def with_rare_elements(network: Network, analysis: Analysis, answer: Answer) -> Answer:
    """The same answer, with a structure that knows both states of every element that has failure data."""
    if answer.structure is None:
        return answer
    asked = analysis.figure_only(keep_structure=True)
    if answer.worst_pair:
        asked = replace(asked, question=answer.worst_pair)
    is_sample = answer.method == "sample"
    # Where the outcome is certain nothing was sampled, so a sweep is the better source if it is in reach.
    is_certain = is_sample and answer.estimate.accuracy == "exact"
    if is_sample:
        asked = replace(asked, method="auto" if is_certain else "sample")
    changes = _raised(network, answer, answer.structure) | _lowered(network, answer, answer.structure)
    if not changes and not is_certain:
        return answer
    changed = network.with_unavailability(changes)
    again = evaluators.answer(changed, asked)
    if again.structure is None or (again.method == "sample" and not is_sample):
        again = answer
    elif again.events:
        # An event shares its FailureData object with the element behind it.
        true = {id(changed.failure_data[name]): network.failure_data[name] for name in changes}
        failure_data = {name: true.get(id(data), data) for name, data in again.events.failure_data.items()}
        again = replace(again, events=replace(again.events, failure_data=failure_data))
    estimate = replace(answer.estimate, accuracy="sampled") if again.method == "sample" else answer.estimate
    return replace(again, estimate=estimate, is_down=answer.is_down)


def basic_events_of(network: Network, answer: Answer) -> BasicEventModel | None:
    """The answer's own events, or else its elements if each is one. None if no state settles the outcome."""
    if answer.events:
        return answer.events
    if answer.structure and answer.structure.multilinear and answer.is_down:
        return BasicEventModel(answer.structure, network.failure_data, answer.is_down)
    return None


def _raised(network: Network, answer: Answer, structure: Structure) -> dict[str, float]:
    """A higher unavailability for each element that the structure may not know."""
    stated = {
        name: failure_data.unavailability
        for name, failure_data in network.failure_data.items()
        if failure_data.source != "never-fails"
    }
    logs = [math.log(down) for down in stated.values() if down]
    typical = min(MOST_TYPICAL, math.exp(sum(logs) / len(logs))) if logs else DEFAULT_TYPICAL
    if answer.estimate.accuracy == "bounded":
        hidden = [name for name, down in stated.items() if down == 0 or down < typical / RARE]
    else:
        known = set(structure.elements)
        hidden = [name for name, down in stated.items() if down == 0 and name not in known]
    if answer.estimate.accuracy == "sampled" and answer.estimate.unreliability:
        return dict.fromkeys(hidden, answer.estimate.unreliability * SAMPLED_SHARE)
    return dict.fromkeys(hidden, typical / RAISED)


def _lowered(network: Network, answer: Answer, structure: Structure) -> dict[str, float]:
    """A lower unavailability for each element that is nearly always down, if the structure needs that."""
    dead = [name for name in structure.elements if network.failure_data[name].availability < 1 / RARE]
    if not dead:
        return {}
    if answer.method == "sample":
        is_known = structure.multilinear and answer.estimate.accuracy == "sampled"
    else:
        is_known = not structure.sensitivity(
            unavailabilities(structure, network.failure_data)
        ).birnbaum_bounds
    # With this figure, all of them are still down together more than a third of the time.
    return {} if is_known else dict.fromkeys(dead, len(dead) / (len(dead) + 1))
