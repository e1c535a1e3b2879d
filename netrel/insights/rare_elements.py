"""An answer whose structure also knows the elements that have not failed yet, or hardly ever fail.

An engine leaves the first kind out and may prune the second away, yet both have an importance. So it is
asked once more with their figures raised, and its structure is then read at the true ones.
"""

import math
from dataclasses import replace

from netrel import evaluators
from netrel.evaluators.common.answer import Answer, BasicEventModel, Structure
from netrel.model.case import Analysis
from netrel.model.network import Network

# The typical unavailability is the geometric mean of those above 0.
MOST_TYPICAL = 0.01
DEFAULT_TYPICAL = 1e-3  # where nothing has failed at all
RARE = 1000  # an element that is down this many times less than is typical may have been pruned away
RAISED = 10  # and is raised to this many times less


def with_rare_elements(network: Network, analysis: Analysis, answer: Answer) -> Answer:
    """The same answer, with a structure that knows every element that has failure data."""
    if answer.structure is None or answer.estimate.accuracy == "sampled":
        return answer
    raised = _raised(network, answer.structure, pruned=answer.estimate.accuracy != "exact")
    if not raised:
        return answer
    asked = analysis.figure_only(keep_structure=True)
    if answer.worst_pair:
        asked = replace(asked, question=answer.worst_pair)
    again = evaluators.answer(network.with_unavailability(raised), asked)
    if again.structure is None or again.estimate.accuracy == "sampled":
        return answer
    # A raised element may bring several events with it, and the cuts then come from the first answer.
    events = answer.events if again.structure.multilinear else basic_events_of(network, answer)
    return replace(again, estimate=answer.estimate, is_down=answer.is_down, events=events)


def basic_events_of(network: Network, answer: Answer) -> BasicEventModel | None:
    """The answer's own events, or else its elements if each is one. None if no state settles the outcome."""
    if answer.events:
        return answer.events
    if answer.structure and answer.structure.multilinear and answer.is_down:
        return BasicEventModel(answer.structure, network.failure_data, answer.is_down)
    return None


def _raised(network: Network, structure: Structure, pruned: bool) -> dict[str, float]:
    """A higher unavailability for each element that the structure may not know."""
    stated = {
        name: failure_data.unavailability
        for name, failure_data in network.failure_data.items()
        if failure_data.source != "never-fails"
    }
    logs = [math.log(down) for down in stated.values() if down]
    typical = min(MOST_TYPICAL, math.exp(sum(logs) / len(logs))) if logs else DEFAULT_TYPICAL
    if pruned:
        hidden = [name for name, down in stated.items() if down == 0 or down < typical / RARE]
    else:
        known = set(structure.elements)
        hidden = [name for name, down in stated.items() if down == 0 and name not in known]
    return dict.fromkeys(hidden, typical / RAISED)
