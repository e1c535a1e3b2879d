import random
from datetime import UTC, datetime, timedelta, timezone
from zoneinfo import ZoneInfo

import pytest

from netrel.importers.clock import NeedsKey, TimeParser, TimeRules
from netrel.importers.zones import parse_zone
from tests.logs import utc

BERLIN = ZoneInfo("Europe/Berlin")


@pytest.mark.parametrize(
    "form",
    [
        "%Y-%m-%d %H:%M:%S",
        "%Y-%m-%dT%H:%M:%S%z",
        "%Y/%m/%d %I:%M:%S %p",
        "%m/%d/%Y %I:%M:%S %p",
        "%m/%d/%y, %I:%M:%S%p",
        "%d/%m/%Y %H:%M:%S",
        "%d.%m.%Y %H.%M.%S",
        "%d-%b-%Y %H:%M:%S",
        "%d/%b/%Y:%H:%M:%S %z",
        "%B %d, %Y at %I:%M:%S %p",
        "%a, %d %b %Y %H:%M:%S %z",
        "%a %b %d %H:%M:%S %Z %Y",
        "%Y%m%dT%H%M%S",
        "%Y%m%d%H%M%S",
    ],
)
@pytest.mark.parametrize("zone", [UTC, BERLIN, ZoneInfo("America/Chicago")])
def test_dates_round_trip(form, zone):
    draw = random.Random(3)
    # In bursts, so that an hour is met again, and near both clock changes.
    bursts = [utc(2026, 1, 1) + draw.randrange(400 * 86400) for _ in range(20)]
    bursts += [utc(2026, 3, 28, 23), utc(2026, 10, 24, 22)]
    times = [burst + draw.randrange(20_000) for burst in bursts for _ in range(8)]
    moments = [datetime.fromtimestamp(time, zone) for time in times]
    clock = TimeParser(TimeRules(zone), lambda: (moment.strftime(form) for moment in moments))
    for time, moment in zip(times, moments, strict=True):
        is_repeated = moment.replace(fold=0).utcoffset() != moment.replace(fold=1).utcoffset()
        if "%z" in form.lower() or not is_repeated:
            assert clock.read(moment.strftime(form)) == time, moment.strftime(form)
    assert not clock.warnings


def test_numbers_round_trip():
    draw = random.Random(4)
    clock = TimeParser(TimeRules(timezone(timedelta(hours=2))))
    for _ in range(300):
        time = draw.randrange(10**9, 19 * 10**8)
        assert clock.read(str(time)) == clock.read(f"{time}000") == clock.read(f"{time}000000") == time
        serial = (datetime.fromtimestamp(time + 7200, UTC) - datetime(1899, 12, 30, tzinfo=UTC)) / timedelta(
            1
        )
        assert clock.read(f"{serial:.7f}") == clock.read(f"{serial:.7f}".replace(".", ",")) == time


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2026-01-02", (2026, 1, 2)),
        ("2026-01-02 12:05 AM", (2026, 1, 2, 0, 5)),
        ("2026/1/2 22:01 PM", (2026, 1, 2, 22, 1)),
        ("2026-01-02 24:00", (2026, 1, 3)),
        ("2026-01-02 10.30", (2026, 1, 2, 10, 30)),
        ("2nd Jan 2026 3pm", (2026, 1, 2, 15)),
        ("3. März 2026 10:00 Uhr", (2026, 3, 3, 10)),
        ("2026-01-02 10:00 GMT+2", (2026, 1, 2, 8)),
        ("2026-07-02 10:00 PDT", (2026, 7, 2, 17)),
        ("2026-01-02 10:00 Asia/Taipei", (2026, 1, 2, 2)),
        ("01/01/2026 10:00", (2026, 1, 1, 10)),
    ],
)
def test_times(text, expected):
    assert TimeParser(TimeRules()).read(text) == utc(*expected)


@pytest.mark.parametrize(
    "text",
    [
        "2026-02-30 10:00",
        "2026-01-02 25:00",
        "2026-01-02 13:00 AM",
        "10:00",
        "1.76723E+09",
        "123",
        "soon",
        "",
        "0026-01-02 10:00",
        "9999-01-02 10:00",
        "2026-01-02 10:00 maybe",
        "13/13/2026",
    ],
)
def test_what_is_not_a_time(text):
    with pytest.raises(ValueError, match=r"; \w+"):
        TimeParser(TimeRules()).read(text)


@pytest.mark.parametrize(
    ("text", "key"),
    [("02/01/2026 10:00", "day_first"), ("Jan 2 10:00", "year"), ("2026-01-02 10:00 CST", "timezone")],
)
def test_an_ambiguous_time_names_the_key_that_settles_it(text, key):
    with pytest.raises(NeedsKey, match=f"`{key}"):
        TimeParser(TimeRules()).read(text)


def test_a_later_row_settles_day_and_month_and_none_may_contradict_it():
    clock = TimeParser(TimeRules(), lambda: ["02/01/2026 10:00", "25/01/2026 10:00"])
    assert clock.read("02/01/2026 10:00") == utc(2026, 1, 2, 10)
    with pytest.raises(ValueError, match="25/01/2026"):
        clock.read("01/26/2026 10:00")


def test_clock_changes_are_reported():
    clock = TimeParser(TimeRules(BERLIN))
    start = clock.read("2026-10-25 02:50")
    assert clock.read("2026-10-25 02:10", start) - start == 20 * 60
    assert clock.read("2026-03-29 02:30") == utc(2026, 3, 29, 1, 30)
    assert [kind for kind, _ in clock.warnings] == ["repeats", "repeats", "skips"]


def test_the_year_turns_and_a_straggler_stays_in_the_old_one():
    clock = TimeParser(TimeRules(year=2025))
    texts = ["Jan 1 00:00:01", "Jun 1 00:00:00", "Dec 31 23:59:00", "Jan 1 00:00:02", "Dec 31 23:59:59"]
    assert [datetime.fromtimestamp(clock.read(text), UTC).year for text in texts] == [2025] * 3 + [2026, 2025]
    assert not clock.warnings


def test_a_mistyped_zone_gets_the_nearest():
    with pytest.raises(ValueError, match="Europe/Berlin"):
        parse_zone("berlin")
    with pytest.raises(ValueError, match="no time zone"):
        parse_zone("Europe")
