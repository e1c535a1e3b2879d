"""Reading an invented outage log through a case's `outages` section."""

import textwrap
from datetime import UTC, datetime

import pytest

from netrel.case.outage_section import read_outage_section
from netrel.case.reading.reader import Reader
from netrel.importers.yaml_tree import parse_yaml
from netrel.model.problems import CaseError

JANUARY = "window: {from: 2026-01-01, to: 2026-02-01}"


def read(folder, content, keys=JANUARY, names=("wan", "lte", "r1"), **files):
    """The log and its warnings. `content` is the file `log`, as text or bytes; None leaves it out."""
    for name, data in {"log": content, **files}.items():
        if data is not None:
            data = data if isinstance(data, bytes) else textwrap.dedent(data).lstrip("\n").encode()
            (folder / name).write_bytes(data)
    listed = "" if content is None else f"file: [{', '.join(['log', *files])}], "
    reader = Reader()
    log = read_outage_section(parse_yaml(f"{{{listed}{keys}}}", folder / "case.yaml"), names, reader)
    assert sum(log.rows.values()) == sum(file.rows for file in log.files)
    return log, "\n".join(warning.seen_from(folder) for warning in reader.warnings)


def minutes(folder, content, keys=JANUARY, element="wan", **files):
    log, _ = read(folder, content, keys, **files)
    return [length / 60 for length in log.histories[element].lengths]


def refused(folder, content, keys=JANUARY, **files):
    with pytest.raises(CaseError) as error:
        read(folder, content, keys, **files)
    return "\n".join(problem.seen_from(folder) for problem in error.value.problems)


def fates(log):
    return {fate: count for fate, count in log.rows.items() if count}


def utc(*parts):
    return datetime(*parts, tzinfo=UTC).timestamp()
