import gzip
import json
from pathlib import Path

import osmium
import pytest

import engine
from tests.osm_maps import banned, osm_map
from tests.samples import arcs

CASES = Path(__file__).parents[2] / "cases"
MPH = 1.609344
ROW = {1: (0, 0), 2: (1, 0), 3: (2, 0), 4: (1, 1)}


@pytest.fixture
def load(write):
    return lambda *parts, **options: engine.load_network(write("n.osm", osm_map(ROW, *parts)), **options)


def said(network, words):
    return any(words in warning for warning in network.warnings)


def speeds_by_name(network):
    """The km/h of each street's arcs, in the order of their nodes."""
    return network.arc_table().groupby(network.name.astype(str))["free_flow_kmh"].agg(list).to_dict()


def trip_of(greenlane, case):
    _, out, _ = greenlane("paths", CASES / case / "s.json", "--json")
    return json.loads(out)


@pytest.mark.parametrize("case", ["bollard", "mv_backward", "mv_list", "reversible"])
def test_a_car_goes_round_a_street_that_is_closed_to_it(greenlane, case):
    assert trip_of(greenlane, case)["shortest"]["distance_m"] == pytest.approx(1201, abs=0.5)


def test_each_direction_has_its_own_limit(greenlane):
    trip = trip_of(greenlane, "speed_dir")
    assert [round(trip[path]["duration_s"]) for path in ("shortest", "fastest")] == [168, 144]
    network = engine.load_network(CASES / "osm/maxspeed_forward_backward_none.osm")
    assert speeds_by_name(network) == {"fwd100 back70": [100, 70], "none": [130], "120": [120]}


def test_a_street_for_destinations_is_kept_and_marked():
    network = engine.load_network(CASES / "destination/n.osm")
    assert [network.arc_ids(arc) for arc in network.no_through.nonzero()[0]] == [("1", "3", 0), ("3", "1", 0)]


def test_every_tag_is_read_as_a_car_router_reads_it():
    network = engine.load_network(CASES / "osm/tags_file_vs_download.osm")
    both_ways = [30, 30]
    local = {"access=permit", "access=delivery", "access=destination"}
    two_way = {"plain", "access=private motorcar=yes", "motor_vehicle=no motorcar=yes", "motor_vehicle=unknown"}
    two_way |= {"roundabout oneway=no", "alternating", "tunnel=building_passage", "zone DE:30"}
    one_way = {"junction=circular", "roundabout", "oneway=-1", "motor_vehicle:backward=no", "oneway:motor_vehicle=yes"}
    assert speeds_by_name(network) == {
        **dict.fromkeys(local | two_way, both_ways),
        **{name: [30] for name in one_way},
        **dict.fromkeys(["bollard", "gate private", "bus_trap"], both_ways * 2),
        "type DE:rural": [100, 100],
        "source DE:rural": [100, 100],
        "motorway no oneway": [100],
        "road": [40, 40],
        "fwd100 back50": [100, 50],
        "maxspeed none": [130],
        "maxspeed 120": [120],
    }
    assert set(network.name[network.no_through]) == local
    assert all(said(network, words) for words in ("1 reversible way", "3 barriers", "motor_vehicle=unknown"))


def test_a_short_limit_does_not_spread_and_a_loop_street_stays():
    network = engine.load_network(CASES / "osm/merged_limits.osm")
    seconds = network.length_m / network.free_flow_kmh * 3.6
    assert seconds[network.name == "B"].sum() / 2 == pytest.approx(173, abs=0.5)
    network = engine.load_network(CASES / "osm/lollipop_loop.osm")
    assert network.length_m[network.name == "loop"].sum() / 2 == pytest.approx(725, abs=1)


@pytest.mark.parametrize(
    ("name", "arc_count", "words"),
    [
        ("osm/josm_action_delete.osm", 2, "1 way that the file marks as deleted"),
        ("osm/way_listed_twice.osm", 2, "1 repeated way"),
        ("osm/overpass_out_geom.osm", 2, ""),
        ("osm/overpass_truncated_remark.osm", 2, 'cut short. It says: "runtime error: Query timed out'),
        ("osm/ferry.osm", 4, "1 ferry"),
        ("negative_ids_pbf/n.osm.pbf", 2, ""),
    ],
)
def test_files_from_editors_and_services_are_read_and_explained(name, arc_count, words):
    network = engine.load_network(CASES / name)
    assert (network.node_count, network.arc_count) == (arc_count, arc_count)
    assert said(network, words)


