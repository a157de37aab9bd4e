"""The user equilibrium, against examples worked by hand and against Wardrop's condition checked with SciPy."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra

import greenlane as gl
from greenlane.cli import main

# From, to, capacity, length, free-flow time, b and power. The times are 10x, 50 + x, 50 + x and 10x, all but exactly.
BRAESS = [
    (1, 3, 1, 1, 1e-9, 1e10, 1),
    (1, 4, 1, 1, 50, 0.02, 1),
    (3, 2, 1, 1, 50, 0.02, 1),
    (4, 2, 1, 1, 1e-9, 1e10, 1),
]
# 10 + x.
SHORT_CUT = (3, 4, 1, 1, 10, 0.1, 1)


@pytest.fixture
def files(tmp_path):
    def write(links, trips, header=""):
        net_path = tmp_path / "town_net.tntp"
        trips_path = tmp_path / "town_trips.tntp"
        lines = "".join("\t".join(map(str, link)) + "\t;\n" for link in links)
        net_path.write_text(f"<NUMBER OF LINKS> {len(links)}\n{header}\n<END OF METADATA>\n{lines}")
        if not isinstance(trips, str):
            trips = "".join(f"Origin {origin}\n {destination} : {count};\n" for origin, destination, count in trips)
        trips_path.write_text(trips)
        return net_path, trips_path

    return write


def test_braess_short_cut_makes_every_trip_slower(files):
    # Three trips go each way round, in 30 + 53.
    without = gl.assign(*files(BRAESS, [(1, 2, 6)]), gap=1e-10).to_frame()
    assert without["flow"].tolist() == pytest.approx([3, 3, 3, 3])
    assert without["cost"].tolist() == pytest.approx([30, 53, 53, 30])
    # Two go each of three ways, in 40 + 52 or 40 + 12 + 40.
    result = gl.assign(*files([*BRAESS, SHORT_CUT], [(1, 2, 6)]), gap=1e-10)
    assert result.to_frame()["flow"].tolist() == pytest.approx([4, 2, 2, 4, 2])
    assert result.objective == pytest.approx(80 + 102 + 102 + 80 + 22)


def test_no_trip_passes_through_a_zone(files):
    links = [(1, 2, 1, 1, 1, 0, 0), (2, 3, 1, 1, 1, 0, 0), (1, 4, 1, 1, 5, 0, 0), (4, 3, 1, 1, 5, 0, 0)]
    assert gl.assign(*files(links, [(1, 3, 7)])).objective == 7 * 2
    assert gl.assign(*files(links, [(1, 3, 7)], "<FIRST THRU NODE> 4")).objective == 7 * 10


def test_length_and_toll_count_by_the_files_weights_unless_others_are_given(files):
    # Two roads side by side: 1 minute with 100 miles, and 3 minutes with 1 mile and a toll of 10.
    links = [(1, 2, 1, 100, 1, 0, 0, 0, 0), (1, 2, 1, 1, 3, 0, 0, 0, 10)]
    paths = files(links, [(1, 2, 1)], "<DISTANCE FACTOR> 0.5\n<TOLL FACTOR> 0.1")
    assert gl.assign(*paths).objective == 3 + 0.5 + 1
    assert gl.assign(*paths, distance_weight=0).objective == 1
    assert gl.assign(*paths, toll_weight=10).objective == 1 + 50


def test_trips_that_are_left_out_are_said(files):
    trips = "<TOTAL OD FLOW> 100\nOrigin 1\n1 : 2; 2 : 6;\nOrigin 2\n1 : 5;"
    result = gl.assign(*files(BRAESS, trips))
    assert (result.trips, result.cut_off) == (6, 5)
    notes = " ".join(result.notes)
    assert "Left out 2 of the trips, because they stay" in notes
    assert "Left out 5 of the trips, because no path" in notes
    assert "has 100 trips, but lists 13" in notes


def test_with_no_trips_between_zones_the_roads_stay_empty(files):
    result = gl.assign(*files(BRAESS, [(1, 1, 6), (1, 2, 0)]))
    assert (result.objective, result.relative_gap, result.trips) == (0, 0, 0)


@pytest.mark.parametrize("seed", range(12))
def test_on_a_random_town_flow_is_conserved_and_no_trip_could_gain(files, seed):
    random = np.random.default_rng(seed)
    nodes = 30
    ring = {(node, node % nodes + 1) for node in range(1, nodes + 1)}
    chords = {(start, end) for start, end in random.integers(1, nodes + 1, (70, 2)).tolist() if start != end}
    links = [
        (
            *ends,
            random.uniform(20, 90),
            1,
            random.uniform(0, 9),
            random.choice([0, 0.15, 2]),
            random.choice([0.5, 1, 4, 9]),
        )
        for ends in random.permutation(sorted(ring | chords)).tolist()
    ]
    trips = [(*random.choice(nodes, 2, replace=False) + 1, random.uniform(0, 25)) for _ in range(60)]
    result = gl.assign(*files(links, trips), gap=1e-7, workers=1 + seed % 2)

    tail, head, capacity, _, free_time, b, power = map(np.array, zip(*links, strict=True))
    origin, destination, count = map(np.array, zip(*trips, strict=True))
    flow = result.to_frame()["flow"].to_numpy()
    leaving = np.bincount(tail, flow, nodes + 1) - np.bincount(head, flow, nodes + 1)
    starting = np.bincount(origin, count, nodes + 1) - np.bincount(destination, count, nodes + 1)
    assert leaving == pytest.approx(starting, abs=1e-8)

    times = np.full((nodes + 1, nodes + 1), np.inf)
    times[tail, head] = free_time * (1 + b * (flow / capacity) ** power)
    least = dijkstra(csgraph_from_dense(times, null_value=np.inf))[origin, destination]
    assert 1 - count @ least / (flow @ times[tail, head]) == pytest.approx(result.relative_gap, abs=1e-12)
    assert result.relative_gap <= 1e-7


@pytest.mark.parametrize(
    ("links", "trips", "message"),
    [
        (BRAESS, "Origin 1\n9 : 4;", "zone 9 has trips, but no link touches it"),
        (BRAESS, "Origin 1\n2 : -4;", 'line 2: "2 : -4" is no entry'),
        (BRAESS, "2 : 4;", "line 1: it comes before any line"),
        (BRAESS, "", "it holds no trips"),
        ([(1, 2, 0, 1, 1, 0.15, 4)], [(1, 2, 1)], "from 1 to 2: its capacity is 0"),
        ([(1, 2, 1, 1, -1, 0.15, 4)], [(1, 2, 1)], "from 1 to 2: its free_flow_time is negative"),
        ([(1, 2, 1, 1, 1, 0.15, 400)], [(1, 2, 1000)], "grows beyond any number"),
    ],
)
def test_bad_files_are_refused_with_the_cause(files, links, trips, message):
    with pytest.raises(gl.InputError, match=message):
        gl.assign(*files(links, trips))


def test_the_command_prints_the_figures_and_writes_the_flows(files, tmp_path, capsys):
    paths = list(map(str, files(BRAESS, [(1, 2, 6)])))
    assert main(["assign", *paths, "--gap", "1e-9", "--json", "--out", str(tmp_path / "flows.csv")]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["objective"] == pytest.approx(45 + 154.5 + 154.5 + 45)
    assert {"relative_gap", "iterations", "seconds"} <= set(printed)
    assert pd.read_csv(tmp_path / "flows.csv")["flow"].tolist() == pytest.approx([3, 3, 3, 3])
    assert main(["assign", *reversed(paths)]) == 2
    assert "town_trips.tntp: it is not a TNTP net file" in capsys.readouterr().err
