"""Neighbour tables and terminal captures. The devices are invented, and the layouts are the vendors'."""

import importlib.util
import random

import pytest

from netrel.model.problems import CaseError
from tests.topologies import pairs, read, reliability, warned


@pytest.mark.parametrize(
    "header",
    [
        "Local Device,Local Port,Remote Device,Remote Port",
        "hostname,local_interface,neighbor_name,neighbor_interface",
        "Switch,Local Intf,Device ID,Port ID",
        "Device A,Port,Device B,Port",
        "device,interface,neighbor,neighbor port",
        "source,source_port,target,target_port",
    ],
)
def test_two_listings_of_a_link_are_one_and_parallel_links_stay_two(tmp_path, header):
    rows = "a,Gi0/1,b.example.net,GigabitEthernet0/3\na,Gi0/2,b.example.net,Gig 0/4\nb,Gi0/3,A,Gi0/1\nb,Gi0/4,a,Gi0/2"
    assert reliability(tmp_path, f"{header}\n{rows}", "all") == pytest.approx(0.99)
    assert "'b.example.net' as 'b'" in warned(read(tmp_path, f"{header}\n{rows}"))


def test_random_cabling_is_recovered_from_whatever_ends_list_it(tmp_path):
    draw = random.Random(3)
    for _ in range(30):
        cables = [draw.sample("abcd", 2) for _ in range(8)]
        rows = []
        for number, (a, b) in enumerate(cables):
            listings = [
                f"{a},Te1/{number},{b},TenGigabitEthernet2/{number}",
                f"{b},Te2/{number},{a},Ten 1/{number}",
            ]
            rows += draw.choices(listings, k=draw.randint(1, 3))
        draw.shuffle(rows)
        topology = read(tmp_path, "device,port,neighbor,neighbor port\n" + "\n".join(rows))
        assert pairs(topology) == sorted("-".join(sorted(cable)) for cable in cables)


@pytest.mark.parametrize(
    ("rows", "links"),
    [
        ("a,ge-0/0/1,b,Gi0/1\nb,Gi0/1,a,531", 1),
        ("a,ge-0/0/1,b,512\nb,ge-0/0/2,a,531", 1),
        ("a,Gi0/1,b,\nb,Gi0/2,a,\nb,Gi0/3,a,", 2),
        ("a,Gi0/1,b,Gi0/1\nb,Gi0/2,a,Gi0/2", 2),
        ("a,1,b,1\nb,2,a,2", 2),
        ("a,Gi0/1.10,b,Gi0/1.10\na,Gi0/1.20,b,Gi0/1.20", 1),
        ("a,Te0/1,b,Te0/1\na,Bundle-Ether1,b,Bundle-Ether1", 1),
        ("a,10G,b,10G\na,10G,b,10G", 2),
    ],
)
def test_ports_that_are_given_as_an_index_or_not_at_all(tmp_path, rows, links):
    assert len(read(tmp_path, f"device,port,neighbor,neighbor port\n{rows}").links) == links


def test_each_listing_gives_the_metric_of_its_direction(tmp_path):
    content = "from,from port,to,to port,metric\na,e1,b,e2,10\nb,e2,a,e1,20"
    topology = read(tmp_path, content)
    assert [link.keys["metric"] for link in topology.links] == [("10", "20")]
    assert reliability(tmp_path, content, "[b, a]", "directed: true") > 0


def test_a_port_with_several_neighbours_is_pointed_out(tmp_path):
    assert "several neighbours" in warned(read(tmp_path, "device,port,neighbor\na,e1,b\na,e1,c"))


def test_one_host_name_in_two_domains_is_two_devices(tmp_path):
    topology = read(tmp_path, "device,neighbor\na,gw.lon.example\nb,gw.par.example\n10.0.0.1,10.0.0.2")
    assert len(topology.nodes) == 6


def test_a_cable_schedule_with_sites_and_power_cords(tmp_path):
    content = "Site A,Device A,Port A,Site B,Device B,Port B\nN,sw,e1,S,sw,e1\nN,sw,PSU1,N,pdu,4"
    assert pairs(read(tmp_path, content)) == ["sw#N-sw#S"]


