"""A log says nothing of a link that did not exist yet, even if `covers` matches its name."""

from dataclasses import replace

from netrel.case.topology.element_keys import KeyReader
from netrel.case.topology.element_tables import Table
from netrel.case.topology.groups import Groups
from netrel.model.log import OutageLog


def without_new_links(log: OutageLog, links: Table, groups: Groups, keys: KeyReader) -> OutageLog:
    """The log without the outage-free histories of candidates, and of those that a case has since built."""
    silent = replace(keys, unusable={})  # a bad value is reported where the link is read

    def is_new(name: str) -> bool:
        flag = links[name].get("candidate") or groups.keys_for(name, "link").get("candidate")
        # A spreadsheet says "no" of every link that has always been there.
        return flag is not None and (not keys.is_imported(flag) or silent.is_candidate({"candidate": flag}))

    histories = log.histories
    new = {name for name in links if name in histories and not histories[name].lengths and is_new(name)}
    return (
        replace(log, histories={name: each for name, each in histories.items() if name not in new})
        if new
        else log
    )
