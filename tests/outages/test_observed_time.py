"""Each element's own observed time, and scheduled down time, on invented logs."""

import json
import random
from pathlib import Path

import pytest

import netrel
from netrel.outages.describe import describe_log
from tests.logs import JANUARY, fates, minutes, read, refused, utc

FIRST, DAY = int(utc(2026, 1, 1)), 86400
TEN_MINUTES = "window: {from: 2026-01-01 00:00, to: 2026-01-01 00:10}"


def nagios(*lines):
    return "".join(f"[{FIRST + round(day * DAY)}] {text}\n" for day, text in lines)


def listed(day, *hosts):
    return [(day, f"CURRENT HOST STATE: {host};UP;HARD;1;ok") for host in hosts]


def outage(start, end, host="wan"):
    return [(start, f"HOST ALERT: {host};DOWN;HARD;3;no"), (end, f"HOST ALERT: {host};UP;HARD;1;ok")]


def days_observed(log):
    return {name: log.observed_seconds_of(name) / DAY for name in log.histories}


def test_a_paused_period_is_neither_up_nor_down(tmp_path):
    content = """
        Host,From,Until,State
        wan,2026-01-01 00:00,2026-01-02 00:00,Up
        wan,2026-01-02 00:00,2026-01-03 00:00,Down
        wan,2026-01-03 00:00,2026-01-14 00:00,Paused
        wan,2026-01-14 00:00,2026-01-31 23:59,Up
        lte,2026-01-22 00:00,2026-02-01 00:00,Up
        r1,2026-01-01 00:00,2026-02-01 00:00,Unknown
    """
    log, warnings = read(tmp_path, content)
    assert days_observed(log) == {"wan": 20, "lte": 10}
    assert log.histories["wan"].failure_data.unavailability == 1 / 20
    assert log.histories["wan"].unobserved == ((utc(2026, 1, 3), utc(2026, 1, 14)),)
    assert fates(log) == {"used": 1, "no_outage": 3, "unobserved": 2}
    assert "observed 'lte' for 10 d, 'wan' for 20 d" in warnings and "never observed 'r1'" in warnings
    log, _ = read(tmp_path, content, f"{JANUARY}, unobserved: [{{from: 2026-01-13, to: 2026-01-16}}]")
    assert log.histories["wan"].unobserved == ((utc(2026, 1, 3), utc(2026, 1, 13)),)
    assert days_observed(log) == {"wan": 18, "lte": 10}


def test_events_that_start_and_pause_a_monitor(tmp_path):
    events = [
        (5, "Started"),
        (6, "Down"),
        (7, "Paused"),
        (9, "Down"),
        (10, "Up"),
        (20, "Down"),
        (21, "Paused"),
    ]
    log, _ = read(
        tmp_path, "monitor,time,event\n" + "".join(f"wan,2026-01-{day:02},{e}\n" for day, e in events)
    )
    assert (log.histories["wan"].lengths, days_observed(log)) == ((2 * DAY, DAY), {"wan": 14})


def test_an_element_is_observed_while_any_of_its_checks_is(tmp_path):
    events = [(1, "a", "up"), (1, "b", "up"), (2, "a", "paused"), (5, "b", "paused"), (7, "a", "up")]
    content = "host,time,check,state\n" + "".join(f"wan,2026-01-0{day},{c},{s}\n" for day, c, s in events)
    assert days_observed(read(tmp_path, content)[0]) == {"wan": 29}


def test_a_host_that_joins_or_leaves_the_daily_list(tmp_path):
    first = nagios(*listed(0, "other", "lte"), *listed(1, "other", "lte"))
    second = nagios(*listed(21, "other", "wan"), *outage(22, 23), *listed(30, "other", "wan"))
    another_monitor = nagios(*listed(12.5, "r1"))
    log, _ = read(tmp_path, first, second=second, third=another_monitor)
    assert days_observed(log) == {"wan": 10, "lte": 21, "r1": 31}
    assert log.histories["wan"].failure_data.unavailability == 0.1


def test_a_service_stands_for_a_link_only_where_it_is_named(tmp_path):
    content = nagios(
        (1, "SERVICE ALERT: r1;Uplink;CRITICAL;HARD;3;x"),
        (1.5, "SERVICE ALERT: r1;Uplink;WARNING;HARD;3;x"),
        (2, "SERVICE ALERT: r1;Load;CRITICAL;HARD;3;x"),
        (3, "SERVICE ALERT: r1;Uplink;OK;HARD;1;x"),
    )
    log, warnings = read(tmp_path, content, f"{JANUARY}, aliases: {{'r1:Uplink': wan, 'r*': r1}}")
    assert {name: history.lengths for name, history in log.histories.items()} == {"wan": (DAY / 2,)}
    assert warnings.startswith("log:3: the service 'r1:Load' fails here") and "\n" not in warnings


