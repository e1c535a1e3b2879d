"""Monitors' and ticket tools' exports. The rows are invented, in the tools' documented layouts."""

import bz2
import gzip
import io
import json
import lzma
import zipfile

import pytest

from tests.logs import JANUARY, fates, minutes, read, refused, utc

T0, T1 = "2026-01-02 10:00:00", "2026-01-02 10:30:00"
Z0, Z1 = "2026-01-02T10:00:00Z", "2026-01-02T10:30:00Z"
S0, S1 = 1767348000, 1767349800
FIRST, LAST = int(utc(2026, 1, 1)), int(utc(2026, 2, 1))
PLAIN = f"element,start,end\nwan,{T0},{T1}\n"


def alert(status, end):
    return {
        "status": status,
        "labels": {"alertname": "LinkDown", "instance": "wan:9116"},
        "startsAt": Z0,
        "endsAt": end,
    }


def change(time, state, before):
    return {
        "alertName": "wan",
        "newState": state,
        "prevState": before,
        "time": time * 1000,
        "timeEnd": time * 1000,
    }


def beat(time, status):
    return {"status": status, "time": time, "msg": "", "ping": 12}


EXPORTS = {
    "Alertmanager": [alert("firing", None), alert("resolved", Z1)],
    "Alertmanager webhooks": "\n".join(
        json.dumps({"receiver": "noc", "status": each["status"], "alerts": [each]})
        for each in (alert("firing", "0001-01-01T00:00:00Z"), alert("resolved", Z1))
    ),
    "Grafana": [change(S1, "Normal", "Alerting"), change(S0 + 5, "", ""), change(S0, "Alerting", "Normal")],
    "PRTG log": f"""Date Time,Parent,Type,Object,Status,Message
        {T1},wan,Ping,Ping,Up,fine
        2026-01-02 10:20:00,wan,Ping,Ping,Down (Acknowledged),seen
        2026-01-02 10:15:00,wan,Ping,Ping,Notification Info,sent
        2026-01-02 10:05:00,wan,HTTP,Web,Up,fine
        2026-01-02 10:02:00,wan,HTTP,Web,Down,no reply
        {T0},wan,Ping,Ping,Down,no reply""",
    "PRTG sensor that is the link": f"Date Time,Parent,Object,Status\n{T1},r1,wan,Up\n{T0},r1,wan,Down",
    "checks under an unknown header": f"""Time,Link,Messpunkt,State
        {T0},wan,a,down
        2026-01-02 10:02:00,wan,b,down
        2026-01-02 10:05:00,wan,b,up
        {T1},wan,a,up""",
    "Checkmk": f"""Host;Service;From;Until;Duration;State
        wan;Ping;2026-01-01 00:00:00;{T0};4.57%;OK
        wan;Ping;{T0};{T1};0.07%;CRIT
        wan;Ping;{T1};2026-01-03 00:00:00;1.81%;WARN
        wan;Ping;2026-01-03 00:00:00;2026-02-01 00:00:00;93.55%;OK""",
    "states under an unknown header": f"""Host,Event Start Time,Event End Time,Event/State Kind
        wan,2026-01-01 00:00:00,{T0},HOST UP (HARD)
        wan,{T0},{T1},HOST DOWN (HARD)""",
    "codes as pandas writes them": f"time,link,state\n{T0},wan,0.0\n{T1},wan,1.0",
    "Icinga": f"""host_name,state_time,state,state_type
        wan,2026-01-02 09:58:00,1,0
        wan,{T0},1,1
        wan,{T1},0,1""",
    "Jira": "Summary,Issue key,Status,Created,Resolved,Component/s,Component/s\n"
    "Dig,OPS-1,Done,02/Jan/26 10:00 AM,02/Jan/26 10:30 AM,lte,wan",
    "Jira API": {
        "total": 1,
        "issues": [
            {"key": "OPS-1", "fields": {"created": Z0, "resolutiondate": Z1, "components": [{"name": "lte"}, {"name": "wan"}]}}
        ],
    },
    "ServiceNow outage": f"number,cmdb_ci,type,begin,end,duration\nOUT1,wan,Outage,{T0},,1970-01-01 00:30:00",
    "ServiceNow incident": f"number,cmdb_ci,state,opened_at,resolved_at,closed_at\nINC1,wan,7,{T0},,{T1}",
    "ServiceNow API": {
        "result": [
            {"number": "OUT1", "cmdb_ci": {"display_value": "wan", "link": "x"}, "begin": T0, "end": T1},
            {"number": "OUT2", "cmdb_ci": "", "begin": "", "end": ""},
        ]
    },
    "PagerDuty": f"incident_number,description,service_name,created_on,seconds_to_resolve\n7,Down,wan,{Z0},1800",
    "PagerDuty API": {
        "incidents": [
            {"incident_number": 7, "status": "resolved", "service": {"id": "P", "summary": "wan"}, "created_at": Z0, "resolved_at": Z1}
        ],
        "more": False,
    },
    "UptimeRobot": f"""Event,Monitor,Date-Time,Reason,Duration,Duration (in mins.)
        Up,wan,{T1},OK,"1 hrs, 0 mins",60
        Down,wan,{T0},Timeout,"0 hrs, 30 mins",30
        Started,wan,2026-01-01 00:00:00,Started,"34 hrs, 0 mins",2040""",
    "UptimeRobot API": {
        "stat": "ok",
        "monitors": [
            {"friendly_name": "wan", "type": 3, "status": 2, "create_datetime": FIRST,
             "logs": [{"type": kind, "datetime": time, "duration": 5} for kind, time in ((2, S1), (1, S0), (98, FIRST))]}
        ],
    },
    "Uptime Kuma": {"heartbeatList": {"wan": [beat(T0, 0), beat(T1, 1)], "lte": [beat(T0, 1)]}},
    "SolarWinds down time": f"""Caption,DateTimeFrom,DateTimeUntil,State
        wan,2026-01-01 00:00:00,{T0},1
        wan,{T0},{T1},2
        wan,{T1},,1""",
    "SolarWinds events": f"""EventTime,NetworkNode,EventType,Message
        {T0},4,1,wan has stopped responding (Request Timed Out)
        {T1},4,5,wan is responding again. Response time is 3 milliseconds.""",
    "Elasticsearch": {
        "hits": {"total": {"value": 2}, "hits": [
            {"_source": {"@timestamp": time, "link": "wan", "status": state}} for time, state in ((Z0, "down"), (Z1, "up"))
        ]}
    },
    "Zabbix, two hosts": f'Time,Recovery time,Status,Host,Problem\n{T0},{T1},OK,"r1, wan",Unavailable by ICMP ping',
    "Zabbix, one recovery for two": {
        "result": [
            {"eventid": id, "clock": clock, "value": value, "r_eventid": ends, "name": "down", "hosts": [{"host": "wan"}]}
            for id, clock, value, ends in ((3, S1, 0, 0), (2, S0 + 60, 1, 3), (1, S0, 1, 3))
        ]
    },
    "hourly shares": 'Date Time,Date Time(RAW),Downtime,Downtime(RAW),Coverage\n'
    '2026-01-02 10:00:00 PM - 11:00:00 PM,1,20 %,20,100 %\n2026-01-02 11:00:00 PM - 12:00:00 AM,1,30 %,30,100 %\n'
    'Averages (of 2 values),,25 %,25,100 %'.replace("Date Time,", "Link,Date Time,").replace("\n2", "\nwan,2").replace("\nA", "\n,A"),
    "a unit that other rows show": f"link,start,end,duration\nlte,{T0},{T1},1800.2\nwan,{T0},,1800",
}  # fmt: skip


