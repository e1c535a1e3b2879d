"""Logs copied from several devices' terminals, and wording from further vendors. The lines are invented."""

import re

import pytest

from tests.logs import JANUARY, minutes, read

YEAR = f"{JANUARY}, year: 2026"


def message(time, state):
    return f"{time}: %LINK-3-UPDOWN: Interface Gi0/1, changed state to {state}\n"


@pytest.mark.parametrize(
    "prompt",
    [
        "{}#show logging",
        "RP/0/RSP0/CPU0:{}#sh log | i LINK",
        "{}(config)#do show log",
        "*A:{}# show log log-id 99",
        "<{}>display logbuffer",
        "* {}.12 # show log",
        "[admin@{}] > /log print",
    ],
)
def test_each_prompt_names_the_device_of_the_lines_below_it(tmp_path, prompt):
    log = f"{prompt.format('pe1')}\n{message('Jan  2 10:00:00', 'down')}{message('Jan  2 10:30:00', 'up')}"
    log += f"{prompt.format('pe2')}\n{message('Jan  2 10:10:00', 'down')}{message('Jan  2 10:55:00', 'up')}"
    found, warnings = read(tmp_path, log, f"{YEAR}, aliases: {{'pe1:Gi0/1': wan, 'pe2:Gi0/1': lte}}")
    assert {name: list(each.lengths) for name, each in found.histories.items()} == {
        "wan": [1800],
        "lte": [2700],
    }
    assert not warnings


def test_the_year_does_not_turn_where_the_next_device_s_log_begins(tmp_path):
    def capture(host, length):
        times = (
            f"{day} 10:{minute:02}:00" for day in ("Feb  2", "May  2", "Aug  2") for minute in (0, length)
        )
        return f"{host}#show logging\n" + "".join(map(message, times, ("down", "up") * 3))

    keys = "window: {from: 2026-01-01, to: 2027-01-01}, year: 2026, aliases: {'a:Gi0/1': lte, 'b:Gi0/1': wan}"
    assert minutes(tmp_path, capture("a", 5) + capture("b", 7), keys) == [7, 7, 7]


@pytest.mark.parametrize(
    ("interface", "line"),
    [
        (
            "Et2",
            "Ebra: %LINEPROTO-5-UPDOWN: Line protocol on Interface Et2, changed state to <lowerlayerdown|up>",
        ),
        (
            "Et2",
            "Ebra: %LINEPROTO-5-UPDOWN: Line protocol on Interface Et2, changed state to <notpresent|up>",
        ),
        ("GE0/0/2", "%%01PHY/4/PHY_STATUS(l)[4]:Slot=1;GE0/0/2 change status to <down|up>."),
        (
            "wan2",
            'interface="wan2" msg="Link Monitor changed state from <alive to dead|dead to alive>, protocol: ping."',
        ),
        ("1/5", "CP1 0x0000c5e7 GlobalRouter HW INFO Link <Down|Up>(1/5)"),
        ("1/1/3", "swlogd intfCmm Mgr INFO: CUSTLOG CMM Link 1/1/3 Alias core operationally <down|up>"),
        ("1.1", "notice mcpd[1]: 01070000:5: Link: 1.1 is <DOWN|UP>"),
        ("eth 0/1", "ETHERNET_INTERFACE.eth 0/1 link <down|up>"),
    ],
)
def test_further_vendors_messages(tmp_path, interface, line):
    down, up = (re.sub(r"<(.*?)\|(.*?)>", side, line) for side in (r"\1", r"\2"))
    log = f"Jan  2 10:00:00 r1 {down}\nJan  2 10:30:00 r1 {up}\n"
    assert minutes(tmp_path, log, f"{YEAR}, aliases: {{'r1:{interface}': wan}}") == [30]


@pytest.mark.parametrize(
    "line",
    [
        "r2 Link GE3 is now DEAD",
        'r2 message="Gateway ISP1 is Down"',
        "r2 portd[1]: 1/1/4 changed to DOWN",
        "r2 chassis(1): Local Port 9 Oper State Change to Disabled",
        "r2 %PM-4-ERR_DISABLE: bpduguard error detected on Gi0/2, putting Gi0/2 in err-disable state",
        "r2 %LINEPROTO-5-UPDOWN: Line protocol on Interface Et2, changed state to testing",
        "bgp-rr1 portd: port 4 went down",
        "r2 portd: port 4 (to the BGP neighbour) went down",
    ],
)
def test_a_link_message_in_no_known_form_is_named(tmp_path, line):
    log = f"{message('Jan  2 10:00:00', 'down')}{message('Jan  2 10:30:00', 'up')}Jan  2 11:00:00 {line}\n"
    _, warnings = read(tmp_path, log, f"{YEAR}, aliases: {{Gi0/1: wan}}")
    assert "log:3: this looks like a link message" in warnings


@pytest.mark.parametrize(
    "header",
    [
        "1/2/2026 10:MM:00 AM\tLocal7.Error\tr1\t45: ",
        "02.01.2026 10:MM:00\tLocal7.Error\tr1\t45: ",
        "2 Jan 2026 10:MM:00\tLocal7.Error\tr1\t45: ",
        "2026-01-02 10:MM:00;Local7.Error;r1;MM: ",
    ],
)
def test_a_server_s_date_is_not_taken_for_the_host(tmp_path, header):
    line = header + message("Jan  2 10:MM:00", "STATE")
    log = line.replace("MM", "00").replace("STATE", "down") + line.replace("MM", "30").replace("STATE", "up")
    assert minutes(tmp_path, log, f"{YEAR}, aliases: {{'r1:Gi0/1': wan}}") == [30]
