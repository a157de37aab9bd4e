"""The networks of transport models: SUMO, MATSim, TNTP, GMNS and pgRouting."""

import gzip
import itertools
import random

import numpy as np
import pytest
import shapely

import engine
from engine import files
from engine.network.loading import companions
from engine.network.readers import turn_lists
from engine.network.readers.tntp_files import read_net
from tests.network_samples import MATSIM, SUMO, TNTP, TNTP_NODES, banned
from tests.samples import NODES, arcs, collection, feature, osm, zipped

MILE_M = 1609.344


@pytest.mark.parametrize("name", ["n.xml", "n.xml.gz", "n.zip"])
@pytest.mark.parametrize("text", [SUMO, MATSIM], ids=["SUMO", "MATSim"])
def test_a_simulation_gives_its_roads_and_turns_for_cars(write, text, name):
    packed = {
        "n.xml": text,
        "n.xml.gz": gzip.compress(text.encode()),
        "n.zip": zipped({"run/n.xml": text, "run/config.xml": "<config/>", "run/counts.csv.gz": b"\x1f\x8b"}),
    }
    network = engine.load_network(write(name, packed[name]))
    assert arcs(network) == ["a>b", "b>c", "b>d"]
    assert network.length_m.tolist() == [95, 130, 100]
    assert network.free_flow_kmh == pytest.approx([50, 36, 36], abs=0.01)
    assert (network.name[0], network.road_class[0]) == ("High Street", "primary")
    assert banned(network) == ["a>b>d"]
    # Zone 31 has its middle at 3 degrees east.
    assert network.node_lonlat[0, 0] == pytest.approx(3)


def test_a_sumo_shape_runs_on_to_its_junctions(write):
    network = engine.load_network(write("n.net.xml", SUMO))
    assert network.shapes.lengths_m()[1] == pytest.approx(10 + 2 * np.hypot(40, 40) + 10, rel=0.01)


@pytest.mark.parametrize(
    "text", [SUMO.replace("+proj", '!" other="'), MATSIM.replace("EPSG:32631", "Atlantis")], ids=["SUMO", "MATSim"]
)
def test_a_plane_of_its_own_keeps_its_distances_and_can_be_placed(write, text):
    network = engine.load_network(write("n.xml", text))
    assert network.shapes.lengths_m()[0] == pytest.approx(100)
    assert "names no coordinate system" in network.warnings[0]
    assert engine.load_network(write("n.xml", text), crs="EPSG:32631").node_lonlat[0, 0] == pytest.approx(3)


def test_xml_is_told_by_its_content(write):
    street = osm({1: (0, 0), 2: (1, 0)}, [([1, 2], {"highway": "primary"})])
    assert arcs(engine.load_network(write("network.xml", street))) == ["1>2", "2>1"]
    with pytest.raises(engine.InputError, match="<population>, which is no network"):
        engine.load_network(write("network.xml", "<population/>"))
    with pytest.raises(engine.InputError, match="netconvert"):
        engine.load_network(write("n.edg.xml", "<edges/>"))
    with pytest.raises(engine.InputError, match="entities"):
        engine.load_network(write("n.xml", '<!DOCTYPE net [<!ENTITY a "b">]><net/>'))


def test_what_is_past_a_limit_is_refused(write, monkeypatch):
    monkeypatch.setattr(turn_lists, "MOST_TURNS", 0)
    with pytest.raises(engine.InputError, match="limit of 0 banned turns"):
        engine.load_network(write("n.xml", SUMO))
    monkeypatch.setattr(files.check_size, "__defaults__", (len(SUMO) - 1,))
    with pytest.raises(engine.InputError, match="more than the limit"):
        engine.load_network(write("n.xml.gz", gzip.compress(SUMO.encode())))


def test_a_tntp_net_keeps_all_its_columns(write):
    net = read_net(write("n.tntp", TNTP))
    assert net.links.iloc[1].tolist() == [3, 4, 900, 1, 1, 0.15, 4, 0, 5, 1]
    assert (net.first_thru_node, net.metadata["NUMBER OF ZONES"]) == (2, "1")
    own_columns = read_net(write("n.tntp", TNTP.replace("toll", "lanes"))).links
    assert own_columns["lanes"][1] == 5
    assert own_columns["toll"].isna().all()