def test_a_soft_recovery_ends_a_hard_outage_and_a_lost_one_is_reported(tmp_path):
    down = 1, "HOST ALERT: wan;DOWN;HARD;3;x"
    log, warnings = read(tmp_path, nagios(down, (1.25, "HOST ALERT: wan;UP;SOFT;1;x"), *listed(2, "wan")))
    assert (log.histories["wan"].lengths, warnings) == ((DAY / 4,), "")
    assert "log:2: 'wan' is listed as up here" in read(tmp_path, nagios(down, *listed(2, "wan")))[1]


def test_scheduled_down_time_counts_until_it_is_ignored_and_an_overrun_always_does(tmp_path):
    def scheduled(start, end):
        return [(start, "HOST DOWNTIME ALERT: wan;STARTED; x"), (end, "HOST DOWNTIME ALERT: wan;STOPPED; x")]

    content = nagios(*sorted([*scheduled(1, 2), *outage(1.25, 1.5), *scheduled(4, 5), *outage(4.5, 5.25)]))
    log, warnings = read(tmp_path, content)
    assert log.histories["wan"].lengths == (DAY / 4, 3 * DAY / 4)
    assert "scheduled down time count as down: 'wan' for 18 h" in warnings
    log, warnings = read(tmp_path, content, f"{JANUARY}, ignore: {{scheduled: true}}")
    assert (log.histories["wan"].lengths, warnings) == ((DAY / 4,), "")
    assert fates(log) == {"ignored": 6, "clipped": 2}


def test_a_monitor_that_was_stopped(tmp_path):
    content = nagios(
        *outage(1, 2), (3, "Caught SIGTERM, shutting down..."), (5, "Nagios 4.4.6 starting... (PID=1)")
    )
    assert "{from: 2026-01-04T00:00:00Z, to: 2026-01-06T00:00:00Z}" in read(tmp_path, content)[1]


def answer(*series):
    """Each series is its labels, and a character for each minute: its value, or a dot for no sample."""
    result = [
        {
            "metric": labels,
            "values": [[FIRST + 60 * at, value] for at, value in enumerate(values) if value != "."],
        }
        for labels, values in series
    ]
    return json.dumps({"status": "success", "data": {"resultType": "matrix", "result": result}})


@pytest.mark.parametrize(
    ("labels", "values"),
    [
        ({"__name__": "up", "instance": "wan:9100", "job": "node"}, "..110.01.1"),
        ({"__name__": "probe_success", "instance": "wan"}, "110..01.1."),
        ({"__name__": "ifOperStatus", "instance": "r1:161", "ifName": "Gi0/1"}, "117244.1.1"),
        ({"link": "wan"}, "001111...."),
    ],
)
def test_prometheus_two_of_six_minutes(tmp_path, labels, values):
    log, _ = read(tmp_path, answer((labels, values)), f"{TEN_MINUTES}, aliases: {{'r1:Gi0/1': wan}}")
    assert (log.histories["wan"].lengths, log.observed_seconds_of("wan")) == ((120,), 360)


def test_prometheus_series_that_go_on_under_other_labels_and_in_other_files(tmp_path):
    first = answer(({"instance": "wan", "v": "1"}, "110"), ({"instance": "wan", "v": "2"}, "...011"))
    log, warnings = read(
        tmp_path, first, TEN_MINUTES, more=answer(({"instance": "wan", "v": "2"}, "......11111"))
    )
    assert (log.histories["wan"].failure_data.unavailability, warnings) == (0.2, "")


def test_prometheus_answers_that_say_nothing_of_up_time(tmp_path):
    assert "the value 7" in refused(tmp_path, answer(({"__name__": "load", "instance": "wan"}, "171")))
    assert "instant query" in refused(tmp_path, answer().replace("matrix", "vector"))
    assert "query failed (too many" in refused(
        tmp_path, '{"status": "error", "errorType": "x", "error": "too many"}'
    )
    assert "samples that are not like" in refused(tmp_path, answer(({}, "11")).replace(str(FIRST), "null"))
    assert "no sample says up" in read(tmp_path, answer(({"instance": "wan"}, "00")), TEN_MINUTES)[1]


def test_a_table_of_samples_has_gaps_too(tmp_path):
    rows = [
        f"{FIRST + hour * 3600},wan,{'down' if hour == 30 else 'up'}\n"
        for hour in range(24, 96)
        if hour // 24 != 2
    ]
    log, _ = read(tmp_path, "time,link,state\n" + "".join(rows))
    assert (log.histories["wan"].lengths, days_observed(log)) == ((3600,), {"wan": 2})


