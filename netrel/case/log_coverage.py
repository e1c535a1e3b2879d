"""`outages.covers`: the elements that a log watches, so that having no row means having had no outage."""

from collections.abc import Collection
from dataclasses import replace
from fnmatch import fnmatchcase

from netrel.case.reading.reader import Reader
from netrel.importers.quantities import HOUR
from netrel.importers.yaml_tree import Value
from netrel.model.log import History, OutageLog
from netrel.model.network import Network
from netrel.model.problems import listing
from netrel.outages.estimators import downtime_estimate
from netrel.outages.pooling import DEFAULT_MEAN, left_as_stated, with_assumed_repairs


def with_covered(log: OutageLog, covers: Value, names: Collection[str], reader: Reader) -> OutageLog:
    """The log with a history of no outages for each element that `covers` matches and no row names."""
    covered: set[str] = set()
    for pattern in covers.one_or_many():
        matched = [name for name in names if name == pattern.text or fnmatchcase(name, pattern.text)]
        if not matched:
            reader.error(pattern.location, f"'{pattern.text}' matches no element; give a name, or a glob")
        covered.update(matched)
    quiet = History(downtime_estimate((), log.observed_seconds), (), ())
    added = {name: quiet for name in sorted(covered) if name not in log.histories}
    return replace(log, histories={**log.histories, **added})


def warn_of_uncovered(
    network: Network, log: OutageLog, new: Collection[str], topology: Value, reader: Reader
) -> None:
    """Under pooling, names the elements whose figures rest on a prior, where one would expect the log."""
    if names := [name for name in left_as_stated(network, log) if name not in new]:  # `covers` skips these
        reader.warn(
            topology.head,
            f"the log does not name {listing(names, 5)}, so the stated availability is not updated; if the "
            "log would have shown their outages, list them in 'covers' under 'outages'",
        )
    if names := with_assumed_repairs(network, log):
        reader.warn(
            topology.head,
            f"the log shows so little down time that the repair time of {listing(names, 5)} rests mostly on "
            f"an assumed {DEFAULT_MEAN / HOUR:.1f} h, which can make the figures worse than the log; use a "
            "longer log, or 'estimator: downtime' to take it at face value",
        )