def text_of(content):
    return content if isinstance(content, str) else json.dumps(content, indent=1)


@pytest.mark.parametrize("tool", EXPORTS)
def test_the_same_half_hour_from_each_tool(tmp_path, tool):
    log, warnings = read(tmp_path, text_of(EXPORTS[tool]))
    assert log.histories["wan"].lengths == (1800,)
    assert "not understood" not in warnings and "page" not in warnings


def test_pingdoms_states(tmp_path):
    periods = [("unknown", FIRST, FIRST + 3600), ("up", FIRST + 3600, S0), ("down", S0, S1), ("up", S1, LAST)]
    states = [{"status": state, "timefrom": start, "timeto": end} for state, start, end in periods]
    log, _ = read(tmp_path, json.dumps({"summary": {"states": states}}), f"{JANUARY}, element: wan")
    assert log.histories["wan"].failure_data.unavailability == 0.5 / 743


def test_daily_uptime_in_percent(tmp_path):
    content = (
        "Date,Link,Uptime %\n2026-01-01,wan,100\n2026-01-02,wan,9.75E+01\n2026-01-03,wan,100\n2026-01-04,wan,"
    )
    log, warnings = read(tmp_path, content)
    assert (log.histories["wan"].lengths, log.observed_seconds_of("wan")) == ((2160,), 3 * 86400)
    assert "not when or how often" in warnings


