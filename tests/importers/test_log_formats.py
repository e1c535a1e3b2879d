"""Each tool's format, on invented logs."""

import csv
import io
import json
import random

import pytest

from tests.logs import JANUARY, fates, minutes, read, refused, utc

SYSLOG = f"{JANUARY}, year: 2026, aliases: {{Gi0/1: wan}}"
LINK = "%LINK-3-UPDOWN: Interface Gi0/1, changed state to"
PROTOCOL = "%LINEPROTO-5-UPDOWN: Line protocol on Interface Gi0/1, changed state to"


def test_zabbix_problems(tmp_path):
    content = """
        "Severity","Time","Recovery time","Status","Host","Problem","Duration"
        "High","2026-01-31 11:00:00 PM","","PROBLEM","r1","Unavailable by ICMP ping","5m"
        "Average","2026-01-05 11:50:00 AM","2026-01-05 12:05:00 PM","RESOLVED","r1","Interface Gi0/1(): Link down","15m"
        "Warning","2026-01-04 01:00:00 AM","2026-01-04 03:00:00 AM","RESOLVED","r1","High CPU utilization","2h"
    """
    log, warnings = read(tmp_path, content)
    assert log.files[0].format == "Zabbix export"
    assert "'High CPU utilization' too" in warnings
    keys = f'{JANUARY}, ignore: {{problem: "*cpu*"}}, aliases: {{"r1:Interface Gi0/1*": wan}}'
    log, warnings = read(tmp_path, content, keys)
    assert (log.histories["r1"].lengths, log.histories["wan"].lengths) == ((3600,), (900,))
    assert "CPU" not in warnings


def test_zabbix_real_time_export(tmp_path):
    host = {"hosts": [{"host": "r1", "name": "Router 1"}], "name": "r1 is unreachable", "value": 1}
    events = [
        {"clock": 1767348000, "eventid": 1, **host},
        {"clock": 1767348060, "eventid": 2, **host},
        {"clock": 1767348120, "eventid": 3, "p_eventid": 2, "value": 0},
        {"clock": 1767348600, "eventid": 4, "p_eventid": 1, "value": 0},
    ]
    assert minutes(tmp_path, "\n".join(map(json.dumps, events)), element="r1") == [10]


@pytest.mark.parametrize(
    "content",
    [
        "Device Hostname,Start,End,Duration\nwan,2026-01-02 10:00,2026-01-02 10:10,10m\nwan,2026-01-31 23:00,-,Ongoing",
        '{"status": "ok", "outages": [{"going_down": 1767348000, "up_again": 1767348600},'
        '{"going_down": 1769900400, "up_again": null}]}',
        "Timestamp,Hostname,Message\n2026-01-31 23:00,wan,Device status changed to Down from icmp check.\n"
        "2026-01-03 00:00,wan,Location changed\n2026-01-02 10:10,wan,Device status changed to Up from check.\n"
        "2026-01-02 10:00,wan,Device status changed to Down from icmp check.",
    ],
)
def test_librenms(tmp_path, content):
    assert minutes(tmp_path, content, f"{JANUARY}, element: wan") == [10, 60]


def test_statuspage(tmp_path):
    def incident(day, components, impact="major", **more):
        times = {"created_at": f"2026-01-{day}T10:05:00Z", "resolved_at": f"2026-01-{day}T10:30:00.000Z"}
        listed = [{"name": name} for name in components]
        return (
            {"name": "Trouble", "impact": impact, "components": listed, "incident_updates": []} | times | more
        )

    incidents = [
        incident(10, ["wan", "lte"], started_at="2026-01-10T10:00:00Z"),
        incident(11, ["wan"], "maintenance"),
        incident(12, [], incident_updates=[{"affected_components": [{"name": "wan"}]}]),
        incident(13, []),
    ]
    content = json.dumps({"page": {}, "incidents": incidents})
    log, _ = read(tmp_path, content, f"{JANUARY}, ignore: {{impact: maintenance}}")
    assert log.histories["wan"].lengths == (1800, 1500)
    assert fates(log) == {"used": 3, "ignored": 1, "unknown_element": 1}
    assert minutes(tmp_path, content, f"{JANUARY}, aliases: {{(no name): r1}}", "r1") == [25]


