"""Everything that `explain` adds to an analysis. What cannot be given is listed with its reason."""

import math
from dataclasses import replace

import numpy as np

from netrel import evaluators
from netrel.engines.arrays import Floats
from netrel.evaluators.interface import Answer, Structure, Trials
from netrel.insights.cuts import cuts
from netrel.insights.frequency import frequency, without_repair_time
from netrel.insights.importance import down_of, importance
from netrel.insights.other_causes import other_causes
from netrel.insights.replay import replay
from netrel.insights.servers import server_sites
from netrel.insights.uncertainty import uncertainty
from netrel.model.case import Analysis, Case
from netrel.model.network import Network
from netrel.model.problems import listing
from netrel.model.questions import ConnectivityQuestion
from netrel.model.result import Json
from netrel.runtime import progress

REPLAY_WORK = 5e7  # distinct states × elements, at effort 1
SLOW_REPLAY_STATES = 2000  # for survivability, where each state takes a linear programme

_NOT_A_RECORD = "'longest-outage' does not treat the log as a complete record"
_NOT_BY_STATE = "a state of the elements does not settle this outcome"


def explain(case: Case, analysis: Analysis, answer: Answer) -> Json:
    fields: Json = {}
    omitted: dict[str, str] = {}
    covering = _covering(case.network, analysis, answer)
    if covering.structure is None:
        omitted["importance"] = "this answer kept no diagram to explain it with"
    else:
        _from_structure(case, analysis, covering, covering.structure, fields, omitted)
    if case.log and case.log.estimator == "downtime":
        progress.note("replay")
        if answer.is_down is None:
            omitted["replay"] = _NOT_BY_STATE
        else:
            states = SLOW_REPLAY_STATES if answer.levels else REPLAY_WORK / (1 + len(case.network.elements))
            most = math.ceil(states * analysis.effort)
            fields["replay"] = replay(case, answer.is_down, answer.estimate.unreliability, most_states=most)
    elif case.log:
        omitted["replay"] = omitted["uncertainty"] = _NOT_A_RECORD
    question = analysis.question
    if isinstance(question, ConnectivityQuestion) and question.servers:
        fields |= server_sites(case.network, analysis, question, fields.get("importance", {}))
    fields["other_causes"] = other_causes(case.network, analysis, answer.estimate) or None
    fields["omitted"] = omitted or None
    return {key: value for key, value in fields.items() if value is not None}


def _covering(network: Network, analysis: Analysis, answer: Answer) -> Answer:
    """An answer whose structure also knows the elements that have not failed yet, or hardly ever fail.

    An engine leaves the first kind out and may prune the second away, yet both have an importance. So it
    is asked once more with their figures raised, and its structure is then read at the true ones.
    """
    stated = {
        name: e.figure.unavailability
        for name, e in network.elements.items()
        if e.figure.source != "never-fails"
    }
    logs = [math.log(down) for down in stated.values() if down]
    typical = min(0.01, math.exp(sum(logs) / len(logs))) if logs else 1e-3
    known = set(answer.structure.elements) if answer.structure else set()
    pruned = answer.estimate.accuracy != "exact"
    raised = {
        name: typical / 10
        for name, down in stated.items()
        if (down == 0 and (pruned or name not in known)) or (pruned and down < typical / 1000)
    }
    if not raised or answer.structure is None or answer.estimate.accuracy == "sampled":
        return answer
    asked = analysis.figure_only(keep_structure=True)
    if answer.partial:
        worst = answer.details["worst_pairs"][0]
        asked = replace(asked, question=ConnectivityQuestion((worst["from"], worst["to"])))
    covering = evaluators.answer(network.with_unavailability(raised), asked)
    if covering.structure is None or covering.estimate.accuracy == "sampled":
        return answer
    trials = answer.trials
    if not covering.structure.multilinear:  # a raised element may bring several trials with it
        trials = trials or _elements_as_trials(network, answer)
    return replace(covering, estimate=answer.estimate, is_down=answer.is_down, trials=trials)


def _elements_as_trials(network: Network, answer: Answer) -> Trials | None:
    if answer.structure and answer.structure.multilinear and answer.is_down:
        return Trials(answer.structure, network.figures, answer.is_down)
    return None


def _from_structure(
    case: Case,
    analysis: Analysis,
    answer: Answer,
    structure: Structure,
    fields: Json,
    omitted: dict[str, str],
) -> None:
    progress.note("importance")
    down = down_of(structure, case.network.figures)
    low, high = (float(bound[0]) for bound in structure.failure(down[:, None]))
    sensitivity = structure.sensitivity(down)
    accuracy = "bounded" if high > low or sensitivity.slope_bounds else "exact"
    if answer.estimate.accuracy == "sampled":
        accuracy = "sampled"
    fields["importance"] = importance(structure, down, sensitivity, low)
    fields["importance_accuracy"] = accuracy
    if np.isnan(sensitivity.if_down).any():
        omitted["raw and rrw"] = "the effort did not reach every element; raise 'effort'"

    trials = answer.trials or _elements_as_trials(case.network, answer)
    if trials is None:
        omitted["cuts"] = omitted["frequency"] = _NOT_BY_STATE
    elif answer.estimate.reliability == 0:
        omitted["cuts"] = omitted["frequency"] = "with these figures it never works"
    else:
        progress.note("cuts")
        fields |= cuts(trials, analysis.effort)
        if answer.trials:
            sensitivity = trials.structure.sensitivity(down_of(trials.structure, trials.figures))
        found = _frequency(case, analysis, trials, sensitivity.slope, low)
        if isinstance(found, str):
            omitted["frequency"] = found
        else:
            fields["frequency"] = found | {"accuracy": accuracy}
    if case.log and case.log.estimator == "downtime":
        progress.note("uncertainty")
        if accuracy == "sampled":
            omitted["uncertainty"] = "a sample of failures says too little about figures other than its own"
        else:
            fields["uncertainty"] = uncertainty(case, analysis, structure)


def _frequency(case: Case, analysis: Analysis, trials: Trials, slope: Floats, failure: float) -> Json | str:
    """The frequency, or the reason why there is none."""
    names = trials.structure.elements
    by_capacity = analysis.evaluator in ("capacity", "survivability")
    if by_capacity and any(len(link.up_states) > 1 for link in case.network.links.values()):
        return "it is not known how often a multi-state link changes its capacity"
    if case.log and case.log.estimator == "longest-outage" and case.log.histories:
        return _NOT_A_RECORD
    if lacking := without_repair_time(names, trials.figures, slope):
        return f"no repair time is known for {listing(lacking, 5)}; give each an 'mttr'"
    if not trials.structure.monotone:
        return "a repair can also start an outage here"
    return frequency(names, trials.figures, slope, failure)