def test_an_outage_that_comes_with_an_availability_is_still_an_outage(tmp_path):
    assert minutes(tmp_path, f"link,start,end,Availability (%)\nwan,{T0},{T1},99.93") == [30]


@pytest.mark.parametrize(
    ("down", "up"),
    [
        ("fault_start", "fault_end"),
        ("Outage Began", "Outage Ended"),
        ("ALARM_RAISED", "ALARM_CLEARED"),
        ("Node Down", "Node Up"),
        ("interfaceDown", "interfaceUp"),
        ("down(2)", "up(1)"),
        ("Not Responding", "Responding"),
        ("triggered", "resolved"),
    ],
)
def test_state_words(tmp_path, down, up):
    log, warnings = read(tmp_path, f"node,time,event\nwan,{T0},{down}\nwan,{T1},{up}")
    assert (log.histories["wan"].lengths, warnings) == ((1800,), "")
    assert log.files[0].states == {down: "down", up: "up"}


@pytest.mark.parametrize(
    ("down", "up"), [("rot", "grün"), ("service stopped", "service started"), ("7", "9")]
)
def test_an_events_unknown_state_is_named_and_states_resolves_it(tmp_path, down, up):
    content = "node,time,event\n" + f"wan,{T0},{down}\nwan,{T1},{up}\n" * 50
    error = refused(tmp_path, content)
    assert f"log:2: the states '{down}', '{up}' are neither" in error and "outages.states" in error
    assert "\n" not in error
    assert minutes(tmp_path, content, f"{JANUARY}, states: {{down: {down}, up: [{up}]}}") == [30]


def test_a_periods_unknown_state_counts_as_before_but_is_named(tmp_path):
    content = f"link,start,end,state\nwan,{T0},{T1},rot\nwan,{T1},2026-01-02 11:30,grün"
    log, warnings = read(tmp_path, content)
    assert log.histories["wan"].lengths == (5400,)
    assert "the states 'rot', 'grün' are not understood" in warnings
    assert minutes(tmp_path, content, f"{JANUARY}, states: {{down: rot, up: grün}}") == [30]
    assert "under both" in refused(tmp_path, content, f"{JANUARY}, states: {{down: rot, up: ROT}}")


def test_a_period_that_says_ok_is_no_down_time(tmp_path):
    log, warnings = read(tmp_path, f"link,from,until,state\nwan,{T0},{T1},OK")
    assert (log.histories["wan"].lengths, log.histories["wan"].unobserved) == ((), ())
    assert "states: {down: ['OK']}" in warnings
    assert minutes(tmp_path, "link,from,until,state\nwan,2026-01-01 00:00,2026-02-01 00:00,Up") == []


def test_a_pending_ticket_is_an_outage(tmp_path):
    content = f"link,opened,closed,status\nwan,{T0},{T1},Pending\nlte,{T0},{T1},Closed"
    log, warnings = read(tmp_path, content)
    assert (log.histories["wan"].lengths, warnings) == ((1800,), "")


@pytest.mark.parametrize(
    "end",
    [
        "0001-01-01T00:00:00Z",
        "1970-01-01 00:00:00",
        "9999-12-31 23:59:59",
        "1899-12-30 00:00",
        "12/31/9999",
        "-1",
    ],
)
def test_a_placeholder_is_no_end(tmp_path, end):
    assert minutes(tmp_path, f"link,start,end\nwan,2026-01-31 23:00,{end}") == [60]


