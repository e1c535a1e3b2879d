"""Exports whose headers alone would mislead. The rows are invented; each has one outage of 30 minutes."""

import json

import pytest

from netrel.outages.describe import describe_log
from tests.logs import JANUARY, fates, minutes, read, refused
from tests.support import run_case

T0, T1, LATER = "2026-01-02 10:00:00", "2026-01-02 10:30:00", "2026-01-09 08:00:00"
S0, S1 = 1767348000, 1767349800


def icinga(time, state, kind):
    return {"host_name": "wan", "timestamp": time, "state": state, "type": kind, "output": "PING"}


def meraki(time, status):
    return {"ts": time, "device": {"name": "wan"}, "details": {"new": [{"name": "status", "value": status}]}}


def datadog(time, kind, monitor=7):
    return {"date_happened": time, "alert_type": kind, "host": "wan", "monitor_id": monitor}


EXPORTS = {
    "Icinga, whose 0 is up": [
        icinga(S0 - 120, 1, "soft_state"),
        icinga(S0, 1, "hard_state"),
        icinga(S0 + 60, 0, "comment"),
        icinga(S1, 0, "hard_state"),
    ],
    "Datadog": {"events": [datadog(S1, "success"), datadog(S0 + 60, "info"), datadog(S0, "error")]},
    "OpenNMS": {"outage": [{"nodeLabel": "wan", "ifLostService": S0 * 1000, "ifRegainedService": S1 * 1000}]},
    "Meraki": [meraki(T0, "offline"), meraki(T1, "online")],
    "a carrier's tickets": f"Circuit,Ticket Opened,Outage Start,Service Restored,Ticket Closed\nwan,{T1},{T0},{T1},{LATER}",
    "the same with a status": f"Circuit,Outage Start,Service Restored,Status\nwan,{T0},{T1},Closed",
    "alarms": f"Node,Alarm Raised,Alarm Cleared,Description\nwan,{T0},{T1},fibre cut",
    "old and new states": f"Time,Device,From,To\n{T0},wan,Up,Down\n{T1},wan,Down,Up",
    "SolarWinds's web export": f"Event Time,Event Type,Message\n{T0},Node Down,wan has stopped responding\n"
    f"{T1},Node Up,wan is responding again.\n{LATER},Node Rebooted,wan rebooted",
    "Zendesk": f"Asset,Status,Created at,Updated at,Solved at\nwan,Solved,{T0},{LATER},{T1}",
    "Remedy": f"CI Name,Submit Date,Last Resolved Date,Closed Date\nwan,{T0},{T1},{LATER}",
    "an alarm list": f"Severity,Name,Alarm Source,Occurred On,Cleared On\nCritical,R_LOS,wan,{T0},{T1}",
    "InfluxDB, whose start and stop are the query's": "_start,_stop,_time,_value,_field,_measurement,host\n"
    + "".join(f"{T0},{LATER},{time},{value},ifOperStatus,snmp,wan\n" for time, value in ((T0, 2), (T1, 1))),
    "Centreon, with soft states": f"Time,Host,Status,Type\n{T0},wan,DOWN,HARD\n{T1},wan,UP,HARD\n"
    f"{LATER},wan,DOWN,SOFT",
    "probes, with how long each took": f"time,host,success,duration_ms\n{T0},wan,false,5000\n{T1},wan,true,9",
    "alerts as events": f"Created,Updated,Entity,Status\n{T0},{LATER},wan,triggered\n{T1},{LATER},wan,resolved",
}


@pytest.mark.parametrize("content", EXPORTS.values(), ids=EXPORTS)
def test_one_outage(tmp_path, content):
    assert minutes(tmp_path, content if isinstance(content, str) else json.dumps(content)) == [30]


def test_a_closed_ticket_with_no_end_lasts_until_its_last_change(tmp_path):
    table = f"""
        Entity,Status,created_at,last_status_change_at
        wan,resolved,{T0},{T1}
        lte,acknowledged,2026-01-31 23:00,2026-01-31 23:05
    """
    log, warnings = read(tmp_path, table)
    assert {name: list(each.lengths) for name, each in log.histories.items()} == {
        "wan": [1800],
        "lte": [3600],
    }
    assert "counts as down until its 'last_status_change_at'" in warnings


