"""A whole `netrel run` on invented outage logs of 100,000 and 1,000,000 rows."""

import json
import random
from collections.abc import Callable, Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path

from benchmarks.harness import Row, Run, netrel, scratch

LINKS = 200
SECONDS, MEGABYTES = 6, 500
START = datetime(2025, 1, 1)

Outages = Iterator[tuple[str, datetime, datetime]]
Writer = Callable[[Outages], Iterator[str]]


def measure() -> list[Row]:
    with scratch() as folder:
        small, large = (_run(folder, _iso_csv, rows, "UTC") for rows in (100_000, 1_000_000))
        ratio = large.seconds / small.seconds
        rows = [
            Row("log of 100,000 rows, CSV", str(small)),
            _against_target("CSV", large),
            Row("log of 1,000,000 rows over 100,000", f"{ratio:.1f} times", "at most about 10", ratio < 13),
        ]
        for name, write in (
            ("CSV with US dates in local time", _us_csv),
            ("up and down events", _events),
            ("JSON Lines", _json_lines),
            ("JSON array of nested alerts", _alerts),
            ("syslog", _syslog),
            ("a syslog server's, with counters and other messages", _server_syslog),
            ("syslog with a counter in each link message", _counted_syslog),
            ("syslog saved as a table", _syslog_table),
            ("Zabbix's problems, with every cell in quotes", _zabbix_problems),
            ("Zabbix's real-time export", _zabbix_events),
            ("Nagios", _nagios),
            ("Prometheus", _prometheus),
        ):
            rows.append(_against_target(name, _run(folder, write, 1_000_000, "America/New_York")))
    return rows


def _against_target(name: str, run: Run) -> Row:
    holds = run.seconds < SECONDS and run.megabytes < MEGABYTES
    return Row(f"log of 1,000,000 rows, {name}", str(run), f"under {SECONDS} s and {MEGABYTES} MB", holds)


def _run(folder: Path, write: Writer, rows: int, zone: str) -> Run:
    run = netrel("run", _write_case(folder, write, rows, zone), "--json")
    counted = json.loads(run.stdout)["outage_log"]["rows"]["total"]
    if counted != rows:
        raise RuntimeError(f"{counted} of {rows} rows were counted")
    return run