def test_a_duration_that_is_not_needed_refuses_nothing(tmp_path):
    log, warnings = read(tmp_path, f"link,start,end,duration\nlte,{T0},{T0},0.4")
    assert log.histories["lte"].lengths == () and "'0.4' cannot be read" in warnings


@pytest.mark.parametrize(
    "paging",
    [
        {"total": "900", "count": 1},
        {"more": True},
        {"isLast": False},
        {"links": {"next": "?page=2"}},
        {"pagination": {"offset": 0, "total": 70}},
        {"@odata.nextLink": "x"},
        {"startAt": 50},
    ],
)
def test_a_page_that_is_cut_off(tmp_path, paging):
    rows = {"rows": [{"link": "wan", "start": S0, "end": S1}]}
    assert "one page of a longer answer" in read(tmp_path, json.dumps(paging | rows))[1]
    assert read(tmp_path, json.dumps({"total": 1, "more": False, "links": {"next": None}} | rows))[1] == ""


def test_an_export_at_its_tools_limit(tmp_path):
    incident = {"created_at": Z0, "resolved_at": Z1, "components": [{"name": "wan"}]}
    assert "latest 50" in read(tmp_path, json.dumps({"page": {}, "incidents": [incident] * 50}))[1]
    assert read(tmp_path, json.dumps({"page": {}, "incidents": [incident] * 49}))[1] == ""
    assert (
        "1,000 rows"
        in read(tmp_path, "Issue key,Created,Resolved,Components\n" + f"A-1,{T0},{T1},wan\n" * 1000)[1]
    )


@pytest.mark.parametrize(
    ("column", "cell"), [("Type", "Planned"), ("in_downtime", "1"), ("Cause", "scheduled works")]
)
def test_a_row_that_says_it_was_planned(tmp_path, column, cell):
    content = f"link,start,end,{column}\nwan,{T0},{T1},{cell}\nlte,{T0},{T1},unplanned"
    log, warnings = read(tmp_path, content)
    assert log.histories["wan"].lengths == (1800,)
    assert warnings.startswith("log:2: this row looks like scheduled") and "more like it" not in warnings
    log, warnings = read(tmp_path, content, f"{JANUARY}, ignore: {{{column}: ['{cell}']}}")
    assert (log.histories["wan"].lengths, warnings) == ((), "")


@pytest.mark.parametrize(
    "header",
    [
        "严重性,时间,恢复时间,状态,主机,问题,持续时间",
        "Ważność,Czas,Czas powrotu,Stan,Urządzenie,Kłopot,Trwanie",
    ],
)
def test_a_translated_zabbix_export_still_has_its_problems_checked(tmp_path, header):
    _, start, end, _, host, *_ = header.split(",")
    keys = f"{JANUARY}, columns: {{element: {host}, start: {start}, end: {end}}}"
    assert (
        "'Memory is full' too" in read(tmp_path, f"{header}\n2,{T0},{T1},x,wan,Memory is full,30m", keys)[1]
    )


def test_a_row_that_names_several_elements_is_counted_once(tmp_path):
    log, warnings = read(tmp_path, f"links,start,end\nwan; lte;mpls,{T0},{T1}\nr1 and wan,{T0},{T1}")
    assert [history.lengths for history in log.histories.values()] == [(1800,)] * 3
    assert sum(fates(log).values()) == 2 and "also names 'mpls'" in warnings
    log, _ = read(tmp_path, f'link,start,end\n"Leeds, UK",{T0},{T1}', names=["Leeds", "UK", "Leeds, UK"])
    assert list(log.histories) == ["Leeds, UK"]


def test_an_element_named_by_two_columns(tmp_path):
    content = f"x,y,start,end\nr1,Gi0/1,{T0},{T1}\nB,A,{T0},{T1}\nB,r1,{T0},{T1}"
    keys = f"{JANUARY}, columns: {{element: [x, y]}}, aliases: {{'r1:Gi0/1': wan}}"
    log, _ = read(tmp_path, content, keys, ["A", "B", "r1", "wan", "A--B"])
    assert list(log.histories) == ["wan", "A--B"]
    assert [name.name for name in log.unknown_names] == ["B:r1"]
    assert "no column 'z'" in refused(tmp_path, content, f"{JANUARY}, columns: {{element: [x, z]}}")


