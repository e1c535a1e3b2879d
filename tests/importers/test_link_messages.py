"""Each vendor's link messages and time stamps. The lines are invented, in the vendors' documented forms."""

import re

import pytest

from netrel.importers.logs.message_patterns import MessagePattern
from tests.logs import JANUARY, fates, minutes, read, refused, utc

YEAR = f"{JANUARY}, year: 2026"
BSD = "Jan  2 10:MM:00 r1"
LINK = "%LINK-3-UPDOWN: Interface wan, changed state to"

# The alias, and the line with MM for its minutes and <down|up> for what differs.
LINES = {
    "ASA": (
        "r1:isp",
        f"{BSD} : %ASA-4-41100<2|1>: Line protocol on Interface isp, changed state to <down|up>",
    ),
    "Cisco Business": ("r1:gi4", f"{BSD} %LINK-<W-Down|I-Up>:  gi4"),
    "Junos": (
        "r1:xe-0/0/1",
        "Jan  2 10:MM:00.120 2026 r1 mib2d[9]: SNMP_TRAP_LINK_<DOWN|UP>: ifIndex 5, ifName xe-0/0/1",
    ),
    "Junos structured": (
        "r1:ge-0/0/1",
        '<28>1 2026-01-02T10:MM:00Z r1 mib2d 9 SNMP_TRAP_LINK_<DOWN|UP> [junos@2636 interface-name="ge-0/0/1"]',
    ),
    "Dell OS10": (
        "r1:ethernet1/1/7",
        "<165>1 2026-01-02T10:MM:00.5+00:00 r1 dn_alm 6 - - Node.1-Unit.1:PRI [event], Dell EMC (OS10) "
        "%IFM_OSTATE_<DN|UP>: Interface operational state is <down|up> :ethernet1/1/7",
    ),
    "Dell OS9": (
        "Te 0/4",
        "Jan 2 10:MM:00: %STKUNIT0-M:CP %IFMGR-5-OSTATE_<DN|UP>: Changed interface state to <down|up>: Te 0/4",
    ),
    "Dell OS6": (
        "r1:Gi1/0/3",
        f"<189> {BSD} TRAPMGR[trapTask]: traputil.c(721) 88 %% Link <Down|Up>: Gi1/0/3",
    ),
    "SONiC": (
        "r1:Ethernet8",
        "2026 Jan  2 10:MM:00.123456 r1 NOTICE swss#orchagent: :- updatePortOperStatus: Port Ethernet8 oper "
        "state set from <up to down|down to up>",
    ),
    "AOS-CX": (
        "r1:1/1/9",
        "2026-01-02T10:MM:00.1+00:00 r1 intfd[7]: Event|40<4|3>|LOG_INFO|AMM|1/1|Link status for interface "
        "1/1/9 is <down|up at 1 Gbps>",
    ),
    "ProCurve": ("A3", "I 01/02/26 10:MM:00 0007<7|6> ports: port A3 is now <off|on>-line"),
    "ProCurve by syslog": ("r1:24", f"{BSD} 0007<7|6> ports:  port 24 is now <off|on>-line"),
    "Comware 7": (
        "r1:GigabitEthernet1/0/2",
        "%Jan  2 10:MM:00:250 2026 r1 IFNET/3/PHY_UPDOWN: Physical state on the interface "
        "GigabitEthernet1/0/2 changed to <down|up>.",
    ),
    "Comware 5": (
        "r1:Ethernet1/0/2",
        "<187>Jan  2 10:MM:00 2026 r1 %%10IFNET/3/LINK_UPDOWN(l): Ethernet1/0/2 link status is <DOWN|UP>.",
    ),
    "Huawei protocol": (
        "r1:GigabitEthernet0/0/1",
        "Jan  2 2026 18:MM:00+08:00 r1 %%01IFNET/4/LINK_STATE(l)[3]:The line protocol IP on the interface "
        "GigabitEthernet0/0/1 has entered the <DOWN|UP> state.",
    ),
    "Huawei port": (
        "r1:XGE0/0/1",
        "Jan  2 2026 10:MM:00 r1 %%01IFPDT/4/IF_STATE(l)[4]:Interface XGE0/0/1 has turned into <DOWN|UP> state.",
    ),
    "Huawei trap": (
        "r1:GE0/0/2",
        "Jan  2 2026 10:MM:00 r1 IFNET/1/IF_LINK<DOWN|UP>:OID 1.3.6 Interface 7 turned into <DOWN|UP> state."
        "(AdminStatus=1,OperStatus=<2|1>,InterfaceName=GE0/0/2)",
    ),
    "Huawei alarm": (
        "r1:10GE1/0/1",
        "Jan  2 2026 10:MM:00 r1 %%01IFNET/2/linkDown_<active|clear>(l):CID=0x1; The interface status changes. "
        "(ifName=10GE1/0/1, AdminStatus=UP, OperStatus=<DOWN|UP>, Reason=x, mainIfname=10GE1/0/1)",
    ),
    "SR OS": (
        "r1:1/1/2",
        f"{BSD} TMNX: 51 Base SNMP-WARNING-link<Down-2004|Up-2005> [1/1/2]:  Interface 1/1/2 is <not |>operational",
    ),
    "SR OS log file": (
        "to-core",
        '51 2026/01/02 10:MM:00.12 UTC WARNING: SNMP #200<4|5> Base to-core\n"Interface to-core is <not |>operational"\n',
    ),
    "FortiGate": (
        "r1:wan1",
        'date=2026-01-02 time=11:MM:00 devname="r1" tz="+0100" logdesc="Interface status changed" '
        'status="<DOWN|UP>" msg="Link monitor: Interface wan1 was turned <down|up>"',
    ),
    "PAN-OS": (
        "r1:ethernet1/3",
        f"{BSD} 1,2026/01/02 10:MM:00,0011,SYSTEM,port,0,2026/01/02 10:MM:00,,link-change,ethernet1/3,0,0,"
        'general,informational,"Port ethernet1/3: <Down|Up  > 1Gb/s-full duplex",12,0x0',
    ),
    "EXOS": (
        "1:12",
        "01/02/2026 10:MM:00.31 <Info:vlan.msgs.portLinkState> Slot-1: Port 1:12 link <down|UP at speed 1 Gbps>",
    ),
    "Ruckus": ("r1:ethernet 1/1/5", f"{BSD} System: Interface ethernet 1/1/5, state <down|up>"),
    "Meraki": (
        "r1:3",
        "<134>1 176734<8000|8720>.000000000 r1 events port 3 status changed from <1Gfdx to down|down to 1Gfdx>",
    ),
    "Meraki by a server": (
        "r1:3",
        f"{BSD} 1 1767348000.409907239 MS220 events port 3 status changed from <100fdx to down|down to 10hdx>",
    ),
    "FortiSwitch": ("r1:port5", f'{BSD} type=event msg="primary switch port port5 has <gone down|come up>"'),
    "SonicWall": ("r1:X1", f'{BSD} id=firewall pri=1 msg="Interface X1 Link Is <Down|Up>"'),
    "Allied Telesis": ("r1:port1.0.1", f"{BSD} NSM[9]: Port <down|up> notification received for port1.0.1"),
    "Cumulus": ("r1:swp7", f"{BSD} switchd[9]: netlink.c:291 libnl: swp7, family 0, ifi 9, oper <down|up>"),
    "Cumulus carrier": (
        "r1:swp7",
        f"{BSD} switchd[9]: nic_set_carrier: swp7: setting kernel carrier: <down|up>",
    ),
    "ESXi": (
        "r1:vmnic2",
        f"{BSD} vobd: [vob.net.vmnic.linkstate.<down|up>] vmnic vmnic2 linkstate <down|up>",
    ),
    "OpenWrt": ("r1:eth1", f"{BSD} netifd: Network device 'eth1' link is <down|up>"),
    "FreeBSD": ("r1:igb0", f"{BSD} kernel: igb0: link state changed to <DOWN|UP>"),
    "Linux e1000e": ("r1:eth0", f"{BSD} kernel: [12.5] e1000e: eth0 NIC Link is <Down|Up 1000 Mbps>"),
    "Linux igb": ("r1:eno1", f"{BSD} kernel: igb 0000:01:00.0 eno1: igb: eno1 NIC Link is <Down|Up>"),
    "Linux ixgbe": ("r1:ens2f0", f"{BSD} kernel: ixgbe 0000:03:00.0 ens2f0: NIC Link is <Down|Up 10 Gbps>"),
    "Linux phy": ("r1:eth0", f"{BSD} kernel: r8169 0000:02:00.0 eth0: Link is <Down|Up - 1Gbps/Full>"),
    "Linux mlx5": ("r1:ens1", f"{BSD} kernel: mlx5_core 0000:3b:00.0 ens1: Link <down|up>"),
    "bonding": ("r1:eth1", f"{BSD} kernel: bond0: (slave eth1): link status definitely <down, disabling|up>"),
    "networkd": ("r1:eth0", f"{BSD} systemd-networkd[5]: eth0: <Lost|Gained> carrier"),
    "dmesg": ("eth0", "[Fri Jan  2 10:MM:00 2026] e1000e: eth0 NIC Link is <Down|Up>"),
    "RouterOS 6": ("ether1", "jan/02 10:MM:00 interface,info ether1 link <down|up (speed 1G, full duplex)>"),
    "RouterOS 6 with a year": ("to isp", "jan/02/2026 10:MM:00 interface,info to isp link <down|up>"),
    "RouterOS 7": ("sfp1", " 01-02 10:MM:00 interface,info sfp1 link <down|up>"),
    "RouterOS by syslog": ("r1:ether1", f"{BSD} ether1 link <down|up>"),
    "Icinga 2": (
        "edge",
        "[2026-01-02 11:MM:00 +0100] notice/Checkable: State Change: Checkable 'edge' hard state change from "
        "<UP to DOWN|DOWN to UP> detected.",
    ),
}


