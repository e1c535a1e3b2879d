"""One invented WAN, headed as different operators would head it."""

import pytest

from netrel.importers.quantities import parse_capacity, parse_probability
from netrel.model.problems import CaseError
from tests.topologies import pairs, read, warned

WIDE = "\nYork,20,N1,North,99.9%,100 Mb/s,S1,South,99%,50 Mb/s\nHull,5,N2,north,99.5%,10 Mb/s,,,,"
PLAIN = "\nYork,20,N1,North,99.9,100,S1,South,99,50\nHull,5,N2,North,99.5,10,-,None,N/A,"
LONG = "\nN1,York,North,99.9%,100 Mb/s,20\nS1,York,South,99%,50 Mb/s,20\nN2,Hull,North,99.5%,10 Mb/s,5"


@pytest.mark.parametrize(
    "content",
    [
        "Site,Users,Primary circuit,Primary carrier,Primary SLA,Primary bandwidth,Backup circuit,Backup carrier,Backup SLA,Backup bandwidth"
        + WIDE,
        "Branch,Staff,Circuit ID 1,ISP 1,SLA 1,Speed 1,Circuit ID 2,ISP 2,SLA 2,Speed 2" + WIDE,
        "Store,Headcount,WAN1 Circuit ID,WAN1 Provider,WAN1 SLA,WAN1 Speed,WAN2 Circuit ID,WAN2 Provider,WAN2 SLA,WAN2 Speed"
        + WIDE,
        "Location,Employees,Circuit,Carrier,SLA,Bandwidth,Circuit,Carrier,SLA,Bandwidth" + WIDE,
        "Site name,Users,Circuit,Provider,SLA,Bandwidth,Secondary circuit,Secondary provider,Secondary SLA,Secondary bandwidth"
        + WIDE,
        "Office,Seats,Circuit (main),Supplier (main),SLA (main),Speed (main),Circuit (4G),Supplier (4G),SLA (4G),Speed (4G)"
        + WIDE,
        "Site,Users,Circuit A,Carrier A,SLA A,Speed A,Circuit B,Carrier B,SLA B,Speed B" + WIDE,
        "site_id,users,mpls_cid,mpls_carrier,mpls_sla_pct,mpls_bw_mbps,dia_cid,dia_carrier,dia_sla_pct,dia_bw_mbps"
        + PLAIN,
        "Site,Users,ISP1 ref,ISP1,ISP1 SLA (%),ISP1 speed (Mb/s),ISP2 ref,ISP2,ISP2 SLA (%),ISP2 speed (Mb/s)"
        + PLAIN,
        "Circuit ID,Site,Carrier,SLA,Bandwidth,Users" + LONG,
        "Service reference,Branch name,Service provider,Contracted availability,Port speed,Number of users"
        + LONG,
        "Leitung,Standort,Anbieter,Verfügbarkeit,Bandbreite,Mitarbeiter" + LONG,
    ],
)
def test_the_same_wan_however_it_is_headed(tmp_path, content):
    topology = read(tmp_path, content)
    assert {node.name: dict(node.keys) for node in topology.nodes} == {
        "York": {"users": "20", "transit": "false"},
        "Hull": {"users": "5", "transit": "false"},
        "North": {"role": "carrier"},
        "South": {"role": "carrier"},
    }
    assert {
        link.name: (
            *link.keys["ends"],
            float(parse_probability(link.keys["availability"])),
            parse_capacity(link.keys["capacity"])[0] / 10**6,
        )
        for link in topology.links
    } == {
        "N1": ("York", "North", 0.999, 100),
        "S1": ("York", "South", 0.99, 50),
        "N2": ("Hull", "North", 0.995, 10),
    }
    assert all(use.meaning for use in topology.columns)


def test_what_cannot_be_read_is_named(tmp_path):
    content = """
        Site,SLA,Postcode,Primary carrier,Primary SLA,Backup circuit,Backup carrier,Start,End
        York,99.95,Y1,North,Best effort,B1,,2024,2027
        Hull,,H1,,,,,,
        Total,,,,,,,,
    """
    topology = read(tmp_path, content)
    assert pairs(topology) == ["North-York", "York-unknown carrier"]
    assert topology.nodes[0].keys["target"] == "99.95%"
    for words in (
        "'Postcode', 'Start', 'End' are not read",
        "'Best effort'",
        "no carrier",
        "3: a site has no circuit",
    ):
        assert words in warned(topology)


def test_a_circuit_that_is_listed_twice_is_no_backup(tmp_path):
    with pytest.raises(CaseError, match="'N1' is already on line 2"):
        read(tmp_path, "circuit,site,carrier\nN1,York,North\nN1,York,North")


def test_a_footnote_is_no_site_and_a_full_stop_no_second_carrier(tmp_path):
    topology = read(tmp_path, "site,carrier\nYork,North Ltd\nYork,North Ltd.\nAs of March,")
    assert pairs(topology) == ["North Ltd-York"] * 2 and len(topology.nodes) == 2
    assert "'As of March'" in warned(topology)


def test_carriers_named_a_and_b_are_no_header(tmp_path):
    assert pairs(read(tmp_path, "site,carrier 1,carrier 2\nYork,A,B\nHull,A,B")) == [
        "A-Hull",
        "A-York",
        "B-Hull",
        "B-York",
    ]


def test_circuits_with_two_ends_stay_an_edge_list(tmp_path):
    topology = read(tmp_path, "Circuit,Site,Carrier,A end,Z end\nN1,York,North,a,b")
    assert pairs(topology) == ["a-b"] and "'Site', 'Carrier' are not read" in warned(topology)
