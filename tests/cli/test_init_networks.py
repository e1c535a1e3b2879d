"""`netrel init` for a WAN, a fabric with hosts and a routed backbone. All are invented."""

import pytest

import netrel
from tests.support import netrel_command


def start(folder, **files):
    options = []
    for option, content in files.items():
        (folder / option).write_text(content, encoding="utf-8")
        options += [f"--{option}", folder / option]
    done = netrel_command("init", folder / "new", *options)
    assert done.exit_code == 0, done.output
    return netrel.evaluate(netrel.load(folder / "new" / "case.yaml")).to_dict()["analyses"], done.stderr


SITES = "Site,Primary carrier,Primary SLA,Backup carrier,Backup SLA\nYork [1],North,99%,South,95%\nHull*,North,99.5%,,"


def test_a_table_of_sites_gives_each_its_figure_and_asks_for_the_data_centres(tmp_path):
    analyses, said = start(tmp_path, topology=SITES)
    sites = {
        name: (site["unreliability"], site["verdict"]) for name, site in analyses["sla"]["sites"].items()
    }
    assert sites == {
        "Hull*": (pytest.approx(0.005), "missed"),
        "York [1]": (pytest.approx(0.01 * 0.05), "met"),
    }
    assert "fill in your data centres" in said
    assert "Hull*" in netrel_command("check", tmp_path / "new" / "case.yaml").stdout


def test_data_centres_in_the_table_are_used_and_no_branch_relays(tmp_path):
    rows = ["DC1,North,90%", "DC1,South,80%", "BR1,North,99%", "BR2,North,99%", "BR2,South,99%"]
    analyses, said = start(tmp_path, topology="Site,Carrier,SLA\n" + "\n".join(rows))
    assert {name: site["reliability"] for name, site in analyses["sla"]["sites"].items()} == pytest.approx(
        {"BR1": 0.9 * 0.99, "BR2": 1 - (1 - 0.9 * 0.99) * (1 - 0.8 * 0.99)}
    )
    assert "the data centres are DC1" in said


def test_a_circuit_with_an_sla_and_no_ticket_can_be_forecast(tmp_path):
    analyses, said = start(
        tmp_path,
        topology="Circuit,Site,Carrier,SLA\nN1,York,North,99.9%\nN2,Hull,North,99.9%",
        outages="Circuit,Opened,Resolved\nN1,2026-01-02 10:00,2026-01-02 11:00\nN1,2026-04-02 10:00,2026-04-02 12:00",
    )
    assert "a repair takes 90 min, the log's mean" in said
    assert all(0 < site["forecast"]["breach_probability"] < 1 for site in analyses["sla"]["sites"].values())


def test_a_log_that_names_most_circuits_is_taken_to_watch_the_rest(tmp_path):
    circuits = "".join(f"N{n},S{n},North,99%\n" for n in range(3))
    tickets = "N0,2025-01-02 10:00,2025-01-02 11:00\nN1,2025-12-02 10:00,2025-12-02 11:00"
    analyses, said = start(
        tmp_path, topology=f"Circuit,Site,Carrier,SLA\n{circuits}", outages=f"Circuit,Start,End\n{tickets}"
    )
    assert "no row had no outage (N2)" in said and "repair takes" not in said
    assert (
        0 < analyses["sla"]["sites"]["S2"]["unreliability"] < analyses["sla"]["sites"]["S1"]["unreliability"]
    )


LAB = """
topology:
  nodes: {s1: {kind: ceos}, s2: {kind: ceos}, h1: {kind: linux}}
  links: [{endpoints: ["h1:e1", "s1:e1"]}, {endpoints: ["h1:e2", "s2:e1"]}, {endpoints: ["s1:e2", "s2:e2"]}]
"""
CABLES = "Device A,Termination A,Device B,Termination B\n{0},{1}1,s1,e1\n{0},{1}2,s2,e1\ns1,e2,s2,e2"
ROLES = "from,from role,to\nh1,Server,s1\nh1,Server,s2\ns1,Server leaf,s2"


@pytest.mark.parametrize("content", [LAB, CABLES.format("srv-01", "eth"), CABLES.format("oak", "eno"), ROLES])
def test_a_host_is_no_path_between_its_switches(tmp_path, content):
    analyses, said = start(tmp_path, topology=content)
    assert analyses["connected"]["reliability"] == pytest.approx(0.999 * (1 - 0.001**2), abs=1e-12)
    assert "these are hosts" in said


def test_hosts_that_hold_the_network_together_are_only_proposed(tmp_path):
    analyses, said = start(tmp_path, topology=ROLES.rpartition("\n")[0])
    assert analyses["connected"]["reliability"] == pytest.approx(0.999**2)
    assert "uncomment the group" in said


def test_metrics_with_no_traffic_say_how_to_get_a_routing_analysis(tmp_path):
    analyses, said = start(tmp_path, topology="from,to,metric\nA,B,10")
    assert list(analyses) == ["connected"] and "--traffic FILE" in said


@pytest.mark.parametrize(
    ("capacities", "amount", "utilization"),
    [(("1G", "1G", "1G"), "250 Mb/s", 0.25), (("1G", "", "2G"), "250", 0.25), (("", "", ""), "7", 1)],
)
def test_traffic_gives_a_routing_analysis(tmp_path, capacities, amount, utilization):
    links = "from,to,metric,capacity\nA,B,1,{}\nB,C,1,{}\nA,C,5,{}".format(*capacities)
    analyses, _ = start(tmp_path, topology=links, traffic=f"from,to,amount\nA,C,{amount}")
    assert analyses["routing"]["utilization"] == pytest.approx(utilization)
    assert analyses["routing"]["links"]["A--C"]["utilization"] == 0


@pytest.mark.parametrize(("amount", "is_doubted"), [(7, True), (700, False)])
def test_a_unit_that_leaves_the_links_nearly_empty_is_doubted(tmp_path, amount, is_doubted):
    _, said = start(tmp_path, topology="from,to,capacity\nA,B,1G", traffic=f"from,to,amount\nA,B,{amount}")
    assert "are in Mb/s" in said
    assert ("only 0.7% of the smallest link" in said) == is_doubted


@pytest.mark.parametrize(("sla", "is_assumed"), [("99%", False), ("", True)])
def test_only_a_link_with_no_figure_is_assumed_to_be_like_the_others(tmp_path, sla, is_assumed):
    links = f"name,from,to,SLA\nx,A,B,99%\ny,A,B,{sla}"
    _, said = start(tmp_path, topology=links, outages="element,start,duration\nx,2026-01-13 10:00,4 h")
    assert ("like the other links" in said) == is_assumed


def test_traffic_needs_a_topology_with_its_nodes(tmp_path):
    (tmp_path / "links").write_text("from,to\nA,B")
    (tmp_path / "matrix").write_text("from,to,amount\nA,Z,1")
    for option, words in (("--outages", "go with a topology"), ("--topology", f"{tmp_path / 'matrix'}:2:1")):
        done = netrel_command(
            "init", tmp_path / "new", option, tmp_path / "links", "--traffic", tmp_path / "matrix"
        )
        assert done.exit_code == 2 and words in done.stderr