def down_and_up(line):
    choice = re.compile(r"<([^<>|]*)\|([^<>|]*)>")
    return "".join(
        choice.sub(rf"\{n}", line).replace("MM:", f"{at}:") + "\n" for n, at in ((1, "00"), (2, "12"))
    )


@pytest.mark.parametrize("vendor", LINES)
def test_twelve_minutes_in_each_vendors_words(tmp_path, vendor):
    alias, line = LINES[vendor]
    log, warnings = read(tmp_path, down_and_up(line), f'{YEAR}, aliases: {{"{alias}": wan}}')
    expected = utc(2026, 1, 2, 10), utc(2026, 1, 2, 10, 12)
    assert log.histories["wan"].down == (pytest.approx(expected, rel=0, abs=1),)
    assert not warnings


def test_a_link_message_in_no_known_form_is_counted_with_an_example(tmp_path):
    content = down_and_up(f"{BSD} {LINK} <down|up>") + down_and_up(
        "Jan  3 10:MM:00 r1 %RADIO-4-PATH: Uplink lte went <down|up> after a fade"
    )
    log, warnings = read(tmp_path, content, YEAR)
    assert list(log.histories) == ["wan"]
    assert "log:3: this looks like a link message" in warnings
    assert "Uplink lte went down" in warnings and "(1 more like it)" in warnings
    assert read(tmp_path, content, f"{YEAR}, ignore: {{message: '*RADIO*'}}")[1] == ""
    own = "messages: {down: 'uplink {interface} went down', up: ['%RADIO* Uplink {interface} went up']}"
    log, warnings = read(tmp_path, content, f"{YEAR}, {own}")
    assert (log.histories["lte"].lengths, warnings) == ((720,), "")


