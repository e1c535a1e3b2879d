"""A log says nothing of a link that did not exist yet, even if `covers` matches its name."""

from collections.abc import Set
from dataclasses import replace

from netrel.case.topology.element_keys import KeyReader
from netrel.case.topology.element_tables import Table
from netrel.case.topology.groups import Groups
from netrel.model.log import OutageLog


def new_links(links: Table, groups: Groups, keys: KeyReader) -> set[str]:
    """The candidates, and those that a case has since built."""
    silent = replace(keys, unusable={})  # a bad value is reported where the link is read

    def is_new(name: str) -> bool:
        flag = links[name].get("candidate") or groups.keys_for(name, "link").get("candidate")
        # A spreadsheet says "no" of every link that has always been there.
        return flag is not None and (not keys.is_imported(flag) or silent.is_candidate({"candidate": flag}))

    return set(filter(is_new, links))


def without_new_links(log: OutageLog, new: Set[str]) -> OutageLog:
    """The log without the outage-free histories of the `new` links."""
    kept = {name: history for name, history in log.histories.items() if history.lengths or name not in new}
    return replace(log, histories=kept) if len(kept) < len(log.histories) else log