def test_only_the_newest_version_counts_in_a_compressed_file(write):
    text = osm_map(ROW, [([1, 2], "oneway=yes"), ([1, 2], ""), ([2, 3], ""), ([2, 3], "")], {2: "barrier=bollard"})
    changes = {
        'way id="1"': 'way id="7" version="2"',
        'way id="2"': 'way id="7" version="1"',
        'way id="3"': 'way id="8" version="1"',
        'way id="4"': "way id='8' version='2' visible='false'",
    }
    for before, after in changes.items():
        text = text.replace(before, after)
    assert arcs(engine.load_network(write("n.osm.gz", gzip.compress(text.encode())))) == ["1>2"]


def test_a_pbf_may_keep_its_places_on_the_ways(tmp_path):
    path = tmp_path / "n.osm.pbf"
    with osmium.SimpleWriter(osmium.io.File(str(path), "pbf,locations_on_ways=true")) as writer:
        for way in osmium.FileProcessor(CASES / "osm/overpass_out_geom.osm"):
            writer.add(way)
    assert arcs(engine.load_network(path)) == ["1>2", "2>1"]


def test_a_list_of_changes_is_refused(write):
    text = osm_map(ROW, [([1, 2], "")]).replace("</osm>", "</create></osmChange>")
    text = text.replace('<osm version="0.6">', '<osmChange version="0.6"><create>')
    with pytest.raises(engine.InputError, match="list of changes"):
        engine.load_network(write("n.osm", text))


@pytest.mark.parametrize("ways", [[], [([1, 2], "oneway=reversible")], [([1, 1], "")], [([8, 9], "")]])
def test_a_file_with_nothing_to_drive_on_is_refused(load, ways):
    with pytest.raises(engine.InputError, match="no roads"):
        load(ways)


@pytest.mark.parametrize(
    ("tags", "passes"),
    [
        ("barrier=bollard", False),
        ("barrier=block motorcar=yes", True),
        ("barrier=lift_gate", True),
        ("barrier=gate access=private", False),
        ("barrier=gate locked=yes", False),
        ("barrier=gate access=no motor_vehicle=permissive", True),
    ],
)
def test_a_barrier_leaves_a_street_open_up_to_it_from_both_sides(load, tags, passes):
    network = load([([1, 2, 3], "")], {2: tags})
    assert arcs(network) == (["1>3", "3>1"] if passes else ["1>2", "2>1", "2b>3", "3>2b"])
    assert not network.no_through.any()


def test_a_gate_for_residents_takes_no_through_traffic(load):
    assert load([([1, 2, 3], "")], {2: "barrier=gate access=destination"}).no_through.tolist() == [True, True]


def test_a_barrier_between_two_arcs_keeps_both_and_bans_passing(load):
    network = load([([1, 2], "name=A"), ([2, 3], "name=B")], {2: "barrier=bollard"})
    assert arcs(network) == ["1>2", "2>1", "2>3", "3>2"]
    assert banned(network) == ["1>2>3", "3>2>1"]


@pytest.mark.parametrize("case", ["bollard", "mv_list", "reversible"])
def test_the_street_beside_a_closed_one_keeps_its_nodes_and_its_key(case):
    network = engine.load_network(CASES / case / "n.osm")
    assert network.name[network.find_arc("1", "3", 1)] == "Round"


@pytest.mark.parametrize(("class_speeds", "default_kmh"), [({}, 30), ({"residential": 20}, 20)])
def test_an_arc_whose_limit_changes_takes_the_same_time(load, class_speeds, default_kmh):
    ways = [([1, 2], "maxspeed:forward=10 maxspeed:backward=60"), ([3, 2], "maxspeed:forward=40")]
    network = load(ways, class_speeds=class_speeds)
    assert arcs(network) == ["1>3", "3>1"]
    # The two halves are equally long.
    assert network.free_flow_kmh == pytest.approx([2 / (1 / 10 + 1 / default_kmh), 2 / (1 / 60 + 1 / 40)])
    assert said(network, "part with no limit of 1 arc")


def test_a_street_is_split_where_its_access_changes(load):
    assert arcs(load([([1, 2], ""), ([3, 2], "motor_vehicle:forward=no")])) == ["1>2", "2>1", "2>3"]


def test_rules_with_hours_are_counted(load):
    assert said(load([([1, 2], "motor_vehicle:conditional=no@(7-9)")]), "other conditions on 1 way")


def test_the_users_corrections_hold(load):
    ways = [([1, 2], "maxspeed=20"), ([2, 3], "oneway=-1 maxspeed=50km/h")]
    assert load(ways, speed_unit="mph").free_flow_kmh == pytest.approx([20 * MPH, 20 * MPH, 50])
    assert load(ways, speed_column="").speed_assumed.all()
    assert arcs(load(ways, two_way=False)) == ["1>2", "3>2"]
    assert load(ways, direction_column="").arc_count == 4