def test_nagios_counts_hard_host_states(tmp_path):
    content = """
        [1767225600] LOG ROTATION: DAILY
        [1767225600] CURRENT HOST STATE: wan;DOWN;HARD;3;timeout
        [1767225600] INITIAL HOST STATE: lte;UP;HARD;1;
        [1767226200] HOST ALERT: wan;UP;HARD;1;OK; rta 1 ms
        [1767312000] HOST ALERT: wan;DOWN;SOFT;1;timeout
        [1767312060] SERVICE ALERT: wan;Load;CRITICAL;HARD;3;high
        [1767398400] HOST ALERT: r1;UNREACHABLE;HARD;3;timeout
        [1767398700] HOST ALERT: r1;UP;HARD;1;OK
    """
    log, warnings = read(tmp_path, content)
    assert {name: history.lengths for name, history in log.histories.items()} == {
        "wan": (600,),
        "lte": (),
        "r1": (300,),
    }
    assert fates(log) == {"used": 4, "ignored": 3, "no_outage": 1}
    assert [warning[:29] for warning in warnings.split("\n")] == [
        "log:7: UNREACHABLE counts as ",
        "log:6: the service 'wan:Load'",
    ]
    assert minutes(tmp_path, content, f"{JANUARY}, ignore: {{state: unreachable}}", "r1") == []
    assert "log:1: this host state" in refused(tmp_path, "[1767225600] HOST ALERT: wan;DO")


@pytest.mark.parametrize(
    ("line", "device"),
    [
        (f"000123: *Jan  2 10:MM:00.123: {LINK} STATE", ""),
        (f"Jan  2 2026 11:MM:00 CET: {LINK} STATE", ""),
        (f"Jan  2 10:MM:00 r1 45: *Mar  1 00:00:07.001: {LINK} STATE", "r1"),
        (f"<187>45: r1: Jan  2 10:MM:00 UTC: {LINK} STATE", "r1"),
        (f"2026-01-02T12:MM:00.000123+02:00 10.0.0.1 45: {LINK} STATE", "10.0.0.1"),
        (f"<187>1 2026-01-02T10:MM:00Z r1 - - - - {LINK} STATE", "r1"),
        (f"Jan  2 10:MM:00 r1 Ebra: {PROTOCOL} STATE", "r1"),
        (
            "2026 Jan  2 10:MM:00 r1 %ETHPORT-5-IF_TAG: Interface Gi0/1 (description:to x) is STATE (why)",
            "r1",
        ),
        (
            "LC/0/0/CPU0:Jan  2 16:MM:00.5 +06: ifmgr[21]: %PKT_INFRA-LINK-3-UPDOWN : Interface Gi0/1, changed state to STATE",
            "",
        ),
    ],
)
def test_syslog_prefixes(tmp_path, line, device):
    down = line.replace("MM", "00").replace("STATE", "down").replace("TAG", "DOWN_LINK_FAILURE")
    up = line.replace("MM", "12").replace("STATE", "Up").replace("TAG", "UP")
    alias = f"{device}:Gi0/1" if device else "Gi0/1"
    log, warnings = read(tmp_path, f"{down}\n{up}\n", f'{JANUARY}, year: 2026, aliases: {{"{alias}": wan}}')
    assert log.histories["wan"].down == (
        pytest.approx((utc(2026, 1, 2, 10), utc(2026, 1, 2, 10, 12)), rel=0, abs=1),
    )
    assert not warnings


