"""NetBox exports, all invented. With every cable at 0.9, each figure is a product or a parallel pair."""

import json

import pytest

from netrel.model.problems import CaseError
from tests.topologies import pairs, read, reliability, warned

LIST = "Device A,Termination A,Device B,Termination B,Status\n"
FORM = "side_a_device,side_a_type,side_a_name,side_b_device,side_b_type,side_b_name\n"


def cable_list(*cables):
    return LIST + "\n".join(cable if cable.endswith("Planned") else f"{cable},Connected" for cable in cables)


def port(device, name, kind="interface", id=None, **more):
    return {
        "object_type": f"dcim.{kind}",
        "object": {"name": name, "device": {"id": id or device, "name": device}, **more},
    }


def api(*cables):
    return json.dumps({"results": [{"a_terminations": a, "b_terminations": b} for a, b in cables]}, indent=1)


@pytest.mark.parametrize(
    "ports",
    [
        "PS1,pdu,Outlet 1",
        "Power Port,strip,7",
        "PSU-A,strip,7",
        "Power Supply 2,x,7",
        "PEM 0,x,7",
        "A,rack1-pdu-a,14",
        "Console,ts,Port 3",
        "con0,ts,3",
        "Console (RJ45),ts,3",
        "aux,ts,3",
    ],
)
def test_power_and_console_cables_are_no_second_path(tmp_path, ports):
    topology = read(tmp_path, cable_list("r1,eth0,r2,eth0", f"r1,{ports}", f"r2,{ports}"))
    assert pairs(topology) == ["r1-r2"] and "3: power and console cables are left out (2 such" in warned(
        topology
    )


@pytest.mark.parametrize(
    "ports",
    ["Serial0/0,r2,Serial0/1", "Port 1,r2,Po1", "eth3,pdu-1,eth0", "1,groups-sw,2", "pos1/0,r2,Controller 1"],
)
def test_data_ports_with_similar_names_stay(tmp_path, ports):
    assert len(read(tmp_path, cable_list(f"r1,{ports}")).links) == 1


def test_a_management_cable_is_pointed_out(tmp_path):
    assert "management port" in warned(read(tmp_path, cable_list("r1,mgmt0,oob,eth1")))


def test_devices_of_one_name_stay_apart(tmp_path):
    by_site = "Site A,Device A,Termination A,Site B,Device B,Termination B\nN,a,e1,N,sw,e1\nS,b,e1,S,sw,e1"
    assert pairs(read(tmp_path, by_site)) == ["a-sw#N", "b-sw#S"]
    by_id = api(([port("a", "e1")], [port("sw", "e1", id=7)]), ([port("b", "e1")], [port("sw", "e1", id=8)]))
    assert pairs(read(tmp_path, by_id)) == ["a-sw#7", "b-sw#8"]
    assert "two devices of one name" in warned(read(tmp_path, cable_list("a,e1,sw,e1", "b,e1,sw,e1")))


@pytest.mark.parametrize(
    "content",
    [
        cable_list('spine,et0,"l1,l2","e1,e1"'),
        api(([port("spine", "et0")], [port("l1", "e1"), port("l2", "e1")])),
        api(([port("spine", "et0:0"), port("spine", "et0:1")], [port("l1", "e1"), port("l2", "e1")])),
    ],
)
def test_a_breakout_cable_reaches_each_device_and_fails_as_one(tmp_path, content):
    assert pairs(read(tmp_path, content)) == ["l1-spine", "l2-spine"]
    assert reliability(tmp_path, content, "all") == pytest.approx(0.9)


def test_a_duplex_cable_is_one_link_and_a_comma_may_be_part_of_a_name(tmp_path):
    assert pairs(read(tmp_path, cable_list('a,"e1,e2",b,"e1,e2"', '"x, y",e1,b,e3'))) == ["a-b", "b-x, y"]


def two_paths(front, rear, panels=("pp1", "pp2")):
    p, q = panels
    return [
        cable
        for n, (a, b) in enumerate(("ab", "cd"), 1)
        for cable in (
            f"{a},e1,{p},{front.format(n)}",
            f"{p},{rear.format(n)},{q},{rear.format(n)}",
            f"{q},{front.format(n)},{b},e1",
        )
    ]


@pytest.mark.parametrize(
    "cables",
    [
        two_paths("Front {}", "Rear {}", ("x", "y")),
        two_paths("Front Port 0{}", "rear-port{}"),
        two_paths("F{}", "R{}"),
        two_paths("{}", "{}"),
        two_paths("Port {}", "Port {} (rear)"),
    ],
)
def test_a_patch_panel_joins_only_a_front_port_to_its_rear_port(tmp_path, cables):
    content = cable_list(*cables)
    assert reliability(tmp_path, content, "[a, b]") == pytest.approx(0.9**3)
    assert reliability(tmp_path, content, "[a, d]") == 0


def test_paths_through_one_panel_fail_together_with_it(tmp_path):
    cables = [
        cable.replace("c,e1", "a,e2").replace("d,e1", "b,e2") for cable in two_paths("Front {}", "Rear {}")
    ]
    expected = 0.99**4 * (1 - (1 - 0.9**3) ** 2)  # two devices and two panels
    assert reliability(tmp_path, cable_list(*cables), "[a, b]", node=0.99) == pytest.approx(expected)


def test_a_trunk_carries_each_position_apart_and_fails_as_one(tmp_path):
    cables = ["p,dcim.rearport,MPO,q,dcim.rearport,MPO"]
    for n, (a, b) in enumerate(("ab", "ab", "cd"), 1):
        cables += [
            f"{a},dcim.interface,e{n},p,dcim.frontport,LC{n}",
            f"q,dcim.frontport,LC{n},{b},dcim.interface,e{n}",
        ]
    content = FORM + "\n".join(cables)
    assert reliability(tmp_path, content, "[a, b]") == pytest.approx(0.9 * (1 - (1 - 0.81) ** 2))
    assert reliability(tmp_path, content, "[a, d]") == 0


def test_a_stated_rear_port_comes_before_the_names(tmp_path):
    content = api(
        ([port("a", "e1")], [port("p", "1", "frontport", rear_port={"name": "2"})]),
        ([port("p", "1", "rearport")], [port("b", "e1")]),
        ([port("p", "2", "rearport")], [port("c", "e1")]),
    )
    assert pairs(read(tmp_path, content)) == ["a-p", "c-p"]


def test_a_path_with_a_planned_cable_is_named_and_left_out(tmp_path):
    cables = two_paths("Front {}", "Rear {}")
    cables[4] += ",Planned"
    topology = read(tmp_path, cable_list(*cables))
    assert pairs(topology) == ["a-pp1", "b-pp2", "pp1-pp2"]
    assert "(2 such: c--pp1, pp2--d)" in warned(topology) and {"c", "d"} < {
        node.name for node in topology.nodes
    }


def test_the_api_before_lists_of_terminations(tmp_path):
    cable = {f"termination_{side}": {"name": "e1", "device": {"name": side}} for side in "ab"}
    power = cable | {"termination_a_type": "dcim.powerport"}
    planned = cable | {"status": {"value": False, "label": "Planned"}}
    assert pairs(read(tmp_path, json.dumps({"results": [cable, power, planned]}))) == ["a-b"]


def test_an_export_with_nothing_in_service_says_why(tmp_path):
    with pytest.raises(CaseError, match="no nodes or links; cables that are planned"):
        read(tmp_path, cable_list("a,e1,b,e1,Planned"))
