"""The topologies and the outage logs that a case names, each read once however many variants use it.

The readers of other tools' files are imported on need, which keeps the start of a run short.
"""

from collections.abc import Collection
from dataclasses import dataclass, field
from functools import partial

from netrel.case.reading.reader import Reader
from netrel.importers.records import TopologyRecords
from netrel.importers.yaml_tree import Value
from netrel.model.log import OutageLog
from netrel.model.problems import input_error


@dataclass
class FileCache:
    """The files read so far, shared by the base case, its scenarios and its `vary` points."""

    keep_ends: bool = False  # read a link's end such as r1:Gi0/1 as one node, not as a port of r1
    _topologies: dict[str, TopologyRecords] = field(default_factory=dict)
    # Each log, with the names of the elements that it was matched against.
    _logs: dict[str, tuple[OutageLog, frozenset[str]]] = field(default_factory=dict)

    @property
    def has_split_ends(self) -> bool:
        """Whether `keep_ends` would change any topology read so far."""
        return any(records.has_split_ends for records in self._topologies.values())

    def topology(self, topology: Value, reader: Reader) -> TopologyRecords | None:
        """None where the case has only inline entries."""
        file, catalog = topology.get("file"), topology.get("catalog")
        if file and catalog:
            raise input_error(catalog.head, "the topology has both 'file' and 'catalog'; keep one")
        instance = topology.get("instance")
        if instance and not file:
            raise input_error(
                instance.head, "'instance' chooses within a topology's 'file'; add one, or remove it"
            )
        if file:
            from netrel.importers.topology import read_topology

            path, chosen = reader.file(file), instance.text if instance else None
            key, read = (
                f"file {path}, instance {chosen}",
                partial(read_topology, path, chosen, self.keep_ends),
            )
        elif catalog:
            from netrel.importers.catalog import read_catalog

            key, read = f"catalog {catalog.text}", partial(read_catalog, catalog.text, catalog.location)
        else:
            return None
        if key not in self._topologies:
            self._topologies[key] = read()
        reader.warnings += self._topologies[key].warnings
        return self._topologies[key]

    def log(self, section: Value, names: Collection[str], reader: Reader) -> OutageLog:
        """The outage log of an `outages` section, matched against the elements' names."""
        from netrel.case.log_coverage import with_covered
        from netrel.case.outage_section import read_outage_section

        files = section["file"].one_or_many() if "file" in section.entries else ()
        key = f"{section.as_typed()} in {[file.location.file for file in files]}"
        log, known = self._logs.get(key, (None, frozenset()))
        # A scenario that deletes an element leaves the log as it was; one that adds may claim unknown rows.
        if log is None or (log.unknown_names and not known.issuperset(names)):
            log = read_outage_section(section, dict.fromkeys([*names, *sorted(known)]).keys(), reader)
            if covers := section.get("covers"):
                log = with_covered(log, covers, known or names, reader)  # not what a scenario adds
            self._logs.setdefault(key, (log, frozenset(names)))
        return log
