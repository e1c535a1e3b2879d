"""Invented topology files that could pass for another network."""

import json

from netrel.importers.topology import read_topology


def read(folder, content):
    (folder / "net").write_text(content)
    return read_topology(folder / "net")


def test_a_plain_unit_column_goes_with_what_it_measures(tmp_path):
    topology = read(tmp_path, "from,to,length,bandwidth,unit\na,b,5,10,Gbps\nb,c,7,100,Mbps")
    found = [(link.keys["capacity"], link.keys["length"]) for link in topology.links]
    assert found == [("10 Gbps", "5"), ("100 Mbps", "7")]


def test_a_link_that_is_commented_out_is_no_backup(tmp_path):
    topology = read(tmp_path, "name,from,to\nL1,a,b\n#L2,a,b\n#3,b,c")
    assert [link.name for link in topology.links] == ["L1", "#3"]
    assert [warning.location.line for warning in topology.warnings] == [3]


def test_a_neighbour_table_with_a_device_that_was_not_polled(tmp_path):
    topology = read(tmp_path, "device,neighbor\nc,d\na,b\nb,a\nb,c\nc,b")
    [warning] = topology.if_undirected
    assert warning.location.line == 3 and warning.message.startswith("4 of 5 links are listed in both")
    assert not read(tmp_path, "from,to\na,b\nb,a\nb,c").if_undirected


def test_gml_ids_are_integers(tmp_path):
    topology = read(tmp_path, "graph [ node [ id 0 ] node [ id +2 ] edge [ source 00 target 02 ] ]")
    assert [link.keys["ends"] for link in topology.links] == [("0", "2")]


def test_one_page_of_netbox_cables(tmp_path):
    cable = {f"{side}_terminations": [{"object": {"name": "e1", "device": {"name": side}}}] for side in "ab"}
    topology = read(tmp_path, json.dumps({"count": 60, "next": "?offset=1", "results": [cable]}))
    assert [link.name for link in topology.links] == ["a--b"]
    assert "one page" in topology.warnings[0].message


def test_a_unit_that_is_not_known_is_not_dropped_in_silence(tmp_path):
    [warning] = read(tmp_path, "from,to,Length (nmi)\na,b,100").warnings
    assert warning.message.startswith("'nmi' is not a unit that is read, so a plain length is in km")


def test_a_numbered_link_is_no_comment_when_its_row_leaves_off_an_empty_cell(tmp_path):
    topology = read(tmp_path, "circuit,from,to,notes\n#1,a,b,leased\n#2,b,c")
    assert [link.name for link in topology.links] == ["#1", "#2"]


def test_a_second_table_under_the_links_is_pointed_out(tmp_path):
    links = "link,from,to\nL1,a,b\n\nL2,b,c\nL3,x,y\n"
    [warning] = read(tmp_path, f"{links}\nsite,city,country\na,Paris,FR\nb,Lyon,FR").warnings
    assert warning.location.line == 7 and "'city' and 'country'" in warning.message
    assert not read(tmp_path, links).warnings
    assert not read(tmp_path, "from,to\n\na,b").warnings
