"""Every file in captures/ shows this invented network. The OSPF ones call the routers 192.0.2.1 to 4.

ams ==== bru --.        Two parallel links: 10 there and 20 back, and 30 there and 40 back.
 |              LAN -- dub
cph -----------'        cph has the overload bit.
"""

import random
import re
from collections import Counter
from pathlib import Path

import pytest

from netrel.importers.link_state.reader import is_link_state, read_link_state
from netrel.model.problems import CaseError

CAPTURES = Path(__file__).parent / "captures"
VENDORS = ["ios", "iosxr", "junos", "frr"]
ALL = [f"{protocol}_{vendor}" for protocol in ("isis", "ospf") for vendor in VENDORS]
ISIS_METRICS = {
    "ams--bru": ("10", "20"),
    "ams--bru#2": ("30", "40"),
    "ams--cph": "5",
    "bru--lan-dub.02": ("7", "0"),
    "cph--lan-dub.02": ("8", "0"),
    "dub--lan-dub.02": ("9", "0"),
}
OSPF_METRICS = {
    "192.0.2.1--192.0.2.2": ("10", "20"),
    "192.0.2.1--192.0.2.2#2": ("30", "40"),
    "192.0.2.1--192.0.2.3": "5",
    "192.0.2.2--lan-10.0.9.4": ("7", "0"),
    "192.0.2.3--lan-10.0.9.4": ("8", "0"),
    "192.0.2.4--lan-10.0.9.4": ("9", "0"),
}


def capture(name):
    return (CAPTURES / f"{name}.txt").read_text("utf-8")


def read(text, instance=None):
    assert is_link_state(text)
    return read_link_state(text, Path("lsdb.txt"), instance)


def values(records, key):
    return {each.name: each.keys[key] for each in records.nodes + records.links if key in each.keys}


def content(records):
    return [(each.name, dict(each.keys)) for each in records.nodes + records.links]


def warnings(records):
    """Those beyond the two that the whole network has."""
    usual = ("each LAN is a node", "routers with the overload bit")
    return [each.message for each in records.warnings if not each.message.startswith(usual)]


def without(pattern, text):
    return re.sub(rf"(?m)^.*(?:{pattern}).*\n", "", text)


def isis(*lsps, heading="IS-IS Level-2 Link State Database:"):
    """Each LSP is its ID, then its lines. A line such as "10 b.00" is an adjacency."""
    lines = [heading]
    for id, *body in lsps:
        lines.append(id if "0x" in id else f"{id} 0x00000005 0x1234 900 0/0/0")
        lines += [re.sub(r"^(\d+) ", r"  Metric: \1 IS-Extended ", line) for line in body]
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize("vendor", VENDORS)
def test_isis_from_each_vendor(vendor):
    records = read(capture(f"isis_{vendor}"))
    assert values(records, "metric") == ISIS_METRICS
    assert list(values(records, "capacity").values()) == ["100 Gb/s", *["10 Gb/s"] * 2, *["1 Gb/s"] * 3]
    assert values(records, "delay") == {"ams--bru": "950 us"}
    assert values(records, "transit") == {"cph": "false", "lan-dub.02": "true"}
    assert values(records, "availability") == {"lan-dub.02": "1"}
    assert warnings(records) == []


@pytest.mark.parametrize("vendor", VENDORS)
def test_ospf_from_each_vendor(vendor):
    records = read(capture(f"ospf_{vendor}"))
    assert values(records, "metric") == OSPF_METRICS
    assert warnings(records) == []


def test_srlgs_go_on_the_parallel_link_that_they_name():
    records = read(capture("isis_iosxr"))
    assert records.links[0].keys["via"] == ("srlg-7", "srlg-12")
    assert not any("via" in link.keys for link in records.links[1:])
    assert {risk.name for risk in records.risks} == {"srlg-7", "srlg-12"}


def test_an_srlg_in_an_unknown_layout_is_warned_of():
    text = isis(["a.00-00", "10 b.00", "Shared Risk Link Group: 5"], ["b.00-00", "10 a.00"])
    assert "'Shared Risk Link Group: 5'" in warnings(read(text))[0]


@pytest.mark.parametrize("name", ALL)
@pytest.mark.parametrize(
    "mark", [" --More-- " + "\b" * 9 + " " * 9 + "\b" * 9, "---(more 45%)---\n", "[2026-03-02 09:00:01.250] "]
)
def test_paging_and_time_stamps_change_nothing(name, mark):
    text = capture(name)
    assert content(read(text.replace("\n", f"\n{mark}"))) == content(read(text))


@pytest.mark.parametrize("name", ALL)
def test_a_database_captured_twice_counts_once(name):
    assert content(read(capture(name) * 2)) == content(read(capture(name)))


