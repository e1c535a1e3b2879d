"""The messages in which devices and monitors say that a link or a host went down or came up."""

import re
from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

from netrel.importers.logs.message_patterns import MessagePattern
from netrel.importers.logs.rows import DOWN, QUALIFIED, UP

MAX_LENGTH = 1000  # characters of a message that are looked at

# Each has its own state, and the interface is down while any is.
LINK, PROTOCOL, PROBE = "link", "line protocol", "probe"


class Change(NamedTuple):
    """What a message says."""

    watched: str
    interface: str  # empty for the host itself
    state: str  # as it is written; empty in a message that is cut short
    code: int
    host: str  # where the message names it
    position: int  # of the message in its line


class _Form(NamedTuple):
    sign: str  # in lower case. Only a line that holds it is tried, which is far quicker than the pattern.
    pattern: str  # IF stands for the interface, and STATE for up or down
    watched: str = LINK


# The first that matches is taken.
_FORMS = (
    # Cisco IOS, IOS XR and ASA; Arista EOS
    _Form(
        "line protocol on",
        r"Line protocol on Interface\s+IF(?:\s+\(.*\))?,?\s+(?:changed state to|is)\s+STATE",
        PROTOCOL,
    ),
    _Form("changed state to", r"Interface\s+IF(?:\s+\(.*\))?,?\s+changed state to\s+STATE"),
    # Cisco NX-OS; Cisco Business and Dell's small switches
    _Form(
        "ethport-", r"ETHPORT-[0-7]-IF_(?:UP|DOWN\w*) ?:.{0,40}?Interface\s+IF(?:\s+\(.*\))?,?\s+is\s+STATE"
    ),
    _Form("%link-", r"%LINK-[A-Z]-(?P<state>Up|Down):\s+IF"),
    # Junos, plain and structured
    _Form("snmp_trap_link_", r"SNMP_TRAP_LINK_(?P<state>UP|DOWN)\b.*(?:ifName[ =]|interface-name=)\"?IF"),
    # Dell OS10, OS9 and OS6
    _Form("operational state is", r"Interface operational state is STATE\s*:\s*IF"),
    _Form("changed interface state", r"Changed interface state to STATE: IF"),
    _Form("link ", r"\bLink (?P<state>Up|Down): IF"),
    # SONiC
    _Form("oper state set", r"Port IF oper state set from \w+ to STATE"),
    # Aruba AOS-CX; ArubaOS-Switch and ProCurve
    _Form("link status for", r"Link status for interface IF is STATE"),
    _Form("-line", r"\b[Pp]ort IF is now (?P<state>off-line|on-line)"),
    # HPE Comware and H3C, version 7 and then 5
    _Form("physical state on", r"Physical state on the interface IF changed to STATE"),
    _Form("protocol state on", r"Line protocol state on the interface IF changed to STATE", PROTOCOL),
    _Form("protocol on the", r"Line protocol on the interface IF is STATE", PROTOCOL),
    _Form("link status is", r"(?<![^\s:;])IF:? link status is STATE"),
    # Huawei VRP
    _Form(
        "has entered the",
        r"line protocol (?!IPv6)(?:\S+ ){0,2}on the interface IF has entered the STATE",
        PROTOCOL,
    ),
    _Form("turned into", r"turned into STATE state.*InterfaceName[= ]IF"),
    _Form("turned into", r"Interface IF has turned into STATE"),
    _Form("change status to", r"(?<![^\s:;])(?!\S*;)IF change status to STATE"),
    _Form("operstatus=", r"\(ifName=IF, AdminStatus=\w+, OperStatus=STATE"),
    # Nokia SR OS and SR Linux
    _Form("operational", r"Interface IF is (?P<state>not operational|operational)\b"),
    _Form("is now", r"Interface IF is now STATE"),
    # FortiGate
    _Form("was turned", r"Interface IF was turned STATE"),
    _Form("changed status to", r"Interface IF changed status to STATE"),
    _Form(
        "link monitor",
        r'\binterface="IF.*Link Monitor changed state from \w+ to (?P<state>alive|dead|die)\b',
        PROBE,
    ),
    # Palo Alto PAN-OS
    _Form("port ", r"\bPort +IF: (?P<state>Up|Down)\b"),
    # Extreme EXOS; Ruckus and Brocade; pfSense, OPNsense and FreeBSD
    _Form(" link ", r"\bPort IF link STATE"),
    _Form(", state", r"Interface IF, state STATE"),
    _Form("link state changed", r"(?<!\S)IF: link state changed to STATE"),
    # Extreme VOSS; Alcatel-Lucent OmniSwitch; F5 BIG-IP; Adtran AOS
    _Form("link ", r"\bLink (?P<state>Up|Down) ?\((?P<interface>[0-9]+(?:/[0-9]+)+)\)"),
    _Form("operationally", r"\b(?:Link|Port) IF(?: Alias .{0,64}?)? operationally STATE"),
    _Form("link: ", r"\bLink: IF is STATE"),
    _Form("_interface.", r"ETHERNET_INTERFACE\.(?P<interface>\S+ [0-9/]+) link STATE"),
    # Meraki, which gives a speed for up; FortiSwitch; SonicWall; Allied Telesis
    _Form("status changed from", r"\bport IF status changed from \w+ to (?P<state>down|[0-9.]+G?[fh]dx)\b"),
    _Form("switch port", r"switch port IF has (?:gone|come) STATE"),
    _Form("link is", r"Interface IF Link Is STATE"),
    _Form("notification received", r"Port STATE notification received for (?:port )?IF"),
    # Cumulus Linux; VMware ESXi
    _Form("kernel carrier", r"(?<!\S)IF: setting kernel carrier: STATE"),
    _Form(", oper ", r"libnl: IF, family [0-9]+, ifi [0-9]+, oper STATE"),
    _Form(" linkstate ", r"(?<!\S)IF linkstate STATE"),
    # Linux: drivers, bonding and systemd-networkd
    _Form("link is", r"(?<!\S)(?!NIC\b)IF:? (?:NIC )?(?:Copper |SerDes )?[Ll]ink is STATE"),
    _Form("definitely", r"\(slave IF\): link status definitely STATE"),
    _Form("definitely", r"link status definitely STATE for interface IF"),
    _Form(" carrier", r"(?<!\S)IF: (?P<state>Lost|Gained) carrier"),
    _Form(": link ", r"(?<!\S)(?=[a-z]+[0-9])IF: [Ll]ink (?P<state>down|up)\b"),
    # MikroTik RouterOS, with its topics or as it forwards them without
    _Form(" link ", r"interface,info:?\s+(?:\S+: )?(?P<interface>\S.{0,60}?) link (?P<state>down|up)\b"),
    _Form(" link ", r"(?<!\S)(?=(?:ether|q?sfp|combo|wlan|lte)\S*[0-9])IF link (?P<state>down|up)\b"),
    # Hosts, in the event logs of LibreNMS, SolarWinds and Icinga 2
    _Form("status changed to", r"(?i:^(?:Device |Host |Node )?status changed to )STATE"),
    _Form("respond", r"^(?:Node )?(?P<host>\S+) (?P<state>has stopped responding|is responding again)"),
    _Form("node ", r"^Node (?P<host>\S+) is STATE"),
    _Form(" - ", r"^(?P<host>\S+) - IF(?: · .*)? (?P<state>Down|Up)$"),
    _Form("hard state change", r"Checkable '?(?P<host>[^\s!']+)'? hard state change from \w+ to STATE"),
)
# One word less its closing punctuation, or two as in "Te 0/1".
_INTERFACE = (
    r"(?P<interface>(?:(?:[A-Z][a-z]|[Ee]thernet|lag) (?=[0-9]))?[^\s,\"\]]{1,100}?)"
    r"(?=[:.)]{0,2}(?:[\s,\"\]]|$))"
)
# Arista writes the interface's ifOperStatus, in which all but up pass no traffic.
_STATE = r"(?P<state>(?i:(?:administratively |admin ?|lower ?layer ?)?down|not ?present|dormant|up))\b"
_KINDS_OF_DOWN = ("admin", "lower", "not present", "notpresent", "dormant")
_UP_WORDS = ("up", "alive", "on-line", "operational", "gained", "is responding again")
# One that ends in another state, such as "changed state to testing", is whole, and in no known form.
_CUT_SHORT = re.compile(
    r"(?:LINK|LINK-SP|LINEPROTO)-[0-7]-UPDOWN ?:(?!.*\breset\b|.*state to (?!admin|dow|lower)[a-z]{4})"
    r"|SNMP_TRAP_LINK_(?:UP|DOWN)\b"
)
# NX-OS gives a new message for each reason for which a port that is down stays so.
_MAY_REPEAT = re.compile(r"IF_DOWN_(?!LINK_FAILURE)|ifAdminStatus down|Administratively")