IOS_LLDP = """\
edge-1#show lldp neighbors
Capability codes:
    (R) Router, (B) Bridge, (T) Telephone, (C) DOCSIS Cable Device

Device ID           Local Intf     Hold-time  Capability      Port ID
distribution-switch-Gi0/1          120        B,R             Ethernet1/1
 --More-- \b\b\b\b\b\b\b\b\b        \b\b\b\b\b\b\b\b\bspine.example.net   Gi0/2          120                        Ethernet7

Total entries displayed: 2

edge-1#
"""
IOS_CDP = """\
edge-1#sh cdp nei
Capability Codes: R - Router, T - Trans Bridge, B - Source Route Bridge

Device ID        Local Intrfce     Holdtme    Capability  Platform  Port ID
distribution-switch-1(SAL123)
                 Gig 0/1           150             R S I  N9K-C9372 Eth 1/1

Total cdp entries displayed : 1
"""
NXOS_CDP = """\
distribution-switch-1# show cdp neighbors
Capability Codes: R - Router, T - Trans-Bridge, B - Source-Route-Bridge

Device-ID          Local Intrfce  Hldtme Capability  Platform      Port ID
edge-1.example.net
                    Eth1/1         131    R S I     ISR4331       Gig0/1
"""
EOS = """\
spine>show lldp neighbors
Last table change time   : 0:01:02 ago
Number of table inserts  : 3

Port          Neighbor Device ID       Neighbor Port ID    TTL
---------- ------------------------ ---------------------- ---
Et7           edge-1.example.net       Gi0/2               120
Et8           mx                       512                 120
Et9           mx                       513                 120
"""
JUNOS = """\
{master:0}
ops@mx> show lldp neighbors | no-more
Local Interface    Parent Interface    Chassis Id          Port info          System Name
xe-0/0/0           ae0                 00:00:5e:00:53:01   Ethernet8          spine
xe-0/0/1           ae0                 00:00:5e:00:53:01   to spine port 9    spine

{master:0}
"""
XR = """\
RP/0/RSP0/CPU0:pe#show lldp neighbors
Mon Jan  5 10:00:00.000 UTC
Capability codes:
        (R) Router, (B) Bridge, (T) Telephone, (C) DOCSIS Cable Device

Device ID       Local Intf          Hold-time  Capability     Port ID
ce              Gi0/0/0/0           120        R               Gi1

Total entries displayed: 1
"""
CDP_DETAIL = """\
ce#show cdp neighbors detail
-------------------------
Device ID: pe.example.net
Entry address(es):
  IP address: 192.0.2.1
Platform: cisco ASR9K Series,  Capabilities: Router
Interface: GigabitEthernet1,  Port ID (outgoing port): GigabitEthernet0/0/0/0
Holdtime : 150 sec

Version :
Cisco IOS XR Software
"""
LLDP_DETAIL = """\
ce#show lldp neighbors detail
------------------------------------------------
Local Intf: Gi1
Chassis id: 0000.5e00.5301
Port id: Gi0/0/0/0
Port Description: to the customer
System Name: pe

System Description:
Cisco IOS XR Software

Time remaining: 100 seconds
System Capabilities: R
Enabled Capabilities: R

Total entries displayed: 1
"""


def test_a_capture_from_several_vendors(tmp_path):
    pytest.importorskip("ntc_templates")
    topology = read(tmp_path, JUNOS + IOS_LLDP + IOS_CDP + "edge-1#show clock\n10:00\n" + NXOS_CDP + EOS)
    assert pairs(topology) == ["distribution-switch-1-edge-1", "edge-1-spine", "mx-spine", "mx-spine"]
    assert [link.location.line for link in topology.links] == [4, 5, 13, 14]


@pytest.mark.parametrize("detail", [CDP_DETAIL, LLDP_DETAIL])
def test_detailed_output(tmp_path, detail):
    pytest.importorskip("ntc_templates")
    assert pairs(read(tmp_path, detail + XR)) == ["ce-pe"]
    assert "no output of their own" in warned(read(tmp_path, detail))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (EOS.partition("\n")[2], "net:4:1: no prompt says whose"),
        (XR.replace("displayed: 1", "displayed: 3"), "only 1 of the 3 neighbours of 'pe'"),
        ("sw#show lldp neighbors\nLoc PortID  Rem Host Name\n1/1  core", "layout that is not read"),
    ],
)
def test_a_capture_is_never_half_read(tmp_path, content, message):
    pytest.importorskip("ntc_templates")
    with pytest.raises(CaseError, match=message):
        read(tmp_path, content)


def test_a_missing_parser_gives_the_install_command(tmp_path, monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    with pytest.raises(CaseError, match="pip install ntc-templates"):
        read(tmp_path, XR)