def _write_case(folder: Path, write: Writer, rows: int, zone: str) -> Path:
    in_pairs = dict.fromkeys((_events, _syslog, _counted_syslog, _syslog_table, _zabbix_events, _nagios), 2)
    per_outage = (in_pairs | {_server_syslog: 4}).get(write, 1)
    with (folder / "log").open("w") as file:
        file.writelines(f"{line}\n" for line in write(_outages(rows // per_outage)))
    case = {
        "netrel": 1,
        "topology": {
            "nodes": [f"n{index}" for index in range(LINKS)],
            "links": {
                f"L{index}": {"ends": [f"n{index}", f"n{(index + 1) % LINKS}"]} for index in range(LINKS)
            },
        },
        "outages": {
            "file": "log",
            "window": {"from": "2025-01-01", "to": "2026-01-01"},
            "timezone": zone,
            "year": 2025,
        },
        "analyses": {"ring": {"evaluator": "connectivity", "terminals": "all"}},
    }
    (folder / "case.yaml").write_text(json.dumps(case))
    return folder / "case.yaml"


def _outages(count: int) -> Outages:
    """In time order through a year, each up to two minutes long, and clear of clock changes."""
    draw = random.Random(1)
    for index in range(count):
        start = START + timedelta(seconds=index * 364 * 86400 // count)
        if (start.month, start.day) in ((3, 9), (11, 2)):
            start = start.replace(hour=max(start.hour, 4))
        yield f"L{draw.randrange(LINKS)}", start, start + timedelta(seconds=draw.randint(1, 120))


def _iso_csv(outages: Outages) -> Iterator[str]:
    yield "element,start,end,cause"
    yield from (f"{name},{start},{end},fibre cut" for name, start, end in outages)


def _us_csv(outages: Outages) -> Iterator[str]:
    yield "Circuit,Start,End"
    yield from (
        f"{name},{start:%m/%d/%Y %I:%M:%S %p},{end:%m/%d/%Y %I:%M:%S %p}" for name, start, end in outages
    )


def _events(outages: Outages) -> Iterator[str]:
    yield "time,link,state"
    yield from (f"{start},{name},down\n{end},{name},up" for name, start, end in outages)


def _json_lines(outages: Outages) -> Iterator[str]:
    for name, start, end in outages:
        yield json.dumps({"element": name, "start": f"{start.isoformat()}Z", "end": f"{end.isoformat()}Z"})


def _syslog(outages: Outages) -> Iterator[str]:
    for name, start, end in outages:
        for time, state in ((start, "down"), (end, "up")):
            yield f"{time:%b %d %H:%M:%S} r1 %LINK-3-UPDOWN: Interface {name}, changed state to {state}"


def _counted_syslog(outages: Outages) -> Iterator[str]:
    for count, (name, start, end) in enumerate(outages):
        for time, state in ((start, "DOWN"), (end, "UP")):
            header = f"{time:%b %d %Y %H:%M:%S} r1 %%01IFPDT/4/IF_STATE(l)[{count}]"
            yield f"{header}:Interface {name} has turned into {state} state."


def _alerts(outages: Outages) -> Iterator[str]:
    before = "["
    for name, start, end in outages:
        times = {"startsAt": f"{start.isoformat()}Z", "endsAt": f"{end.isoformat()}Z"}
        yield before + json.dumps({"status": "resolved", "labels": {"instance": name}, **times})
        before = ","
    yield "]"


def _server_syslog(outages: Outages) -> Iterator[str]:
    for count, (name, start, end) in enumerate(outages):
        for time, state in ((start, "down"), (end, "up")):
            header = f"{time:%b %d %H:%M:%S} r1 {count}: {time:%b %d %H:%M:%S}.{count % 1000:03}:"
            yield f"{header} %LINK-3-UPDOWN: Interface {name}, changed state to {state}"
            yield f"{header} %SEC-6-IPACCESSLOGP: list 101 denied tcp 192.0.2.1({count}), 1 packet"


def _syslog_table(outages: Outages) -> Iterator[str]:
    yield "timestamp,message,source"
    for name, start, end in outages:
        for time, state in ((start, "down"), (end, "up")):
            yield f'{time.isoformat()}Z,"%LINK-3-UPDOWN: Interface {name}, changed state to {state}",r1'


def _zabbix_problems(outages: Outages) -> Iterator[str]:
    yield '"Severity","Time","Recovery time","Status","Host","Problem"'
    for name, start, end in outages:
        yield f'"High","{start}","{end}","RESOLVED","{name}","Unavailable by ICMP ping"'


def _zabbix_events(outages: Outages) -> Iterator[str]:
    for count, (name, start, end) in enumerate(outages):
        problem = {"name": "Unavailable by ICMP ping", "hosts": [{"host": name, "name": name}], "tags": []}
        yield json.dumps({"clock": _epoch(start), "value": 1, "eventid": 2 * count, **problem})
        yield json.dumps({"clock": _epoch(end), "value": 0, "eventid": 2 * count + 1, "p_eventid": 2 * count})


def _nagios(outages: Outages) -> Iterator[str]:
    for count, (name, start, end) in enumerate(outages):
        yield f"[{_epoch(start)}] HOST ALERT: {name};DOWN;HARD;3;PING CRITICAL - Packet loss = 100%"
        yield f"[{_epoch(end)}] HOST ALERT: {name};UP;HARD;1;PING OK - RTA = {count / 1000} ms"


def _prometheus(outages: Outages) -> Iterator[str]:
    """A sample for each outage given, of which one in a hundred is down."""
    samples, draw = sum(1 for _ in outages) // LINKS, random.Random(1)
    times = [_epoch(START) + index * (365 * 86400 // samples) for index in range(samples)]
    yield '{"status": "success", "data": {"resultType": "matrix", "result": ['
    for link in range(LINKS):
        values = [[time, "0" if draw.random() < 0.01 else "1"] for time in times]
        series = {"metric": {"__name__": "probe_success", "instance": f"L{link}"}, "values": values}
        yield ("," if link else "") + json.dumps(series)
    yield "]}}"


def _epoch(time: datetime) -> int:
    return int(time.replace(tzinfo=UTC).timestamp())