# A line with none of these is in no form above, and does not look like a link message.
HINTS: tuple[str, ...] = (
    "down",
    "up",
    "-line",
    "operational",
    "carrier",
    "respond",
    "los",
    "fail",
    "offline",
)
HINTS += ("dead", "alive", "die", "disable", "present", "dormant", "unreachable", "disconnect", "of service")
HINTS += ("gateway alarm", "connectivity")
_LOOKS_LIKE = re.compile(
    r"(?:\b|_)(?:link|port|interface|intf|ifname|carrier|circuit|tunnel|uplink|line protocol|lag|trunk|wan"
    r"|eth|ether|ethernet|gateway|controller|bundle|pppoe)s?(?:\b|_|[0-9]).{0,100}(?:\b|_)"
    r"(?:down|up|lost|off-?line|not operational|dead|los|disconnected|out of service|is unreachable)\b"
    # A port that only its name shows to be one, such as 1/1/3 or swp1.
    r"|(?:[0-9]/[0-9]+|\b(?:swp|bond|ge|xe|te|gi|en[ops]|wan|sfp)-?[0-9]+)\b.{0,60}\b(?:down|lost|dead)\b"
    r"|\b(?:oper\w*|link) ?stat(?:e|us)\b.{0,40}\bdisabled\b|\berr(?:or)?[-_ ]?disabled? state"
    r"|-updown ?:.*state to (?!reset)"
    r"|\b(?:down|lost|loss of)\b.{0,40}\b(?:link|port|interface|carrier|signal)\b"
    r"|\b(?:link|port|interface) fail|(?:link|port|if|oper)[-_]?(?:state\W?)?(?:down|up)\b"
    # Optical alarms, and the probes that watch a path whose ports stay up.
    r"|\b(?:rx|r|alarm)[-_ :]+los\b|\blos[-_ ](?:alarm|detected)|\b(?:reachability|state) up ?-> ?down"
    r"|gateway alarm|connectivity[_ ](?:change|lost)"
)
# These go down with a link, or mention a port that is a TCP port.
_OF_ANOTHER_LAYER = re.compile(
    r"ospf|bgp|isis|is-is|eigrp|\bldp|\bpim|\bbfd|neighbou?r|adjacen|spantree|ssh|login|authen"
)
_DESCRIPTION = re.compile(r"(?<=[0-9]) \([^()]*\)")