def test_a_file_in_a_cases_own_words_alone(tmp_path):
    content = down_and_up("2026-01-02 10:MM:00 [probe] site r1 <disconnected|connected>")
    assert minutes(
        tmp_path,
        content,
        f"{YEAR}, messages: {{down: 'site {{host}} disconnected', up: 'site {{host}} connected'}}",
        "r1",
    ) == [12]


def test_messages_that_go_with_one_that_is_read_get_no_warning(tmp_path):
    content = f"""
        Jan  2 10:00:00 r1 {LINK} down
        Jan  2 10:00:00 r1 %OSPF-5-ADJCHG: Nbr 10.0.0.2 on Vl9 from FULL to DOWN, Neighbor Down: Interface down
        Jan  2 10:00:01 r1 portsyncd: Set port wan admin status to down
        Jan  2 10:12:00 r1 {LINK} up
    """
    assert read(tmp_path, content, YEAR)[1] == ""


@pytest.mark.parametrize(
    ("pattern", "message"),
    [
        ("{port} down", "has no {port}"),
        ("{interface}", "any line"),
        ("x {host}{interface}", "name ends"),
        ("x" * 301, "limit"),
    ],
)
def test_patterns_that_are_refused(tmp_path, pattern, message):
    error = refused(tmp_path, "", f"{YEAR}, messages: {{up: is up, down: '{pattern}'}}")
    assert error.startswith("case.yaml:1:") and message in error


def test_a_pattern_does_not_backtrack():
    assert MessagePattern("a*" * 100 + "a{host}a{interface}b").search("a" * 1000) is None
    assert MessagePattern("(a+)+$ {host}").search("x (a+)+$ r1.") == (2, {"host": "r1"})
    assert MessagePattern("connected").search("disconnected") is None


