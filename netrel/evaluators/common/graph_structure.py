"""An engine's model, which knows events by number, as a Structure, which knows elements by name."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from netrel.engines.arrays import Floats
from netrel.engines.frontier.decision_diagram import Diagram
from netrel.engines.frontier.minimal_cuts import likeliest_cuts
from netrel.engines.sampling.sampled_model import SampledModel
from netrel.engines.state_space.flow_model import BoundingPair
from netrel.evaluators.common.answer import BasicEventModel, Sensitivity, StructureFunction
from netrel.evaluators.common.basic_events import BasicEventIndex
from netrel.evaluators.common.event_element_map import EventElementMap, MappedStructure

EngineModel = Diagram | SampledModel | BoundingPair

CUT_WORK = 3e5  # sets carried through the diagram, at effort 1


@dataclass(frozen=True)
class ModelStructure(MappedStructure):
    """The Structure of a decision diagram, a sample or a pair of bounds."""

    model: EngineModel
    element_map: EventElementMap
    monotone = True

    @classmethod
    def of(
        cls, model: EngineModel, event_index: BasicEventIndex, names: Sequence[str | None]
    ) -> "ModelStructure":
        """`names` has the name that each event goes by in the structure."""
        return cls(model, EventElementMap(names, [event.down for event in event_index.events]))

    @property
    def work(self) -> int:
        return self.model.work

    def failure(self, down: Floats) -> tuple[Floats, Floats]:
        return self.model.failure(self.element_map.for_events(down))

    def sensitivity(self, down: Floats) -> Sensitivity:
        element_map = self.element_map
        given = self.model.conditionals(element_map.by_event(down))
        if_down, if_up = (
            element_map.given(forced, by_event, down, lambda columns: self.model.failure(columns)[0])
            for forced, by_event in ((1.0, given.if_down), (0.0, given.if_up))
        )
        birnbaum = np.maximum(given.birnbaum, 0)
        bounds = None
        if isinstance(self.model, BoundingPair) or (isinstance(self.model, Diagram) and self.model.is_pruned):
            least, most = (
                np.maximum(birnbaum - given.gap_if_up, 0),
                np.minimum(birnbaum + given.gap_if_down, 1),
            )
            bounds = element_map.summed(least), element_map.summed(most)
        steps = None
        if given.state_steps is not None:
            steps = {element_map.owners[event] or "": rises for event, rises in given.state_steps.items()}
        return Sensitivity(if_down, if_up, element_map.summed(birnbaum), bounds, steps)

    def cuts(self, down: Floats, count: int, effort: float) -> tuple[list[frozenset[str]], bool]:
        by_event = self.element_map.by_event(down)
        if isinstance(self.model, Diagram):
            found, complete = likeliest_cuts(self.model, by_event, count, CUT_WORK * effort)
        elif isinstance(self.model, BoundingPair):
            found, complete = self.model.cuts(by_event, count, CUT_WORK * effort)
        else:
            found, complete = self.model.cuts(by_event, count), False
        owned = [(event, owner) for event, owner in enumerate(self.element_map.owners) if owner]
        cuts = [frozenset(owner for event, owner in owned if mask >> event & 1) for _, mask in found]
        return cuts, complete


def separate_events(
    model: EngineModel, event_index: BasicEventIndex, is_down: StructureFunction
) -> BasicEventModel | None:
    """None where each event is simply an element."""
    if list(event_index.failure_data) == event_index.owners:
        return None
    return BasicEventModel(
        ModelStructure.of(model, event_index, list(event_index.failure_data)),
        event_index.failure_data,
        is_down,
    )