@pytest.mark.parametrize("name", ALL)
def test_no_cut_loses_a_link_in_silence(name):
    lines = capture(name).splitlines(keepends=True)
    for end in range(len(lines)):
        try:
            records = read_link_state("".join(lines[:end]), Path("lsdb.txt"))
        except CaseError:
            continue
        assert len(records.links) == 6 or any("cut off" in each for each in warnings(records)), end


def test_a_capture_that_ends_at_the_pager_is_warned_of():
    assert "paging prompt" in warnings(read(capture("isis_ios") + " --More-- "))[0]


def test_one_way_adjacencies_are_left_out_with_one_warning():
    text = isis(
        ["a.00-00", "1 b.00", "1 b.00", "1 c.00"], ["b.00-00", "1 a.00", "1 c.00"], ["c.00-00", "1 b.00"]
    )
    records = read(text)
    assert [link.name for link in records.links] == ["a--b", "b--c"]
    (warning,) = warnings(records)
    assert "one-way" in warning and "a to b, a to c" in warning


def test_the_newest_copy_of_an_lsp_is_read_and_a_purged_one_is_not():
    old = isis(["a.00-00", "10 b.00"], ["a.00-01", "10 b.00"], ["b.00-00", "10 a.00", "10 a.00"])
    new = isis(
        ["a.00-00 0x00000006 0x1 900 0/0/0", "15 b.00"],
        ["a.00-01 0x00000006 0x0 0 (50) 0/0/0"],
        ["b.00-00 0x00000006 0x1 900 0/0/0", "10 a.00"],
    )
    for text in (old + new, new + old):
        assert values(read(text), "metric") == {"a--b": ("15", "10")}


def test_narrow_metrics_are_read_only_where_there_is_no_wide_one():
    text = isis(["a.00-00", "Metric: 63 IS b.00", "500 b.00"], ["b.00-00", "Metric: 20 IS a.00"])
    assert values(read(text), "metric") == {"a--b": ("500", "20")}


def test_a_link_with_the_highest_isis_metric_is_left_out():
    text = isis(["a.00-00", "16777215 b.00", "5 b.00"], ["b.00-00", "5 a.00", "16777215 a.00"])
    assert values(read(text), "metric") == {"a--b": "5"}
    assert "16777215" in warnings(read(text))[0]


@pytest.mark.parametrize("addresses", [True, False])
def test_links_and_lans_in_both_levels_count_once(addresses):
    text = capture("isis_ios") if addresses else without("IP Address", capture("isis_ios"))
    level_1 = (
        text.replace("Level-2", "Level-1").replace("dub.02", "cph.05").replace("Metric: 5 ", "Metric: 6 ")
    )
    records = read(level_1 + text)
    assert values(records, "metric").keys() == ISIS_METRICS.keys()
    assert values(records, "metric")["ams--cph"] == "5"
    assert any("inter-area rules are not modelled" in each for each in warnings(records))


def test_several_instances_need_a_choice():
    text = capture("isis_ios") + isis(
        ["x.00-00", "3 y.00"], ["y.00-00", "3 x.00"], heading="Tag edge:\nIS-IS Level-2 Link State Database:"
    )
    with pytest.raises(CaseError, match=r"topology\.instance to one of: core, edge$"):
        read(text)
    assert values(read(text, "edge"), "metric") == {"x--y": "3"}
    with pytest.raises(CaseError, match="no instance or topology 'metro'"):
        read(text, "metro")
    assert values(read(text + capture("ospf_ios"), "ospf"), "metric") == OSPF_METRICS


@pytest.mark.parametrize(
    "layout",
    [
        "Metric: 7 IS (MT-IPv6) {}.00",
        "Metric: 7 MT (IPv6 Unicast) IS-Extended {}.00",
        "IPV6 Unicast IS neighbor: {}.00    Metric:    7",
        "MT Reachability: {}.00 (Metric: 7) ipv6-unicast",
    ],
)
def test_topologies_need_a_choice_only_where_their_links_differ(layout):
    ipv4 = "IPV4 Unicast IS neighbor: {}.00 Metric: 1" if "neighbor" in layout else "1 {}.00"
    a, b = (
        ["a.00-00", ipv4.format("b"), layout.format("b")],
        ["b.00-00", ipv4.format("a"), layout.format("a")],
    )
    assert values(read(isis(a, b)), "metric") == {"a--b": "1"}
    assert "other metrics" in warnings(read(isis(a, b)))[0]
    text = isis([*a, ipv4.format("c")], b, ["c.00-00", ipv4.format("a")])
    with pytest.raises(CaseError, match="default/ipv4, default/ipv6"):
        read(text)
    assert values(read(text, "ipv6"), "metric") == {"a--b": "7"}


