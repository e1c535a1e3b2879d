"""Messages that differ only in their digits. Each log is checked against arithmetic on how it was made."""

import random

from tests.logs import JANUARY, minutes, read

LINE = "Jan 02 2026 {time} r{host} %%01IFNET/4/LINK_STATE(l)[{count}]:The line protocol {family} on the interface GE{port} has entered the {state} state.\n"


def line(minute, state, host=1, port=1, count=1, family="IPv4"):
    time = f"{minute // 60:02}:{minute % 60:02}:00"
    return LINE.format(time=time, host=host, port=port, count=count, family=family, state=state)


def test_hosts_and_ports_stay_apart_whatever_the_counters(tmp_path):
    draw, lines, expected = random.Random(1), [], {}
    for start in range(0, 1400, 7):
        host, port, length = draw.randrange(3), draw.randrange(12), draw.randint(1, 5)
        lines += [line(start, "DOWN", host, port, draw.randrange(12))]
        lines += [line(start + length, "UP", host, port, draw.randrange(12))]
        expected.setdefault(f"r{host}:GE{port}", []).append(60 * length)
    log, _ = read(tmp_path, "".join(lines), JANUARY, list(expected))
    assert {name: list(history.lengths) for name, history in log.histories.items()} == expected


def test_ipv6_is_told_from_ipv4(tmp_path):
    log = line(0, "DOWN") + line(5, "UP") + line(9, "DOWN", family="IPv6") + line(30, "UP", family="IPv6")
    assert minutes(tmp_path, log, f"{JANUARY}, aliases: {{GE1: wan}}") == [5]


def test_a_case_s_patterns_see_every_digit(tmp_path):
    log = "".join(
        f"2026-01-02 10:{minute}:00 wan alarm {code}\n" for minute, code in ((10, 3), (20, 1), (50, 2))
    )
    assert minutes(tmp_path, log, f"{JANUARY}, messages: {{down: [alarm 1], up: [alarm 2]}}") == [30]


def test_lost_messages_are_seen_after_none_were_lost(tmp_path):
    counts = "".join(f"Jan 02 2026 01:00:00 r1 logger: {count} messages dropped\n" for count in (0, 7))
    _, warnings = read(
        tmp_path, line(0, "DOWN") + line(5, "UP") + counts, f"{JANUARY}, aliases: {{GE1: wan}}"
    )
    assert "log:4: the log says that it lost messages" in warnings
