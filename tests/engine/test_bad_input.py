"""Whatever a parser is given, it gives a result or an InputError. So does each stated limit, within a cap."""

import json
import re
import subprocess
import sys
import zipfile
from contextlib import suppress

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import engine
from engine.clock import DAY_S, format_seconds, parse_time
from engine.fleet.instances.loading import load_instance, solve_instance
from engine.formats.loose_times import loose_time
from engine.formats.observed_table import read_observed
from engine.formats.stops import read_stops
from engine.scenario.editing import check_path, with_changes
from engine.studies.sweep import parse_values
from tests import network_samples, samples
from tests.towns import example

ODD_TOKENS = [
    "",
    "0",
    "-1",
    "1e999",
    "nan",
    "-inf",
    "1e18",
    "0.5",
    "9" * 30,
    "null",
    "[]",
    "{}",
    "true",
    '"',
    "é",
    "\x00",
    "\n",
    ",",
    "25:61",
]
TOKEN = re.compile(r"[\w.:-]+|\s+|.", re.DOTALL)
GRID = engine.load_network("grid")


def solve_file(path):
    solve_instance(load_instance(path), iterations=5, workers=1)


def run_scenario(path):
    loaded = engine.load_scenario(path)
    engine.compare_paths(loaded)
    engine.compare_plans(loaded, iterations=5, workers=1)


def solve_with_colours(path):
    path.with_name("cities.txt").write_text("0 0\n1 1\n2 0\n")
    solve_instance(load_instance(path.with_name("cities.txt"), colours=path), iterations=5, workers=1)


def load_with_nodes(path):
    path.with_name("nodes.csv").write_text(samples.NODES)
    engine.load_network(path)


def load_with_links(path):
    links = path.with_name("links.csv")
    links.write_text("link_id,from,to,geometry_id\n1,a,b,g\n2,b,c,\n")
    load_with_nodes(links)


def load_tntp(path):
    path.with_name("t_net.tntp").write_text(network_samples.TNTP)
    engine.load_network(path.with_name("t_net.tntp"))


def small_example():
    document = example()
    document["fleet"]["stops"] = [stop | {"windows": [["07:00", "09:00"]]} for stop in document["fleet"]["stops"][:2]]
    return json.dumps(document)


LINE = samples.feature([[0, 0], [0.001, 0]], maxspeed="30 mph", oneway="yes", name="A")
SEGMENT = samples.feature(
    [[0, 0], [0.001, 0]],
    id="s",
    connectors=[{"connector_id": "a", "at": 0}, {"connector_id": "b", "at": 1}],
    speed_limits=[{"max_speed": {"value": 50, "unit": "km/h"}, "between": [0, 0.5]}],
    level_rules=[{"value": 1}],
    prohibited_transitions=[{"sequence": [{"connector_id": "b", "segment_id": "s"}], "final_heading": "backward"}],
)
# By file name: a valid text, and a function that reads and uses such a file.
PARSERS = {
    "s.json": (small_example(), run_scenario),
    "n.graphml": (
        samples.graphml([("a", "b", {"length": 120, "maxspeed": "50"}), ("b", "c", {"oneway": "True"})]),
        engine.load_network,
    ),
    "n.osm": (
        samples.osm({1: (0, 0), 2: (1, 0), 3: (2, 0)}, [([1, 2, 3], {"highway": "primary", "maxspeed": "50"})]),
        engine.load_network,
    ),
    "n.geojson": (json.dumps(samples.collection(LINE, samples.feature([[0.001, 0], [0.002, 0]]))), engine.load_network),
    "n.tmp": ("3\n0 0 0\n1 1000 0\n2 2000 0\n2\n0 1\n9.5 111.2 41\n1 2\n9.5 111.2 31\n", engine.load_network),
    "sumo.net.xml": (network_samples.SUMO, engine.load_network),
    "matsim.xml": (network_samples.MATSIM, engine.load_network),
    "n_net.tntp": (network_samples.TNTP, engine.load_network),
    "t_node.tntp": (network_samples.TNTP_NODES, load_tntp),
    "overture.geojson": (json.dumps(samples.collection(SEGMENT)), engine.load_network),
    "movement.csv": ("node_id,ib_link_id,ob_link_id\nb,1,2\n", load_with_links),
    "geometry.csv": ('geometry_id,geometry\ng,"LINESTRING (0 0, 0.0005 0.001, 0.001 0)"\n', load_with_links),
    "links.csv": ("from,to,length_m,speed,oneway\na,b,120,50,1\nb,c,115,30,0\n", load_with_nodes),
    "stops.csv": (
        "name,lat,lon,demand,service,windows\nA,0.01,0.02,3,5,08:00-09:00\nB,0.02,0.01,1,0,\n",
        lambda path: read_stops(path, GRID),
    ),
    "stops.geojson": (
        json.dumps(samples.collection(samples.feature([0.01, 0.02], "Point", name="A", demand=2))),
        lambda path: read_stops(path, GRID),
    ),
    "observed.csv": ("from,to,time,speed\n61,62,08:00,12\n61,62,09:00,30\n", lambda path: read_observed(path, GRID)),
    "i.vrp": (samples.VRPLIB, solve_file),
    "solomon.txt": (samples.SOLOMON, solve_file),
    "cordeau.txt": (samples.CORDEAU, solve_file),
    "golden.txt": (samples.GOLDEN, solve_file),
    "dabia.json": (json.dumps(samples.DABIA), solve_file),
    "colours.txt": ("2 1 1\n1 1 0\n1 0 1\n", solve_with_colours),
}


