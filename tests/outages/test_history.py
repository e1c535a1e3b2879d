import pytest

from tests.logs import JANUARY, fates, minutes, read, refused, utc

HEADER = "element,start,end,cause\n"
HOUR = "2026-01-02 10:00,2026-01-02 11:00"


def test_every_row_has_one_fate(tmp_path):
    rows = f"""{HEADER}wan,{HOUR}
wan,2026-01-02 10:30,2026-01-02 11:05
wan,2025-12-31 23:00,2026-01-01 00:25
wan,2026-01-09 10:00,2026-01-09 10:00
r1,2025-06-01 10:00,2025-06-01 11:00
wan,unreadable,,Planned Work
lte,N/A,N/A
wann,{HOUR}
"""
    log, warnings = read(tmp_path, rows, f"{JANUARY}, ignore: {{Cause: [planned work]}}")
    assert log.rows == dict.fromkeys(log.rows, 1) | {"no_outage": 2} and len(log.rows) == 7
    assert [(each.name, each.rows, each.nearest) for each in log.unknown_names] == [("wann", 1, ("wan",))]
    assert warnings.startswith("log:9: 1 row names no known element")
    figure = log.histories["wan"].failure_data
    assert (figure.source, figure.basis) == ("outages", "2 outages, 90 min in 31 d")
    assert (figure.mtbf_hours, figure.mttr_hours) == ((744 - 1.5) / 2, 0.75)
    for name in ("lte", "r1"):
        assert (
            log.histories[name].failure_data.unavailability,
            log.histories[name].failure_data.mttr_hours,
        ) == (0, None)


def test_events(tmp_path):
    content = """
        time,link,state
        2025-12-30 00:00,wan,down
        2026-01-01 00:10,WAN,up
        2026-01-03 00:00,lte,up
        2026-01-04 00:00,wan,down
        2026-01-04 00:05,wan,down
        2026-01-04 00:20,wan,up
        2026-01-04 00:21,wan,up
        2026-01-31 23:00,wan,down
    """
    log, warnings = read(tmp_path, content)
    assert log.histories["wan"].lengths == (600, 1200, 3600)
    assert fates(log) == {"used": 2, "merged": 1, "clipped": 3, "no_outage": 2}
    assert "log:4: 'lte' comes up here with no down" in warnings
    assert "log:9: 'wan' goes down here and never comes back" in warnings


def test_a_flap_within_a_second_in_a_log_with_the_newest_row_first(tmp_path):
    content = "time,link,state\n2026-01-09 00:00,wan,up\n2026-01-09 00:00,wan,down\n2026-01-02 00:00,lte,up"
    assert minutes(tmp_path, content) == []


def test_an_ignored_up_still_ends_an_outage(tmp_path):
    content = "time,link,state,cause\n2026-01-02 10:00,wan,down,cut\n2026-01-02 10:10,wan,up,planned"
    assert minutes(tmp_path, content, f"{JANUARY}, ignore: {{cause: planned}}") == [10]


def test_files_and_inline_records_merge(tmp_path):
    keys = f"{JANUARY}, element: wan, records: [{{start: 2026-01-02 11:30, duration: 1 h}}]"
    more = "start,end\n2026-01-02 10:45,2026-01-02 11:30"
    assert minutes(tmp_path, f"{HEADER}wan,{HOUR}\nlte,{HOUR}", keys, more=more) == [150]


def test_names_match_exactly_then_loosely_then_by_pattern(tmp_path):
    content = HEADER + "".join(f"{name},{HOUR}\n" for name in ("ab", "Ab", "core  1", "core-9.example.net"))
    log, _ = read(tmp_path, content, f"{JANUARY}, aliases: {{core*: edge}}", ["ab", "AB", "Core 1", "edge"])
    assert list(log.histories) == ["ab", "Core 1", "edge"]
    assert [each.name for each in log.unknown_names] == ["Ab"]


def test_without_a_window_the_span_is_used_and_reported(tmp_path):
    log, warnings = read(tmp_path, f"{HEADER}wan,{HOUR}\nlte,2026-01-02 13:00,2026-01-02 14:00", "year: 2026")
    assert log.window == (utc(2026, 1, 2, 10), utc(2026, 1, 2, 14))
    assert log.histories["wan"].failure_data.unavailability == 0.25
    assert "no `window`" in warnings


def test_a_log_outside_the_window_is_reported(tmp_path):
    assert (
        "no outage is inside the window" in read(tmp_path, f"{HEADER}wan,{HOUR.replace('2026', '2025')}")[1]
    )


def test_a_duration_is_elapsed_time_across_a_clock_change(tmp_path):
    keys = "timezone: Europe/Berlin, window: {from: 2026-03-29, to: 2026-03-30}"
    log, _ = read(tmp_path, "link,start,duration\nwan,2026-03-29 01:30,2 h", keys)
    assert log.histories["wan"].failure_data.unavailability == 2 / 23