@pytest.mark.parametrize("above", ["", "Outages of the WAN\n", "a;b;c;d\n"])
def test_a_table_with_no_header(tmp_path, above):
    content = f"{above}wan;{T0};{T1}\nlte;{T0};{T1};works"
    log, _ = read(
        tmp_path, content, f"{JANUARY}, columns: {{element: 1, start: 2, end: 3}}, ignore: {{4: works}}"
    )
    assert (log.histories["wan"].lengths, fates(log)) == ((1800,), {"used": 1, "ignored": 1})
    assert "by number if there is no header" in refused(tmp_path, content)
    assert "needs a start" in refused(tmp_path, content, f"{JANUARY}, columns: {{element: 1}}")


def test_a_json_key_with_no_quotes(tmp_path):
    assert "key in double quotes" in refused(tmp_path, '{"a": 1, null: {"b": [1]}}')


def test_the_columns_that_were_read_and_left_out(tmp_path):
    log, _ = read(
        tmp_path,
        f"Ticket,Circuit,Opened,Resolved,Cause,Owner\n1,wan,{T0},{T1},cut,x",
        f"{JANUARY}, ignore: {{cause: y}}",
    )
    read_as = {"Circuit": "element", "Opened": "start", "Resolved": "end", "Cause": "ignore"}
    assert (log.files[0].columns_read, log.files[0].columns_left_out) == (read_as, ("Ticket", "Owner"))


@pytest.mark.parametrize(
    ("good", "bad"),
    [
        (f"wan,{T0},{T1}", "wan,soon,later"),
        (f"wan,{T0},{T1}", f"wan,{T0},{T1},a,b"),
        (json.dumps({"link": "wan", "start": S0, "end": S1}), '{"link": "wan", "sta'),
    ],
)
def test_unreadable_rows_are_skipped_only_on_request(tmp_path, good, bad):
    header = good if "{" in good else "link,start,end"
    content = "\n".join([header, *[good] * 200, bad, *[good] * 200])
    assert "log:202:" in (error := refused(tmp_path, content))
    assert "skip_unreadable" in error
    log, warnings = read(tmp_path, content, f"{JANUARY}, skip_unreadable: true")
    assert (log.histories["wan"].lengths, log.rows["unreadable"]) == ((1800,), 1)
    assert log.files[0].rows == 401 + ("{" in good) and "log:202: this row is skipped" in warnings


def test_most_of_a_file_is_not_skipped(tmp_path):
    assert "too many to skip" in refused(
        tmp_path, PLAIN + "wan,x,y\n" * 2, f"{JANUARY}, skip_unreadable: true"
    )


def zipped(**files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


@pytest.mark.parametrize(
    "pack",
    [
        lzma.compress,
        bz2.compress,
        lambda data: lzma.compress(data[:9]) + lzma.compress(data[9:]),
        lambda data: zipped(**{"a/log.csv": data, "a/": "", "__MACOSX/a/._log.csv": "x"}),
        lambda data: zipped(log=gzip.compress(data)),
    ],
)
def test_archives(tmp_path, pack):
    assert minutes(tmp_path, pack(PLAIN.encode())) == [30]


def test_archives_that_are_refused(tmp_path, monkeypatch):
    assert "holds 2 files (a, b)" in refused(tmp_path, zipped(a=PLAIN, b=PLAIN))
    assert "xz archive is damaged" in refused(tmp_path, lzma.compress(PLAIN.encode())[:-20])
    assert "zstd archive" in refused(tmp_path, b"\x28\xb5\x2f\xfd....")
    monkeypatch.setattr("netrel.importers.text.MAX_BYTES", 1000)
    for bomb in (lzma.compress(b"x" * 9000), zipped(a="x" * 9000)):
        assert "past the limit" in refused(tmp_path, bomb)


def test_warnings_of_one_kind_become_one_across_files(tmp_path):
    files = {f"f{n}": f"link,start,end\n{name},2026-01-31 10:00," for n, name in enumerate(["lte", "r1"])}
    warnings = read(tmp_path, "link,start,end\nwan,2026-01-31 10:00,", **files)[1]
    assert "\n" not in warnings and warnings.endswith("(2 more like it, such as 'lte', 'r1')")
