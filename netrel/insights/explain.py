"""Everything that `explain` adds to an analysis. What cannot be given is listed with its reason."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from netrel.evaluators.common.answer import Answer, BasicEventModel, Sensitivity, Structure
from netrel.evaluators.registry import Evaluator, Insight, evaluator_of
from netrel.insights.cuts import cuts, fails_intact
from netrel.insights.frequency import frequency, without_repair_time, without_state_rates
from netrel.insights.importance import importance, unavailabilities
from netrel.insights.other_causes import other_causes
from netrel.insights.rare_elements import basic_events_of, with_rare_elements
from netrel.insights.server_placement import server_sites
from netrel.model.case import Analysis, Case
from netrel.model.problems import listing
from netrel.model.results.figures import Accuracy
from netrel.model.results.insights import Explanation, Frequency
from netrel.runtime import progress

REPLAY_WORK = 5e7  # distinct states × elements, at effort 1

_NOT_A_RECORD = "'longest-outage' does not treat the log as a complete record"
_NOT_FROM_A_SAMPLE = "a sample of failures says too little about figures other than its own"
_NOT_BY_STATE = "a state of the elements does not settle this outcome"


@dataclass
class _Findings:
    evaluator: Evaluator
    fields: Explanation = field(default_factory=Explanation)
    omitted: dict[str, str] = field(default_factory=dict)

    def omit(self, *insights: str, because: str) -> None:
        self.omitted |= dict.fromkeys(insights, because)

    def offers(self, insight: Insight) -> bool:
        """Whether the evaluator offers an insight. If it does not, its reason is recorded."""
        if insight in self.evaluator.omits:
            self.omit(insight, because=self.evaluator.omits[insight])
        return insight not in self.evaluator.omits


def explain(case: Case, analysis: Analysis, answer: Answer) -> Explanation:
    """Importance, cuts, frequency, uncertainty, replay, server placement and other causes."""
    found = _Findings(evaluator_of(analysis))
    covered = with_rare_elements(case.network, analysis, answer)
    if covered.structure is None:
        found.omit("importance", because="this answer kept no diagram to explain it with")
    else:
        _add_from_structure(found, case, analysis, covered, covered.structure)
    if answer.own_frequency and answer.estimate.reliability:
        _add_own_frequency(found, case, answer.own_frequency)

    if answer.own_traffic_only and (
        own := answer.own_traffic_only(found.fields.get("single_points_of_failure", []))
    ):
        found.fields["own_traffic_only"] = own

    if _has_record(case):
        _add_replay(found, case, analysis, answer)
    elif case.log:
        found.omit("replay", "uncertainty", because=_NOT_A_RECORD)

    if answer.with_server_at is not None:
        found.fields |= server_sites(
            case.network,
            analysis,
            answer.with_server_at,
            found.fields.get("importance", {}),
            answer.sweep_work,
        )
    if causes := other_causes(case.network, analysis, answer):
        found.fields["other_causes"] = causes
    if found.omitted:
        found.fields["omitted"] = found.omitted
    return found.fields


def _has_record(case: Case) -> bool:
    """Whether the case has a log that it takes as the complete record of its window."""
    return case.log is not None and case.log.estimator != "longest-outage"


def _add_from_structure(
    found: _Findings, case: Case, analysis: Analysis, answer: Answer, structure: Structure
) -> None:
    """Importance, cuts, frequency and uncertainty."""
    progress.note("importance")
    down = unavailabilities(structure, case.network.failure_data)
    low, high = (float(bound[0]) for bound in structure.failure(down[:, None]))
    sensitivity = structure.sensitivity(down)
    accuracy: Accuracy = "bounded" if high > low or sensitivity.birnbaum_bounds else "exact"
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
    elif fails_intact(events):
        how = "never works" if structure.monotone else "fails even with everything up"
        found.omit("cuts", "frequency", because=f"with these figures it {how}")
    else:
        if found.offers("cuts"):
            progress.note("cuts")
            found.fields |= cuts(events, analysis.effort)
        if found.offers("frequency") and not answer.own_frequency:
            if answer.events:
                sensitivity = events.structure.sensitivity(
                    unavailabilities(events.structure, events.failure_data)
                )
            if reason := _why_no_frequency(case, analysis, events, sensitivity):
                found.omit("frequency", because=reason)
            else:
                bundles = [
                    (case.network.links[name], steps)
                    for name, steps in (sensitivity.state_steps or {}).items()
                ]
                found.fields["frequency"] = frequency(
                    events.structure.elements,
                    events.failure_data,
                    sensitivity.birnbaum,
                    low,
                    accuracy,
                    bundles,
                )

    if _has_record(case) and found.offers("uncertainty"):
        from netrel.insights.history.uncertainty import uncertainty

        progress.note("uncertainty")
        if accuracy == "sampled":
            found.omit("uncertainty", because=_NOT_FROM_A_SAMPLE)
        elif interval := uncertainty(case, analysis, structure):
            found.fields["uncertainty"] = interval


def _add_own_frequency(found: _Findings, case: Case, work_out: Callable[[], Frequency | str]) -> None:
    progress.note("frequency")
    rates = _NOT_A_RECORD if case.log and case.log.histories and not _has_record(case) else work_out()
    if isinstance(rates, str):
        found.omit("frequency", because=rates)
    else:
        found.fields["frequency"] = rates
        found.omitted.pop("frequency", None)


def _add_replay(found: _Findings, case: Case, analysis: Analysis, answer: Answer) -> None:
    from netrel.insights.history.replay import replay

    if not found.offers("replay"):
        return
    progress.note("replay")
    if answer.is_down is None:
        found.omit("replay", because=_NOT_BY_STATE)
        return
    states = found.evaluator.replay_states or REPLAY_WORK / (1 + len(case.network.elements))
    most = math.ceil(states * analysis.effort)
    if replayed := replay(case, answer.is_down, answer.estimate.unreliability, most_states=most):
        found.fields["replay"] = replayed


def _why_no_frequency(
    case: Case, analysis: Analysis, events: BasicEventModel, sensitivity: Sensitivity
) -> str | None:
    by_capacity = evaluator_of(analysis).uses_capacity
    if by_capacity and without_state_rates(case.network.links.values(), sensitivity):
        return "it is not known how often a multi-state link changes its capacity"
    if case.log and case.log.estimator == "longest-outage" and case.log.histories:
        return _NOT_A_RECORD
    if lacking := without_repair_time(events.structure.elements, events.failure_data, sensitivity.birnbaum):
        return f"no repair time is known for {listing(lacking, 5)}; give each an 'mttr'"
    if not events.structure.monotone:
        return "a repair can also start an outage here"
    return None
