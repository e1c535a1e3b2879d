"""Invented outage logs with known rates, and small networks whose failure has a closed form."""

from pathlib import Path

import numpy as np

from netrel.evaluators.common.answer import Sensitivity
from netrel.insights.history.coincident_outages import coincidences
from netrel.insights.history.uncertainty import element_intervals, uncertainty
from netrel.model.case import Analysis, Case
from netrel.model.log import History, OutageLog
from netrel.model.network import NEVER_FAILS, Element, FailureData, Network
from netrel.model.questions import ConnectivityQuestion
from netrel.outages.pooling import pooled_network

HOUR = 3600.0
DAY = 24 * HOUR
YEAR = 365 * DAY
ANALYSIS = Analysis("main", "connectivity", ConnectivityQuestion())

# Each has a mean of 1.
REPAIRS = {
    "exponential": lambda random, count: random.exponential(1, count),
    "log-normal 1": lambda random, count: random.lognormal(-0.5, 1, count),
    "log-normal 1.5": lambda random, count: random.lognormal(-1.125, 1.5, count),
}


def logged_case(outages, window=YEAR, gaps=(), estimator="downtime"):
    """Links from A to B, with the given (start, end) seconds. One with no outage is outage-free."""
    observed = window - sum(end - start for start, end in gaps)
    elements = {name: Element(name, "node", NEVER_FAILS) for name in "AB"}
    histories = {}
    for name, spans in outages.items():
        lengths = tuple(end - start for start, end in spans)
        down = sum(lengths) / observed
        figure = FailureData(1 - down, down, "outages" if spans else "outage-free", "")
        elements[name] = Element(name, "link", figure, ends=("A", "B"))
        if spans:
            histories[name] = History(figure, tuple(spans), lengths)
    log = OutageLog(estimator, (0.0, window), tuple(gaps), observed, histories, (), {}, ())
    network = pooled_network(Network(elements), log) if estimator == "pooled" else Network(elements)
    return Case(Path("case.yaml"), "", None, network, {}, log)


def merged(starts, lengths, window=YEAR):
    spans = []
    for start, length in sorted(zip(starts.tolist(), lengths.tolist(), strict=True)):
        end = min(window, start + length)
        if spans and start <= spans[-1][1]:
            spans[-1] = spans[-1][0], max(end, spans[-1][1])
        elif start < end:
            spans.append((start, end))
    return spans


def random_outages(random, rate, repair=2 * HOUR, law="exponential"):
    """A year with `rate` failures on average. The true unavailability is 1 − exp(−rate × repair / YEAR)."""
    count = random.poisson(rate)
    return merged(random.uniform(0, YEAR, count), repair * REPAIRS[law](random, count))


class Formula:
    """A structure from a formula that is linear in each row of `down`."""

    multilinear = monotone = True

    def __init__(self, formula, count, work=0):
        self.formula, self.work, self.columns = formula, work, 0
        self.elements = tuple(f"e{number}" for number in range(count))

    def failure(self, down):
        self.columns += down.shape[1]
        return self.formula(down), self.formula(down)

    def sensitivity(self, down):
        own = np.eye(len(down), dtype=bool)
        if_down, if_up = (self.formula(np.where(own, state, down[:, None])) for state in (1.0, 0.0))
        return Sensitivity(if_down, if_up, if_down - if_up)


def series(down):
    return 1 - (1 - down).prod(axis=0)


def parallel(down):
    return down.prod(axis=0)


def first(down):
    """The other elements are only in the log."""
    return down[0]


def first_pair(down):
    return parallel(down[:2])


def ring(down):
    """Fails when two or more are down."""
    none, one, more = 1.0, 0.0, 0.0
    for row in down:
        none, one, more = none * (1 - row), one * (1 - row) + none * row, more + one * row
    return more


def spur_and_ring(down):
    return down[0] + (1 - down[0]) * ring(down[1:])


# For each: the formula, and the failures a year of each element.
NETWORKS = {
    "one element, 0.5 outages": (series, [0.5]),
    "one element, 1 outage": (series, [1]),
    "one element, 3 outages": (series, [3]),
    "one element, 30 outages": (series, [30]),
    "parallel pair, 0.5 each": (parallel, [0.5] * 2),
    "parallel pair, 2 each": (parallel, [2] * 2),
    "parallel pair, 1 and 30": (parallel, [1, 30]),
    "series of 100, 0.03 each": (series, [0.03] * 100),
    "series of 100, 2 each": (series, [2] * 100),
    "ring of 20, 1 each": (ring, [1] * 20),
    "spur and ring of 40, 2 each": (spur_and_ring, [2] * 41),
}