def test_names_that_are_cut_short_are_told_apart_by_address():
    def adjacency(name, local, remote):
        return [
            f"1 {name}.00",
            f"Interface IP Address: 10.0.0.{local}",
            f"Neighbor IP Address: 10.0.0.{remote}",
        ]

    short = "amsterdam-core"
    text = isis(
        [f"{short}.00-00", f"Hostname: {short}1", *adjacency("x", 0, 1)],
        [f"{short}.00-00", f"Hostname: {short}2", *adjacency("x", 2, 3)],
        ["x.00-00", *adjacency(short, 3, 2), *adjacency(short, 1, 0)],
    )
    assert list(values(read(text), "metric")) == [f"{short}1--x", f"{short}2--x"]
    with pytest.raises(CaseError, match="names are cut short"):
        read(without("IP Address", text))


def test_two_routers_of_one_name_are_an_error():
    with pytest.raises(CaseError, match="two routers are called 'a'"):
        read(isis(["a.00-00", "1 b.00"], ["a.00-00", "1 c.00"]))


def test_junos_detail_warns_that_it_hides_the_overload_bit():
    records = read(re.sub(r"(?s)  Header:.*?transmissions", "", capture("isis_junos")))
    assert len(records.links) == 6
    assert any("does not show the overload bit" in each for each in warnings(records))


def test_frr_without_its_host_name_table():
    text = capture("isis_frr").partition("ams# show isis hostname")[0]
    assert values(read(text), "metric") == ISIS_METRICS
    no_addresses = without("Interface IP", text)
    assert values(read(no_addresses), "metric").keys() == ISIS_METRICS.keys()
    with pytest.raises(CaseError, match="show isis hostname"):
        read(without("IP Reachability", no_addresses))


@pytest.mark.parametrize("seed", range(40))
def test_frr_system_ids_are_matched_by_subnets_in_random_networks(seed):
    rng = random.Random(seed)
    size = rng.randint(3, 8)
    ids = rng.sample(range(1, 99), size)
    pairs = [(n, n + 1) for n in range(size - 1)] + [sorted(rng.sample(range(size), 2)) for _ in range(3)]
    links = [(a, b, rng.choice([10, 10, 20])) for a, b in pairs]
    lsps = [[f"r{n}.00-00"] for n in range(size)]
    for number, (a, b, metric) in enumerate(links):
        for near, far in ((a, b), (b, a)):
            lsps[near].append(f"Extended Reachability: 0000.0000.{ids[far]:04}.00 (Metric: {metric})")
            lsps[near].append(f"Extended IP Reachability: 10.0.{number}.0/30 (Metric: {metric})")
    found = Counter((*link.keys["ends"], link.keys["metric"]) for link in read(isis(*lsps)).links)
    assert found == Counter((f"r{a}", f"r{b}", str(metric)) for a, b, metric in links)


def test_an_ospf_lan_is_built_without_its_network_lsa():
    records = read(capture("ospf_ios").partition("ams#show ip ospf database network")[0])
    assert values(records, "metric") == OSPF_METRICS
    assert "no network LSA" in warnings(records)[0]


def test_a_router_that_the_network_lsa_omits_is_not_on_the_lan():
    records = read(without("Attached Router: 192.0.2.3", capture("ospf_ios")))
    assert OSPF_METRICS.keys() - values(records, "metric").keys() == {"192.0.2.3--lan-10.0.9.4"}


def test_an_ospf_stub_router_keeps_its_metrics_and_remains_a_last_resort():
    records = read(re.sub(r"Metrics: [58]\n", "Metrics: 65535\n", capture("ospf_ios")))
    assert values(records, "metric")["192.0.2.3--lan-10.0.9.4"] == ("65535", "0")
    assert "192.0.2.3" not in values(records, "transit")
    assert "stub routers" in warnings(records)[0]


def test_withdrawn_lsas_and_virtual_links_give_no_link():
    text = capture("ospf_ios")
    assert len(read(text.replace("LS age: 120", "LS age: MAXAGE(3601)", 1)).links) == 3
    records = read(text.replace("another Router (point-to-point)", "a Virtual Link"))
    assert len(records.links) == 3 and "virtual links" in warnings(records)[0]


def test_a_listing_without_details_names_the_commands():
    with pytest.raises(CaseError, match="show isis database verbose"):
        read(isis(["a.00-00"], ["b.00-00"]))


def test_the_shipped_backbone():
    records = read((Path(__file__).parents[3] / "cases/isis_backbone.txt").read_text("utf-8"))
    assert (len(records.nodes), len(records.links), records.warnings) == (12, 19, ())
    assert values(records, "via") == {"ams--lon": ("srlg-101",), "lon--par": ("srlg-101",)}