def test_syslog_across_a_new_year_and_two_files(tmp_path):
    keys = "window: {from: 2025-12-01, to: 2026-02-01}, year: 2025, aliases: {Gi0/1: wan}"
    down, up = f"Dec 31 23:50:00: {LINK} down\n", f"Jan  1 00:10:00: {LINK} up\n"
    assert minutes(tmp_path, down + up, keys) == [20]
    assert minutes(tmp_path, down, keys, next=up) == [20]


def test_an_interface_is_down_until_its_protocol_is_up(tmp_path):
    lines = [f"Jan 2 10:00:00: {LINK} down", f"Jan 2 10:00:01: {PROTOCOL} down", f"Jan 2 10:05:00: {LINK} up"]
    assert minutes(tmp_path, "\n".join([*lines, f"Jan 2 10:09:00: {PROTOCOL} up"]), SYSLOG) == [9]
    assert minutes(tmp_path, "\n".join(lines), SYSLOG) == [5]  # the log ends before the protocol could follow


def test_a_wrapped_buffer_and_its_preamble(tmp_path):
    content = f"Syslog logging: enabled\n\nLog Buffer (4096 bytes):\n7:04: {PROTOCOL} up\n"
    log, warnings = read(tmp_path, f"{content}Jan 2 10:00:00: {LINK} down\nJan 2 10:01:00: {LINK} up", SYSLOG)
    assert fates(log) == {"used": 2, "ignored": 3}
    assert "log:4: the start of this message is cut off" in warnings


def test_syslog_refusals(tmp_path):
    assert "set `year`" in refused(tmp_path, f"Jan 2 10:00:00: {LINK} down")
    assert "log:1: this link message has no date" in refused(tmp_path, f"2w3d: {LINK} down", SYSLOG)
    assert "cut short" in refused(tmp_path, f"Jan 2 10:00:00: {LINK} do", SYSLOG)


def test_an_interface_is_not_its_device_and_two_devices_are_told_apart(tmp_path):
    content = f"Jan 2 10:00:00 r1 {LINK} down\nJan 2 10:01:00 r2 {LINK} up\nJan 2 10:09:00 r1 {LINK} up"
    assert "unknown element: 'r1:Gi0/1'" in refused(tmp_path, content, f"{JANUARY}, year: 2026")
    log, warnings = read(tmp_path, content, SYSLOG)
    assert log.histories["wan"].lengths == (540,)
    assert "on each of r1, r2" in warnings


def test_junos_is_read_and_another_vendor_is_reported(tmp_path):
    trap = "mx1 mib2d[12]: SNMP_TRAP_LINK_{}: ifIndex 501, ifAdminStatus up(1), ifName ge-0/0/1"
    lines = [f"Jan  7 12:00:00 {trap.format('DOWN')}", f"Jan  7 12:05:00 {trap.format('UP')}"]
    lines.append("Jan  8 09:00:00 radio1 mgr: port 3 has gone down")
    log, warnings = read(
        tmp_path, "\n".join(lines), f'{JANUARY}, year: 2026, aliases: {{"mx1:ge-0/0/1": wan}}'
    )
    assert log.histories["wan"].lengths == (300,)
    assert "log:3: this looks like a link message" in warnings


def one_problem(host, problem):
    return f"Time,Recovery time,Host,Problem\n2026-01-02 10:00,2026-01-02 10:30,{host},{problem}"


@pytest.mark.parametrize("problem", ["High ICMP ping loss", "High ICMP ping response time"])
def test_a_poor_ping_does_not_pass_for_an_outage(tmp_path, problem):
    assert f"'{problem}' too" in read(tmp_path, one_problem("r1", problem))[1]


def test_a_port_does_not_take_its_zabbix_host_down_in_silence(tmp_path):
    content = one_problem("r1", "Interface Gi0/1(uplink): Link down")
    assert "counts as an outage of all of 'r1'" in read(tmp_path, content)[1]
    log, warnings = read(tmp_path, content, f"{JANUARY}, aliases: {{'r1:Interface Gi0/1(*': wan}}")
    assert (log.histories["wan"].lengths, warnings) == ((1800,), "")