class LinkMessages:
    """The known forms of message, after the case's own `messages`."""

    def __init__(self, given: Mapping[str, Sequence[str]]) -> None:
        self.given = [(MessagePattern(text), state) for state, texts in given.items() for text in texts]

    def change_in(self, text: str) -> Change | None:
        """What the text says about a link or a host, if it holds a known message."""
        text = text[:MAX_LENGTH]
        for pattern, state in self.given:
            if found := pattern.search(text):
                position, names = found
                code = UP if state == "up" else DOWN
                return Change(LINK, names.get("interface", ""), state, code, names.get("host", ""), position)
        lower = text.lower()
        for form in [form for form in _FORMS if form.sign in lower]:
            if match := _compiled(form.pattern).search(text):
                parts, state = match.groupdict(""), match["state"].lower()
                code = UP if state in _UP_WORDS or state.endswith("dx") else DOWN
                if code == DOWN and (state.startswith(_KINDS_OF_DOWN) or _MAY_REPEAT.search(text)):
                    code |= QUALIFIED
                interface, host = parts.get("interface", "").strip("'"), parts.get("host", "")
                return Change(form.watched, interface, state, code, host, match.start())
        if cut := _CUT_SHORT.search(text):
            return Change(LINK, "", "", DOWN, "", cut.start())
        return None


def looks_like_a_link_message(lower: str) -> bool:
    """Whether text in lower case seems to tell of a link that goes down or up."""
    return _LOOKS_LIKE.search(lower, 0, MAX_LENGTH) is not None


def is_of_another_layer(lower: str) -> bool:
    """Whether text in lower case, less a port's description, is about a routing protocol or a login."""
    return _OF_ANOTHER_LAYER.search(_DESCRIPTION.sub("", lower[:MAX_LENGTH])) is not None


@cache
def _compiled(pattern: str) -> re.Pattern[str]:
    """On first use, since a log is seldom from more than two vendors."""
    return re.compile(
        re.sub(r"(?<![A-Z_])IF(?![A-Z_])", lambda _: _INTERFACE, pattern).replace("STATE", _STATE)
    )
