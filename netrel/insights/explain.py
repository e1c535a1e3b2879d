"""Everything that `explain` adds to an analysis. What cannot be given is listed with its reason."""

import math
from dataclasses import dataclass, field

import numpy as np

from netrel.engines.arrays import Floats
from netrel.evaluators.common.answer import Answer, BasicEventModel, Structure
from netrel.insights.cuts import cuts
from netrel.insights.frequency import frequency, without_repair_time
from netrel.insights.history.replay import replay
from netrel.insights.history.uncertainty import uncertainty
from netrel.insights.importance import importance, unavailabilities
from netrel.insights.other_causes import other_causes
from netrel.insights.rare_elements import basic_events_of, with_rare_elements
from netrel.insights.server_placement import server_sites
from netrel.model.case import Analysis, Case
from netrel.model.problems import listing
from netrel.model.questions import ConnectivityQuestion
from netrel.model.result import Json
from netrel.runtime import progress

REPLAY_WORK = 5e7  # distinct states × elements, at effort 1
SLOW_REPLAY_STATES = 2000  # for survivability, where each state takes a linear programme

_NOT_A_RECORD = "'longest-outage' does not treat the log as a complete record"
_NOT_FROM_A_SAMPLE = "a sample of failures says too little about figures other than its own"
_NOT_BY_STATE = "a state of the elements does not settle this outcome"


@dataclass
class _Findings:
    fields: Json = field(default_factory=dict)
    omitted: dict[str, str] = field(default_factory=dict)

    def omit(self, *insights: str, because: str) -> None:
        self.omitted |= dict.fromkeys(insights, because)


def explain(case: Case, analysis: Analysis, answer: Answer) -> Json:
    found = _Findings()
    covered = with_rare_elements(case.network, analysis, answer)
    if covered.structure is None:
        found.omit("importance", because="this answer kept no diagram to explain it with")
    else:
        _add_from_structure(found, case, analysis, covered, covered.structure)

    if _has_record(case):
        _add_replay(found, case, analysis, answer)
    elif case.log:
        found.omit("replay", "uncertainty", because=_NOT_A_RECORD)

    question = analysis.question
    if isinstance(question, ConnectivityQuestion) and question.servers:
        found.fields |= server_sites(case.network, analysis, question, found.fields.get("importance", {}))
    if causes := other_causes(case.network, analysis, answer.estimate):
        found.fields["other_causes"] = causes
    if found.omitted:
        found.fields["omitted"] = found.omitted
    return found.fields


def _has_record(case: Case) -> bool:
    """Whether the case has a log that it takes as the complete record of its window."""
    return case.log is not None and case.log.estimator == "downtime"


def _add_from_structure(
    found: _Findings, case: Case, analysis: Analysis, answer: Answer, structure: Structure
) -> None:
    """Importance, cuts, frequency and uncertainty."""
    progress.note("importance")
    down = unavailabilities(structure, case.network.failure_data)
    low, high = (float(bound[0]) for bound in structure.failure(down[:, None]))
    sensitivity = structure.sensitivity(down)
    accuracy = "bounded" if high > low or sensitivity.birnbaum_bounds else "exact"
    if answer.estimate.accuracy == "sampled":
        accuracy = "sampled"
    found.fields["importance"] = importance(structure, down, sensitivity, low)
    found.fields["importance_accuracy"] = accuracy
    if np.isnan(sensitivity.if_down).any():
        found.omit("raw and rrw", because="the effort did not reach every element; raise 'effort'")

    events = basic_events_of(case.network, answer)
    if events is None:
        found.omit("cuts", "frequency", because=_NOT_BY_STATE)
    elif answer.estimate.reliability == 0:
        found.omit("cuts", "frequency", because="with these figures it never works")
    else:
        progress.note("cuts")
        found.fields |= cuts(events, analysis.effort)
        slope = sensitivity.slope
        if answer.events:
            slope = events.structure.sensitivity(
                unavailabilities(events.structure, events.failure_data)
            ).slope
        if reason := _why_no_frequency(case, analysis, events, slope):
            found.omit("frequency", because=reason)
        else:
            rates = frequency(events.structure.elements, events.failure_data, slope, low)
            found.fields["frequency"] = rates | {"accuracy": accuracy}

    if _has_record(case):
        progress.note("uncertainty")
        if accuracy == "sampled":
            found.omit("uncertainty", because=_NOT_FROM_A_SAMPLE)
        elif interval := uncertainty(case, analysis, structure):
            found.fields["uncertainty"] = interval


def _add_replay(found: _Findings, case: Case, analysis: Analysis, answer: Answer) -> None:
    progress.note("replay")
    if answer.is_down is None:
        found.omit("replay", because=_NOT_BY_STATE)
        return
    states = SLOW_REPLAY_STATES if answer.levels else REPLAY_WORK / (1 + len(case.network.elements))
    most = math.ceil(states * analysis.effort)
    if replayed := replay(case, answer.is_down, answer.estimate.unreliability, most_states=most):
        found.fields["replay"] = replayed


def _why_no_frequency(case: Case, analysis: Analysis, events: BasicEventModel, slope: Floats) -> str | None:
    by_capacity = analysis.evaluator in ("capacity", "survivability")
    if by_capacity and any(len(link.up_states) > 1 for link in case.network.links.values()):
        return "it is not known how often a multi-state link changes its capacity"
    if case.log and case.log.estimator == "longest-outage" and case.log.histories:
        return _NOT_A_RECORD
    if lacking := without_repair_time(events.structure.elements, events.failure_data, slope):
        return f"no repair time is known for {listing(lacking, 5)}; give each an 'mttr'"
    if not events.structure.monotone:
        return "a repair can also start an outage here"
    return None