@pytest.mark.parametrize(
    "unset", ["*Mar  1 1993 00:01:04.100", "Jan  1 2000 00:00:09", "*Jan  1 2013 00:00:41"]
)
@pytest.mark.parametrize("year", ["", ", year: 2026"])
def test_a_servers_time_is_used_where_the_devices_clock_is_not_set(tmp_path, unset, year):
    content = f"""
        Jan 12 10:00:00 r1 55: Jan 12 2026 10:00:00: {LINK} down
        Jan 12 10:30:00 r1 3: {unset}: {LINK} up
    """
    assert minutes(tmp_path, content, JANUARY + year) == [30]


@pytest.mark.parametrize("unset", ["*Mar  1 00:01:04.100", "*Mar  1 1993 00:01:04", "Jan  1 1970 00:00:30"])
def test_with_no_other_time_the_next_line_gives_one(tmp_path, unset):
    content = f"""
        Jan 12 10:00:00: {LINK} down
        {unset}: {LINK} up
        Jan 12 10:30:00: %SYS-6-CLOCKUPDATE: System clock has been updated
        Jan 14 10:00:00: {LINK} down
        Jan 14 10:05:00: {LINK} up
    """
    log, warnings = read(tmp_path, content, YEAR)
    assert log.histories["wan"].lengths == (1800, 300)
    assert warnings.startswith("log:2: the device's clock was not set") and "\n" not in warnings


def test_the_true_first_of_march_is_no_unset_clock(tmp_path):
    content = f"*Feb 28 23:50:00: {LINK} down\n*Mar  1 00:10:00: {LINK} up"
    assert minutes(tmp_path, content, "window: {from: 2026-02-01, to: 2026-03-02}, year: 2026") == [20]


def test_lost_messages_show(tmp_path):
    lines = [("2 10:00", "down"), ("8 10:00", "down"), ("8 10:10", "up"), ("9 10:00", "up")]
    content = "".join(f"Jan {time}:00 r1 {LINK} {state}\n" for time, state in lines)
    warnings = read(
        tmp_path, f"{content}Jan 9 11:00:00 r1 rsyslogd: 12 messages lost due to rate-limiting", YEAR
    )[1]
    assert "log:2: 'wan' goes down again here, with no recovery since it went down 6 d before" in warnings
    assert "log:4: 'wan' comes up again here" in warnings
    assert "log:5: the log says that it lost messages" in warnings


def test_shutting_a_port_that_is_down_is_no_lost_message(tmp_path):
    states = ["down", "administratively down", "down", "up"]
    content = "".join(f"Jan 2 1{hour}:00:00 r1 {LINK} {state}\n" for hour, state in enumerate(states))
    log, warnings = read(tmp_path, content, YEAR)
    assert (log.histories["wan"].lengths, warnings) == ((3 * 3600,), "")


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("timestamp,message,source", '{time},"{text}",{host}'),
        ("_raw,_time,host,source", '"Jan 2 00:00:00 relay {text}",{time},{host},udp:514'),
        ("Severity,Status,Box,Received,Msg", 'err,error,{host},{time},"{text}"'),
        ("", '{{"@timestamp": "{time}", "host": {{"name": "{host}"}}, "message": "{text}"}}'),
        ("", '{{"__REALTIME_TIMESTAMP": "{time}", "MESSAGE": "{text}", "_HOSTNAME": "{host}"}}'),
    ],
)
def test_syslog_saved_as_a_table_keeps_its_hosts_apart(tmp_path, header, row):
    events = [("10:00", "r1", "down"), ("10:10", "r2", "down"), ("10:20", "r2", "up"), ("11:00", "r1", "up")]
    rows = [
        row.format(time=f"2026-01-02T{time}:00Z", host=host, text=f"{LINK} {state}")
        for time, host, state in events
    ]
    log, _ = read(tmp_path, "\n".join([header, *rows]), f"{JANUARY}, aliases: {{'r2:wan': lte}}")
    assert (log.histories["wan"].lengths, log.histories["lte"].lengths) == ((3600,), (600,))
    assert fates(log) == {"used": 4}


def test_a_rotated_file_with_no_link_message_is_still_syslog(tmp_path):
    quiet = "Jan  1 03:00:00 r1 cron[5]: job done\nJan  1 04:00:00 r1 cron[6]: job done"
    assert minutes(tmp_path, quiet, YEAR, next=down_and_up(f"{BSD} {LINK} <down|up>")) == [12]