@pytest.mark.parametrize("entry", ["Town_net.tntp", "Town_net.txt", ".", "all.zip"])
@pytest.mark.parametrize("node_name", ["Town_node.tntp", "TownCoordinates.geojson"])
def test_tntp_units_are_told_from_the_map_and_zones_are_closed(tmp_path, write, entry, node_name):
    places = [line.split() for line in TNTP_NODES.splitlines()[1:]]
    points = collection(*(feature([float(x), float(y)], "Point", id=int(node)) for node, x, y, _ in places))
    members = {
        entry if "net" in entry else "Town_net.tntp": TNTP,
        node_name: TNTP_NODES if node_name.endswith("tntp") else points,
        "Town_trips.tntp": "<NUMBER OF ZONES> 1",
    }
    paths = [write(name, content) for name, content in members.items()]
    assert companions(paths[0]) == paths[:2]
    if entry == "all.zip":
        write(entry, zipped({path.name: path.read_bytes() for path in paths}))
    network = engine.load_network(tmp_path / entry)
    assert arcs(network) == ["1>3", "2>3", "3>1", "3>4"]
    assert network.length_m.tolist() == [MILE_M] * 4
    assert network.free_flow_kmh / MILE_M * 1000 == pytest.approx([30, 30, 30, 60])
    assert banned(network) == ["3>1>3"]
    assert "lengths as miles" in network.warnings[0]


def test_tntp_without_nodes_is_laid_out_and_says_so(write):
    write("Other_node.tntp", TNTP_NODES)
    network = engine.load_network(write("Town_net.tntp", TNTP))
    assert network.shapes.lengths_m() == pytest.approx(network.length_m, rel=0.3)
    assert "only a sketch" in " ".join(network.warnings)


def test_a_tntp_file_that_is_cut_short_is_refused(write):
    with pytest.raises(engine.InputError, match="should have 4 links, but has 3"):
        engine.load_network(write("n.tntp", TNTP.rpartition(" 1 3 800")[0]))


@pytest.mark.parametrize("seed", range(5))
def test_gmns_movements_ban_exactly_the_turns_that_they_leave_out(write, seed):
    chance = random.Random(seed)
    write("node.csv", "node_id,x_coord,y_coord\na,0,0\nb,0.001,0\nc,0,0.001\nd,0.001,0.001\n")
    streets = {f"{one}{other}": chance.random() < 0.3 for one, other in itertools.combinations("abcd", 2)}
    rows = [f"{name},{name[0]},{name[1]},{one_way}" for name, one_way in streets.items()]
    path = write("link.csv", "\n".join(["link_id,from_node_id,to_node_id,directed", *rows]))
    driven = {*streets, *(name[::-1] for name, one_way in streets.items() if not one_way)}
    turns = sorted(one + other[1] for one in driven for other in driven if one[1] == other[0])
    listed = chance.sample(turns, len(turns) // 2)
    rows = [f"{turn[1]},{''.join(sorted(turn[:2]))},{''.join(sorted(turn[1:]))}" for turn in listed]
    write("movement.csv", "\n".join(["node_id,ib_link_id,ob_link_id", *rows]))

    approaches = {turn[:2] for turn in listed}
    expected = [">".join(turn) for turn in turns if turn[:2] in approaches and turn not in listed]
    assert banned(engine.load_network(path)) == expected


def test_gmns_groups_may_nest_and_movements_may_be_for_buses_only(write):
    write("node.csv", NODES)
    write("use_group.csv", 'use_group,uses\nstreet,"wheels,street"\nwheels,"bike,sov"\nall,"walk,bus"\n')
    write("movement.csv", "node_id,ib_link_id,ob_link_id,allowed_uses\nb,1.0,2.0,bus\nb,1,9,\n")
    links = "link_id,from_node_id,to_node_id,allowed_uses\n1,a,b,STREET\n2,b,c,wheels\n3,c,b,all\n"
    network = engine.load_network(write("link.csv", links))
    assert arcs(network) == ["a>b", "b>c"]
    assert banned(network) == ["a>b>c"]
    assert "Left out 1 turn rule" in network.warnings[0]


@pytest.mark.parametrize("restrictions", ['id,cost,path\n1,100,"{7,8}"\n', "to_cost,target_id,via_path\n100,8,7\n"])
def test_pgrouting_gives_lines_speeds_by_direction_and_restrictions(tmp_path, write, restrictions):
    lines = [shapely.set_srid(shapely.LineString([(x, 0), (x + 0.001, 0)]), 4326) for x in (0, 0.001)]
    first, second = shapely.to_wkb(lines, hex=True, include_srid=True)
    header = "gid,source,target,cost,reverse_cost,maxspeed_forward,maxspeed_backward,the_geom"
    write("ways.csv", f"{header}\n7,1,2,1,1,50,30,{first}\n8,2,3,1,-1,70,70,{second}\n9,1,3,-1,-1,5,5,{first}\n")
    write("restrictions.csv", restrictions)
    network = engine.load_network(tmp_path)
    assert arcs(network) == ["1>2", "2>1", "2>3"]
    assert network.free_flow_kmh.tolist() == [50, 30, 70]
    assert banned(network) == ["1>2>3"]