def damaged(text, random, may_cut):
    """The text with a few of its tokens, mostly words and numbers, replaced by odd ones. Its end may be cut off."""
    tokens = TOKEN.findall(text)
    words = [position for position, token in enumerate(tokens) if token[0].isalnum()]
    for _ in range(random.choice([1, 1, 2, 4])):
        replacement = random.choice(ODD_TOKENS)
        positions = words if random.random() < 0.8 else range(len(tokens))
        tokens[random.choice(positions)] = replacement
    if may_cut and random.random() < 0.3:
        tokens = tokens[: random.randrange(len(tokens))]
    return "".join(tokens)


@pytest.mark.slow
@pytest.mark.parametrize("name", PARSERS)
@settings(max_examples=120, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(random=st.randoms(use_true_random=True), may_cut=st.booleans())
def test_a_damaged_file_is_read_or_refused(write, name, random, may_cut):
    text, read = PARSERS[name]
    with suppress(engine.InputError):
        read(write(name, damaged(text, random, may_cut)))


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("stops.csv", 'name,lat,lon,"demand\nA,0,0,",1,2,3,4\nB,0,0,1\n', "quotation mark in the header row"),
        ("solomon.txt", samples.SOLOMON.replace(" 3 20", " -1 20"), "number of vehicles"),
        ("solomon.txt", samples.SOLOMON.replace("50 60", "50 nan"), "a time or a speed is no number"),
    ],
    ids=range(3),
)
def test_a_senseless_file_is_refused_with_its_cause(write, name, text, cause):
    _, read = PARSERS[name]
    with pytest.raises(engine.InputError, match=cause):
        read(write(name, text))


@pytest.mark.slow
@pytest.mark.parametrize("name", PARSERS)
def test_each_undamaged_file_is_read(write, name):
    text, read = PARSERS[name]
    read(write(name, text))


@given(st.from_regex(r"\d{1,3}[:.,h]?\d{0,3}(:\d\d)? ?([ap]m|h)?", fullmatch=True) | st.text(max_size=8))
def test_a_typed_time_is_refused_or_comes_back_the_same(text):
    with suppress(engine.InputError):
        time_s = parse_time(loose_time(text))
        assert parse_time(format_seconds(time_s)) % DAY_S == time_s % DAY_S


@given(
    st.lists(
        st.sampled_from(["traffic", "congestion", "0", "9", "²", "-1", "", "trip", "depart", "from", "fleet", "stops"]),
        min_size=1,
        max_size=4,
    ),
    st.text(max_size=9),
)
def test_a_path_that_is_let_through_can_be_set_or_refused(steps, text):
    original = engine.load_scenario("grid").settings
    path = ".".join(steps)
    with suppress(engine.InputError):
        check_path(original, path)
        with_changes(original, {path: parse_values(text)[0]})


# Within 2 GB, runs a command for each line of tab-ended words, and prints its exit code after its error message.
CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_DATA, (2 << 30, 2 << 30))
from greenlane.cli import main
for line in sys.stdin:
    print(main(line.split("\\t")[:-1]), file=sys.stderr)
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's")
def test_whatever_is_past_a_limit_is_refused_within_a_cap_on_memory_and_time(write, tmp_path):
    def scenario_with(name, **parts):
        return write(f"{name}.json", {"format": 1, "network": "grid", **parts})

    def sparse(name, size):
        with (tmp_path / name).open("wb") as file:
            file.truncate(size)
        return tmp_path / name

    with zipfile.ZipFile(tmp_path / "bomb.zip", "w") as bomb:
        bomb.writestr("links.csv", "from,to")
        bomb.filelist[0].file_size = 3 << 30
    arc = {"from": "61", "to": "62"}
    fleet = example()["fleet"]
    city = engine.load_network("coquimbo")
    spread_over_city = [city.arc_ids(68 * number) for number in range(500)]
    jams = [{"from": from_id, "to": to_id} for from_id, to_id, _ in spread_over_city]
    crowded = {"bin_minutes": 0.25, "congestion": jams}
    # Each command, by the words that its refusal must have.
    cases = {
        "3,000,000": ["inspect", "grid:900"],
        "limit of 2,048 MB": ["inspect", sparse("huge.graphml", 3 << 30)],
        "holds more than the limit": ["inspect", tmp_path / "bomb.zip"],
        "limit of 100 MB": ["paths", sparse("huge.json", 101 << 20)],
        "limit is 2000": ["fleet", scenario_with("stops", fleet=fleet | {"stops": fleet["stops"] * 81})],
        "limit is 500": ["paths", scenario_with("jams", traffic={"congestion": [arc] * 501})],
        "limit is 5000": ["paths", scenario_with("closures", traffic={"closures": [arc] * 5001})],
        "too many to hold": ["speeds", scenario_with("cells", network="coquimbo", traffic=crowded), "--at", "08:00"],
        "10,000 customers": ["solve", write("many.txt", "3 20\n" + "0 0 0 0 0 9 0\n" * 10_002)],
    }
    lines = "".join("\t".join(map(str, words)) + "\t\n" for words in cases.values())
    done = subprocess.run(
        [sys.executable, "-c", CAPPED], input=lines, capture_output=True, text=True, timeout=120, check=False
    )
    # Bad input exits with the code 2.
    refusals = done.stderr.split("\n2\n")[:-1]
    assert len(refusals) == len(cases), done.stderr
    for cause, refusal in zip(cases, refusals, strict=True):
        assert cause in refusal