def test_a_column_for_each_element(tmp_path):
    table = """
        "Time","wan","lte"
        2026-01-02 10:00:00,1,1
        2026-01-02 10:15:00,0,
        2026-01-02 10:30:00,0,0
        2026-01-02 10:45:00,1,1
    """
    keys = "window: {from: 2026-01-02 10:00, to: 2026-01-02 11:00}, states: {up: [1], down: [0]}"
    log, warnings = read(tmp_path, table, keys)
    assert {name: list(each.lengths) for name, each in log.histories.items()} == {"wan": [1800], "lte": [900]}
    assert sum(fates(log).values()) == 8
    assert "'lte' for 45 min" in warnings
    assert "may be lost" not in warnings


def test_an_acknowledged_down_is_no_sign_of_a_lost_up(tmp_path):
    table = f"Time,Link,State\n{T0},wan,Down\n2026-01-02 10:10:00,wan,Down (Acknowledged)\n{T1},wan,Up"
    assert "may be lost" not in read(tmp_path, table, JANUARY)[1]


def test_inspect_counts_an_outage_that_starts_on_the_last_row(tmp_path):
    (tmp_path / "log").write_text(f"Time,Link,State\n{T0},wan,Up\n{T1},wan,Down")
    assert [subject.outages for subject in describe_log(tmp_path / "log").subjects] == [1]


@pytest.mark.parametrize(
    "table",
    [
        f"link,start,end\nwan,{S0}000000000,{S1}000000000",
        f"link,start,end\nwan,{S0}000000,{S1}000000",
        "link,start,end\nwan,46024.416667,46024.4375",
        "link,Start (CET),End (CET)\nwan,2026-01-02 11:00,2026-01-02 11:30",
        "link,date,start time,end time,timezone\nwan,2026-01-02,5:00 AM,5:30 AM,America/New_York",
    ],
)
def test_times_that_are_read_by_column(tmp_path, table):
    assert list(map(tuple, read(tmp_path, table)[0].histories["wan"].down)) == [(S0, S1)]


def test_a_column_of_other_numbers_among_those_of_elements_is_named(tmp_path):
    log, warnings = read(tmp_path, f"wan,Time,lte,latency,\n0,{T0},1,35,\n1,{T1},1,48,")
    assert list(log.histories["wan"].lengths) == [1800]
    assert "hold no states, and are not read: latency" in warnings


def test_a_comma_after_an_object_s_last_key_is_placed(tmp_path):
    assert "log:2: this is not valid JSON" in refused(tmp_path, '{"results": [{"id": 1}],\n}')


@pytest.mark.parametrize(
    ("table", "remedy"),
    [
        (
            f"Circuit,Opened,Closed,Fault cleared at\nwan,{T0},{LATER},{T1}",
            "columns: {end: 'Fault cleared at'}",
        ),
        (f"Circuit,Opened,End,Service lost\nwan,{T1},{T1},{T0}", "columns: {start: 'Service lost'}"),
        (
            f"Link,Start,End,Type\nwan,{T0},{T1},Down\nwan,{T1},{LATER},Up\nlte,{T0},{T1},Trouble",
            "columns: {state: 'Type'}",
        ),
    ],
)
def test_a_column_that_is_left_out_and_changes_the_figure_is_named(tmp_path, table, remedy):
    assert remedy in read(tmp_path, table)[1]
    assert minutes(tmp_path, table, f"{JANUARY}, {remedy}") == [30]
    assert "columns:" not in read(tmp_path, table, f"{JANUARY}, {remedy}")[1]


@pytest.mark.parametrize(
    ("title", "outage", "other"),
    [
        ("Service Affecting", "Yes", "No"),
        ("Impact", "Hard down", "No impact"),
        ("Change type", "Unplanned", "Planned"),
        ("Description", "Fibre cut in unplanned work", "Planned maintenance CHG12"),
        ("sdted", "false", "true"),
    ],
)
def test_a_row_that_says_it_was_planned_or_no_outage(tmp_path, title, outage, other):
    table = f"Link,Start,End,{title}\nwan,{T0},{T1},{outage}\nwan,{T1},{LATER},{other}"
    remedy = f"ignore: {{{title}: ['{other}']}}"
    assert remedy in read(tmp_path, table)[1]
    assert minutes(tmp_path, table, f"{JANUARY}, {remedy}") == [30]


