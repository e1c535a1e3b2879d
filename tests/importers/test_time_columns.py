"""Reading by the batch must give what reading row by row does."""

import json
import math
import random
from datetime import datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import pytest

from netrel.importers.clock import TimeParser, TimeRules
from netrel.importers.json_file import flattened
from netrel.importers.tables import Source
from netrel.importers.time_columns import TimeColumns
from netrel.model.problems import SourceLocation

ZONE = ZoneInfo("Europe/Berlin")


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%d %H:%M:%S",
        "%Y-%m-%dT%H:%M:%S.%f%z",
        "%m/%d/%Y %-I:%M:%S %p",
        "%d.%m.%Y %H:%M:%S Uhr",
        "%b %e %H:%M:%S",
        "%a %b %d %H:%M:%S %Z %Y",
        "%d/%b/%Y:%H:%M:%S %z",
        "epoch",
    ],
)
def test_times_around_a_clock_change(form):
    draw, start = random.Random(1), datetime(2026, 3, 27, tzinfo=ZONE).timestamp()
    times = sorted(start + draw.randrange(4 * 86400) + 0.25 * ("%f" in form) for _ in range(500))
    texts = [
        f"{time:.0f}" if form == "epoch" else datetime.fromtimestamp(time, ZONE).strftime(form)
        for time in times
    ]
    found = TimeColumns(TimeParser(TimeRules(ZONE, form.startswith("%d"), 2026))).read(texts)
    assert all(math.isnan(one) or one == true for one, true in zip(found, times, strict=True))
    assert not any(map(math.isnan, found)) or "%Y:%H" in form


def test_a_time_that_needs_a_warning_or_is_wrong_is_left_to_the_parser():
    texts = [
        "2026-03-29 02:30",
        "2026-10-25 02:30",
        "2026-01-01 10:60",
        "2026-02-30 10:00",
        "2026-01-01 24:30",
        "",
        ":",
    ]
    parser = TimeParser(TimeRules(ZONE))
    assert all(map(math.isnan, TimeColumns(parser).read(texts))) and not parser.warnings


def test_years_turn_from_one_batch_to_the_next():
    columns, start = (
        TimeColumns(TimeParser(TimeRules(year=2025))),
        datetime(2025, 1, 5, 10, 30, tzinfo=ZoneInfo("UTC")),
    )
    for first in range(0, 800, 20):
        times = [start + timedelta(days=day) for day in range(first, first + 20)]
        assert list(columns.read([f"{time:%b %d %H:%M:%S}" for time in times])) == [
            time.timestamp() for time in times
        ]


@pytest.mark.parametrize("seed", range(10))
def test_batches_hold_the_same_rows(tmp_path: Path, monkeypatch, seed):
    monkeypatch.setattr("netrel.importers.tables.BATCH_ROWS", 3)
    monkeypatch.setattr("netrel.importers.json_file.BATCH_RECORDS", 3)
    monkeypatch.setattr("netrel.importers.json_file.BATCH_CHARACTERS", 150)
    draw = random.Random(seed)
    odd = ["", ",", "a,b", "# note", '"two\nlines",x', "short", ' p , "q, r"', "1,2,,"]
    lines = [draw.choice(odd) if draw.random() < 0.2 else f"{n},x" for n in range(60)]
    values = [
        "}, {",
        "x",
        " é ",
        1.50,
        None,
        True,
        [],
        ["p", "q"],
        {"c": "y"},
        {"c": {"d": 1}},
        [{"c": 1}, {"c": 2}],
    ]
    records = [
        {key: draw.choice(values) for key in draw.sample("abz", draw.randint(0, 3))} for _ in range(40)
    ]
    for text in (
        "title\na,b\n" + "\n".join(lines),
        json.dumps(records, indent=1),
        json.dumps({"a": records, "b": records}),
        "\n".join(map(json.dumps, records)),
    ):
        (tmp_path / "table").write_text(text)
        table = Source(tmp_path / "table", []).table(lambda header: len(header) > 1)
        assert table.blocks
        if text[0] != "t":
            location = SourceLocation(tmp_path)
            cells = [
                flattened(json.loads(json.dumps(each), parse_float=str, parse_int=str), location)
                for each in records
            ]
            expected = [[each.get(name, "") for name in table.header] for each in cells if any(each.values())]
            assert [cells for _, cells in table.rows()] == expected
        assert [row for batch in table.batches(pytest.fail) for row in batch.rows()] == list(table.rows())
