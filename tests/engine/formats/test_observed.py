import pytest

import engine
from engine.formats.exports import export_speeds
from engine.formats.scenario_files import write_bundle
from tests.towns import example, jam

GRID = engine.load_network("grid")
ARC = GRID.find_arc("61", "62")
FREE_FLOW_KMH = 50
SECONDS_AT_20_KMH = GRID.length_m[ARC] / (20 / 3.6)
SECONDS_AT_60_KMH = GRID.length_m[ARC] / (60 / 3.6)


@pytest.fixture
def observing(write):
    """Load the grid with the named table of observed speeds, which is first written if it is given."""

    def observing(name, content=None, **traffic):
        if content:
            write(name, content)
        document = {"format": 1, "network": "grid", "traffic": {"observed": name, **traffic}}
        return engine.load_scenario(write("s.json", document))

    return observing


def kmh(scenario, *hours):
    """The speed on ARC at each of these hours of the day."""
    return [scenario.speeds.at(hour * 3600)[ARC] for hour in hours]


@pytest.mark.parametrize(
    "content",
    [
        "from,to,time,speed\n61,62,07:00,20\n61,62,08:00,60\n",
        "From;To;Hour;Speed_kmh\n61;62;7;15\n61;62;7;25,0\n61;62;8;60\n",
        f"u,v,start,end,travel_time_s\n61,62,7:00,8:00,{SECONDS_AT_20_KMH}\n61,62,8:00,9:00,{SECONDS_AT_60_KMH}\n",
        "from,to,7,8\n61,62,20,60\n",
        f"from,to,key,tt_07:00,tt_08:00\n61,62,0,{SECONDS_AT_20_KMH},{SECONDS_AT_60_KMH}\n",
    ],
    ids=["long", "repeated", "travel times", "wide", "wide travel times"],
)
def test_every_shape_of_table_gives_the_same_speeds(observing, content):
    scenario = observing("speeds.csv", content)
    assert kmh(scenario, 6.9, 7, 7.9, 8.5, 9) == pytest.approx([FREE_FLOW_KMH, 20, 20, 60, FREE_FLOW_KMH])


def test_observations_replace_the_background_and_jams_multiply_them(observing):
    traffic = {
        "background": {"profile": {"00:00": 0.8}},
        "congestion": [jam("61", "62", expansions=1, speed_decrease=0.5)],
    }
    scenario = observing("speeds.csv", "from,to,8\n61,62,30\n", **traffic)
    assert kmh(scenario, 6, 8.5) == pytest.approx([0.8 * FREE_FLOW_KMH, 0.5 * 30])


def test_gaps_zeros_and_unknown_arcs_are_reported_and_left_out(observing):
    scenario = observing("speeds.csv", "from,to,7,8,9\n61,62,0,,25\n1,99,5,5,5\n")
    assert kmh(scenario, 7, 8, 9) == [FREE_FLOW_KMH, FREE_FLOW_KMH, 25]
    assert all(word in " ".join(scenario.warnings) for word in ("empty", "zero", '"1" to "99"', "gaps"))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["layer.csv", "layer.parquet"])
def test_the_speed_layer_reads_back_and_travels_in_a_bundle(observing, write, tmp_path, name):
    document = example()
    document["traffic"]["closures"] = [{"from": "1", "to": "2", "start": "23:00", "end": "01:00"}]
    original = engine.load_scenario(write("original.json", document))
    export_speeds(original, tmp_path / name)
    write_bundle(observing(name), tmp_path / "bundle.zip")
    all_arcs = range(GRID.arc_count)
    for scenario in (observing(name), engine.load_scenario(tmp_path / "bundle.zip")):
        assert not scenario.warnings
        assert scenario.speeds.over_day(all_arcs) == pytest.approx(original.speeds.over_day(all_arcs))