def test_planned_work_is_named_once_and_not_after_it_is_left_out(tmp_path):
    table = f"Link,Start,End,Type,Title\nwan,{T0},{T1},maintenance,Planned work"
    assert read(tmp_path, table)[1].count("scheduled down time") == 1
    assert "scheduled" not in read(tmp_path, table, f"{JANUARY}, ignore: {{Type: maintenance}}")[1]


def test_a_second_column_of_elements_is_named(tmp_path):
    row = f"wan,lte,{T0},{T1}"
    assert "the same header" in read(tmp_path, f"Circuit,Other affected circuits,Start,End\n{row}")[1]
    assert minutes(tmp_path, f"Circuit,Circuit,Start,End\n{row}", element="lte") == [30]


def test_a_second_list_of_outages_is_named(tmp_path):
    rows = [{"link": "wan", "start": T0, "end": T1}]
    answer = json.dumps({"users": [{"id": 1}], "open": rows, "closed": rows})
    assert "under `open` are read, not those under `closed`" in read(tmp_path, answer)[1]


def test_messages_that_the_journal_suppressed(tmp_path):
    log = f"{T0} r1 kernel: wan0: link down\n{T1} r1 systemd-journald[1]: Suppressed 400 messages from kernel"
    assert "lost messages" in read(tmp_path, log, f"{JANUARY}, aliases: {{wan0: wan}}")[1]


def test_one_carrier_s_outage_is_not_put_on_the_site_in_silence(tmp_path):
    case = """
        netrel: 1
        topology: {file: sites.csv}
        outages: {file: log.csv, window: {from: 2026-01-02, to: 2026-01-03}, KEYS}
        analyses: {main: {evaluator: connectivity, terminals: [York, South]}}
    """
    files = {
        "sites.csv": "Site,Carrier,SLA\nYork,North,99%\nYork,South,99%",
        "log.csv": f"Site,Carrier,Start,End\nYork,North,{T0},{T1}",
    }
    remedy = "columns: {element: ['Site', 'Carrier']}"
    assert remedy in str(run_case(tmp_path, case.replace("KEYS", ""), **files)["warnings"])
    result = run_case(tmp_path, case.replace("KEYS", remedy), **files)
    assert result["analyses"]["main"]["reliability"] == pytest.approx(0.99)


@pytest.mark.parametrize(
    "paging",
    [
        {"@odata.count": 9},
        {"total_pages": 4},
        {"meta": {"page": {"after": "x"}}},
        {"data": {"alerts": {"pageInfo": {"hasNextPage": True}}}},
        {"_links": {"next": {"href": "/2"}}},
        {"nextPageKey": "AQ"},
        {"pageInfo": {"hasMoreData": True}},
    ],
)
def test_signs_of_a_further_page(tmp_path, paging):
    answer = {"alerts": [{"testName": "wan", "startDate": T0, "endDate": T1}]} | paging
    assert "one page of a longer answer" in read(tmp_path, json.dumps(answer))[1]


@pytest.mark.parametrize(
    "message",
    [
        "%PKT_INFRA-FM-3-FAULT_MAJOR : ALARM_MAJOR :OPTICS RX LOS LANE-0 :DECLARE :Optics0/0/0/1:",
        "%TRACK-6-STATE: 1 ip sla 1 reachability Up -> Down",
        "rc.gateway_alarm[1]: >>> Gateway alarm: WAN_DHCP (Addr:192.0.2.1 Alarm:1 Loss:100%)",
        "events type=vpn_connectivity_change vpn_type='site-to-site' connectivity='false'",
    ],
)
def test_a_path_that_fails_while_its_port_stays_up_is_named(tmp_path, message):
    log = f"{T0} r1 %LINK-3-UPDOWN: Interface wan, changed state to up\n{T1} r1 {message}"
    assert "looks like a link message" in read(tmp_path, log)[1]


def test_a_column_for_each_element_with_a_total_or_a_bad_time(tmp_path):
    table = f"Time,wan,lte\n{T0},0,1\n{T1},1,1\n{LATER},1,1\n"
    assert minutes(tmp_path, f"{table}Total,2,3") == [30]
    assert refused(tmp_path, f"{table}soon,1,1").count("'soon' is not a date") == 1


@pytest.mark.parametrize("indent", [None, 2])
def test_json_below_the_command_that_fetched_it(tmp_path, indent):
    answer = json.dumps([{"link": "wan", "start": T0, "end": T1}], indent=indent)
    assert "log:3: JSON starts here" in refused(tmp_path, f"$ curl localhost/outages\n\n{answer}")