def test_librenms_port_events_are_not_left_out_in_silence(tmp_path):
    content = "Timestamp,Type,Hostname,Message\n2026-01-02 10:00,Gi0/1,r1,ifOperStatus: up -> down"
    assert "log:2: a port's change of state is not read" in read(tmp_path, content)[1]


def test_a_year_that_can_only_be_the_last_rows(tmp_path):
    content = """
        Dec 31 23:50:00: %LINK-3-UPDOWN: Interface wan, changed state to down
        Jan  1 00:30:00: %LINK-3-UPDOWN: Interface wan, changed state to up
    """
    log, warnings = read(tmp_path, content, f"{JANUARY}, year: 2026")
    assert log.histories["wan"].lengths == (1800,)
    assert "set `year: 2025`" in warnings
    assert minutes(tmp_path, content, "window: {from: 2026-01-01, to: 2027-01-01}, year: 2026") == [10]


def test_a_protocol_that_comes_up_after_its_link_went_down_is_no_surprise(tmp_path):
    content = """
        Jan 2 10:00:00: %LINK-3-UPDOWN: Interface wan, changed state to down
        Jan 2 10:30:00: %LINEPROTO-5-UPDOWN: Line protocol on Interface wan, changed state to up
    """
    log, warnings = read(tmp_path, content, f"{JANUARY}, year: 2026")
    assert (log.histories["wan"].lengths, warnings) == ((1800,), "")


def test_the_host_in_a_syslog_servers_csv(tmp_path):
    row = '2026-01-02 10:{}:00,Local7.Error,edge,"%LINK-3-UPDOWN: Interface Gi0/1, changed state to {}"\n'
    content = "Date,Priority,Host,Message\n" + row.format("00", "down") + row.format("30", "up")
    assert minutes(tmp_path, content, f"{JANUARY}, aliases: {{'edge:Gi0/1': wan}}") == [30]


@pytest.mark.parametrize("linked_by", ["p_eventid", "r_eventid"])
@pytest.mark.parametrize("seed", range(5))
def test_zabbix_problems_that_overlap_repeat_or_stay_open(tmp_path, linked_by, seed):
    draw, events, down = random.Random(seed), [], set()
    for number in range(1, 80, 2):
        start = draw.randrange(200)
        end = 200 if start > 180 else start + draw.randrange(12)
        down |= set(range(start, end))
        problem = {"eventid": number, "value": 1, "name": "Link down", "hosts": [{"host": "wan"}]}
        recovery = {"eventid": number + 1, "value": 0}
        problem |= {"r_eventid": number + 1} if linked_by == "r_eventid" else {}
        recovery |= {"p_eventid": number} if linked_by == "p_eventid" else {}
        timed = [(start, problem)] + [(end, recovery)] * (start <= 180)
        events += [each | {"clock": 1767348000 + 60 * minute} for minute, each in timed] * draw.choice([1, 2])
    draw.shuffle(events)
    window = "window: {from: 2026-01-02 10:00, to: 2026-01-02 13:20}"
    assert sum(minutes(tmp_path, json.dumps(events), window)) == len(down)


@pytest.mark.parametrize("note", ["", "a,b", '","', 'the 19" rack', "two\nlines", " "])
def test_a_table_with_every_cell_in_quotes(tmp_path, note):
    text = io.StringIO()
    rows = [[note, " wan", f"2026-01-0{day} 10:00", f"2026-01-0{day} 10:30"] for day in (2, 3)]
    csv.writer(text, quoting=csv.QUOTE_ALL).writerows([["Note", "Link", "Start", "End"], *rows])
    assert minutes(tmp_path, text.getvalue().encode()) == [30, 30]


def test_zabbix_events_that_went_through_pandas(tmp_path):
    table = "clock,eventid,value,hosts,p_eventid\n1767348000,7,1.0,wan,\n1767348600,8,0.0,,7.0"
    assert minutes(tmp_path, table) == [10]