def test_longest_outage_rounds_a_half_up(tmp_path):
    content = f"{HEADER}wan,{HOUR}\nwan,2026-01-05 10:00,2026-01-05 10:10\nlte,N/A,N/A"
    keys = "estimator: longest-outage, period: 4000 min"
    log, warnings = read(tmp_path, content, keys)
    assert (log.histories["wan"].failure_data.unavailability, warnings) == (0.015, "")
    log, _ = read(tmp_path, content, f"{keys}, decimals: 2")
    assert [history.failure_data.availability for history in log.histories.values()] == [0.99, 1]
    assert read(tmp_path, f"{HEADER}lte,N/A,N/A", keys)[0].window is None


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("estimator: longest-outage", "add one, such as `period"),
        ("estimator: longest-outage, period: 59 min", "longer than `period`"),
        ("ignore: {casue: x}", "no column 'casue'; did you mean 'cause'"),
        ("aliases: {x: wam}", "no element 'wam'; did you mean 'wan'"),
        ("element: nope", "no element 'nope'"),
        ("timezone: Europe/Berlni", "Europe/Berlin"),
        ("window: {from: 2026-01-02, to: 2026-01-02}", "is not after"),
        (f"{JANUARY}, unobserved: [{{from: 2025-01-01, to: 2027-01-01}}]", "covers the whole window"),
        ("records: [\n{element: wan, start: nonsense}]", "case.yaml:2: 'nonsense'"),
    ],
)
def test_refusals(tmp_path, keys, message):
    assert message in refused(tmp_path, f"{HEADER}wan,{HOUR}", keys)


def test_a_log_of_unknown_names_only_is_an_error(tmp_path):
    message = refused(tmp_path, f"{HEADER}wan.example.net,{HOUR}")
    assert "every row" in message and "did you mean 'wan'" in message


def test_a_window_that_the_log_does_not_seem_to_cover(tmp_path):
    year = "window: {from: 2026-01-01, to: 2027-01-01}"
    assert read(tmp_path, f"{HEADER}wan,{HOUR}")[1] == ""
    assert "363.5 d after it count as up" in read(tmp_path, f"{HEADER}wan,{HOUR}", year)[1]
    days = [f"wan,2026-12-{day} 10:00,2026-12-{day} 11:00\n" for day in range(10, 30)]
    assert "first time is 2026-12-10" in read(tmp_path, HEADER + "".join(days), year)[1]
    assert read(tmp_path, HEADER + days[0], year)[1] == ""


def test_slips_in_a_date_and_in_an_ignored_value(tmp_path):
    content = f"{HEADER}wan,2026-01-02 10:00,2062-01-02 11:00,cut\nwan,{HOUR},maintenance"
    _, warnings = read(tmp_path, content, f"{JANUARY}, ignore: {{cause: [maintenence, earthquake]}}")
    assert "log:2: this outage of 'wan' lasts 13,149 d" in warnings
    assert "did you mean 'maintenance'" in warnings and "earthquake" not in warnings


def test_a_log_that_names_links_by_their_ends(tmp_path):
    content = f"Site A,Site B,Start,End\nb,A,{HOUR}\nB,C,{HOUR}\nC,D,{HOUR}\nTotal,,,"
    keys = f"{JANUARY}, aliases: {{D--C: wan}}"
    log, _ = read(tmp_path, content, keys, ["A", "B", "A--B", "B--C", "B--C#2", "wan"])
    assert list(log.histories) == ["A--B", "wan"]
    assert fates(log) == {"used": 2, "unknown_element": 1, "ignored": 1}


def test_one_check_does_not_end_the_outage_of_another(tmp_path):
    content = """
        Timestamp,Host,Service,Status
        2026-01-05 10:00,wan,ping,DOWN
        2026-01-05 10:05,wan,cpu,OK
        2026-01-05 12:00,wan,ping,UP
        2026-01-06 12:00,wan,cpu,CRITICAL
        2026-01-06 12:10,wan,cpu,OK
    """
    log, warnings = read(tmp_path, content)
    assert log.histories["wan"].lengths == (7200, 600)
    assert "'cpu' too" in warnings and "ignore: {Service" in warnings


def test_a_duration_that_contradicts_the_end(tmp_path):
    content = "Circuit,Opened,Closed,Downtime (min)\nwan,2026-01-05 10:00,2026-01-08 10:00,45"
    assert "columns: {duration: 'Downtime (min)'}" in read(tmp_path, content)[1]
    assert minutes(tmp_path, content, f"{JANUARY}, columns: {{duration: Downtime (min)}}") == [45]


def test_the_up_after_an_ignored_down_is_no_surprise(tmp_path):
    content = """
        time,link,state,cause
        2026-01-02 10:00,wan,down,planned
        2026-01-02 11:00,wan,up,
        2026-01-03 10:00,wan,down,cut
        2026-01-03 10:10,wan,up,
    """
    log, warnings = read(tmp_path, content, f"{JANUARY}, ignore: {{cause: planned}}")
    assert (log.histories["wan"].lengths, warnings) == ((600,), "")