# The same in a pool of 40 more elements. A third entry is the first elements' mean repair time in hours.
POOLED_NETWORKS = {
    "one element, 1 outage, among 40 alike": (first, [1] * 41),
    "one element, 3 outages, among 40 alike": (first, [3] * 41),
    "one element, 3 outages, among 40 of 0.1": (first, [3] + [0.1] * 40),
    "one element, 0.1 outages, among 40 of 3": (first, [0.1] + [3] * 40),
    "one element, 1 outage, 4 times as long as those of 40 others": (first, [1] * 41, [8]),
    "one element, 3 outages, 4 times as long as those of 40 others": (first, [3] * 41, [8]),
    "pair, 0.5 each, among 40 alike": (first_pair, [0.5] * 42),
    "pair, 2 each, among 40 alike": (first_pair, [2] * 42),
    "pair, 2 each, among 40 of 0.1": (first_pair, [2] * 2 + [0.1] * 40),
    "pair, 2 each, 4 times as long as those of 40 others": (first_pair, [2] * 42, [8, 8]),
}


def coverage(network, law, logs, work=0, seed=1, estimator="downtime"):
    """The share of logs whose interval holds the truth, and the median upper limit over the truth."""
    formula, rates, *slow = (NETWORKS | POOLED_NETWORKS)[network]
    repairs = np.full(len(rates), 2 * HOUR)
    for hours in slow:
        repairs[: len(hours)] = np.array(hours) * HOUR
    random = np.random.default_rng(seed)
    structure = Formula(formula, {first: 1, first_pair: 2}.get(formula, len(rates)), work)
    truth = formula(-np.expm1(-np.array(rates) * repairs / YEAR)[:, None])[0]
    intervals = []
    for _ in range(logs):
        outages = [random_outages(random, *own, law) for own in zip(rates, repairs, strict=True)]
        case = logged_case({f"e{number}": own for number, own in enumerate(outages)}, estimator=estimator)
        if work is None:
            intervals.append(element_intervals(case)["e0"])
        else:
            intervals.append(uncertainty(case, ANALYSIS, structure)["unreliability_interval"])
    low, high = np.array(intervals).T
    return float(np.mean((low <= truth) & (truth <= high))), float(np.median(high) / truth)


def _plain(random, count):
    return random.uniform(0, YEAR, count)


def _office_hours(random, count):
    return (random.integers(0, 52, count) * 7 + random.integers(0, 5, count)) * DAY + random.uniform(
        9, 17, count
    ) * HOUR


def _flapping(random, count):
    return (_plain(random, count)[:, None] + np.arange(8) * 300.0).ravel()


# Ways in which independent elements can look alike: the starts of `count` incidents, and the mean repair.
HABITS = {
    "plain": (_plain, 2 * HOUR),
    "polled every 5 min": (lambda random, count: _plain(random, count) // 300 * 300, 600.0),
    "dates only": (lambda random, count: _plain(random, count) // DAY * DAY, 2 * HOUR),
    "office hours": (_office_hours, HOUR),
    "flapping": (_flapping, 100.0),
}


def independent_outages(random, elements, rate, habit="plain"):
    starts_of, repair = HABITS[habit]
    outages = {}
    for number in range(elements):
        starts = starts_of(random, random.poisson(rate))
        outages[f"e{number}"] = merged(starts, repair * REPAIRS["log-normal 1"](random, len(starts)))
    return outages


def with_duct(random, outages, cuts):
    """The first two elements also share some cuts, which are noticed within half a minute."""
    starts, lengths = _plain(random, cuts), random.exponential(4 * HOUR, cuts) + 60
    changed = {}
    for name in ("e0", "e1"):
        own = np.array(outages[name]).reshape(-1, 2)
        noticed = starts + random.uniform(0, 30, cuts)
        changed[name] = merged(np.append(own[:, 0], noticed), np.append(own[:, 1] - own[:, 0], lengths))
    return outages | changed


def false_alarms(elements, rate, habit, logs, seed=1):
    """The share of independent logs that give a warning."""
    random = np.random.default_rng(seed)
    cases = (logged_case(independent_outages(random, elements, rate, habit)) for _ in range(logs))
    return sum(bool(coincidences(case)[1]) for case in cases) / logs


def ducts_found(elements, rate, cuts, logs, seed=1):
    random = np.random.default_rng(seed)
    found = 0
    for _ in range(logs):
        case = logged_case(with_duct(random, independent_outages(random, elements, rate), cuts))
        found += ["e0", "e1"] in [entry["elements"] for entry in coincidences(case)[0]]
    return found / logs