def test_reminders_of_an_outage_are_no_samples(tmp_path):
    rows = [f"{FIRST + hour * 3600},wan,{'up' if hour == 54 else 'down'}\n" for hour in range(24, 55)]
    assert minutes(tmp_path, "time,link,state\n" + "".join(rows)) == [30 * 60]
    assert days_observed(read(tmp_path, "time,link,state\n" + "".join(rows))[0]) == {"wan": 31}


@pytest.mark.parametrize("seed", range(40))
def test_random_events_against_a_walk_through_every_hour(tmp_path, seed):
    draw = random.Random(seed)
    events = [
        (hour, check, draw.choice(["up", "down", "paused"]))
        for check in "ab"[: draw.randint(1, 2)]
        for hour in draw.sample(range(-5, 53), draw.randint(1, 9))
    ]
    down = observed = 0
    for hour in range(48):
        now, bridges = [], False
        for check in {check for _, check, _ in events}:
            own = sorted((at, state) for at, each, state in events if each == check)
            before = ["up", *(state for at, state in own if at <= hour)]
            after = [state for at, state in own if at > hour and state != "paused"]
            now.append(before[-1])
            # Down before a pause and after it: down throughout, wherever another check was watching.
            bridges |= [state for state in before if state != "paused"][-1:] == after[:1] == ["down"]
        is_observed = set(now) != {"paused"}
        observed += is_observed
        down += is_observed and ("down" in now or bridges)
    draw.shuffle(events)
    content = "time,host,check,state\n" + "".join(f"{FIRST + h * 3600},wan,{c},{s}\n" for h, c, s in events)
    log, _ = read(tmp_path, content, "window: {from: 2026-01-01, to: 2026-01-03}")
    found = (sum(log.histories["wan"].lengths), log.observed_seconds_of("wan")) if log.histories else (0, 0)
    assert found == (down * 3600, observed * 3600)


def test_the_frozen_case_with_every_key_of_a_log():
    """wan is down 30 minutes in the 5 days that it is watched, and lte an hour in 10."""
    result = netrel.evaluate(netrel.load(Path(__file__).parents[1] / "format_1" / "log_keys.yaml"))
    assert result.analyses["main"]["unreliability"] == pytest.approx((1 / 240) ** 2)
    assert result.elements["wan"]["observed_minutes"] == 5 * 1440
    assert result.analyses["main"]["replay"]["partly_observed"] == ["wan"]
    assert result.outage_log["rows"]["unreadable"] == 1
    assert result.outage_log["files"][0]["states"]["grey"] == "not observed"


def test_two_links_that_were_added_together_are_no_coincidence(tmp_path):
    draw, rows = random.Random(1), ["link,from,until,state"]
    for link in "ab":
        time = FIRST + 360 * DAY
        for _ in range(40):
            fails = time + draw.randint(600, 18000)
            returns = fails + draw.randint(600, 2400)
            rows += [f"{link},{time},{fails},up", f"{link},{fails},{returns},down"]
            time = returns
    (tmp_path / "log.csv").write_text("\n".join(rows))
    case = {
        "netrel": 1,
        "topology": {"nodes": ["A", "B"], "links": {link: {"ends": ["A", "B"]} for link in "ab"}},
        "outages": {"file": "log.csv", "window": {"from": "2026-01-01", "to": "2027-01-01"}},
        "analyses": {"main": {"evaluator": "connectivity", "terminals": "all", "explain": False}},
    }
    (tmp_path / "case.yaml").write_text(json.dumps(case))
    assert netrel.evaluate(netrel.load(tmp_path / "case.yaml")).outage_log["coincidences"] == []


def test_a_log_is_described_without_a_case(tmp_path):
    path = tmp_path / "log.csv"
    path.write_text(
        "Link,When,State,Note\nwan,02/01/2026 10:00,Down,x\nWAN,02/01/2026 10:30,Up,\nlte,03/01/2026 10:00,Paused,"
        "\nlte,03/01/2026 11:00,Up,"
    )
    described = describe_log(path)
    facts = dict(described.facts)
    assert (described.format, facts["Columns left out"]) == ("CSV table", "Note")
    assert facts["Columns read"] == "Link (element), When (time), State (state)"
    assert facts["State words"] == "down: Down; up: Up; not observed: Paused"
    assert facts["Date order"].startswith("day first, a guess") and "read as UTC" in facts["Time zone"]
    assert facts["Span"] == "2026-01-02 10:00 to 2026-01-03 11:00 UTC (25 h)"
    assert [(each.name, each.outages, each.downtime_minutes) for each in described.subjects] == [
        ("wan", 1, 30),
        ("lte", 0, 0),
    ]
