import pytest

import engine
from engine.formats.exports import export_speeds
from engine.formats.scenario_files import write_bundle
from tests.towns import example, jam

ARC = engine.load_network("grid").find_arc("61", "62")
LENGTH_M = engine.load_network("grid").length_m[ARC]


@pytest.fixture
def observing(write):
    def observing(name, content=None, **traffic):
        if content:
            write(name, content)
        return engine.load_scenario(
            write("s.json", {"format": 1, "network": "grid", "traffic": {"observed": name, **traffic}})
        )

    return observing


def kmh(scenario, *hours):
    return [scenario.speeds.at(hour * 3600)[ARC] for hour in hours]


@pytest.mark.parametrize(
    "content",
    [
        "from,to,time,speed\n61,62,07:00,20\n61,62,08:00,60\n",
        "From;To;Hour;Speed_kmh\n61;62;7;15\n61;62;7;25,0\n61;62;8;60\n",
        f"u,v,start,end,travel_time_s\n61,62,7:00,8:00,{LENGTH_M * 0.18}\n61,62,8:00,9:00,{LENGTH_M * 0.06}\n",
        "from,to,7,8\n61,62,20,60\n",
        f"from,to,key,tt_07:00,tt_08:00\n61,62,0,{LENGTH_M * 0.18},{LENGTH_M * 0.06}\n",
    ],
    ids=["long", "repeated", "travel times", "wide", "wide travel times"],
)
def test_every_shape_of_table(observing, content):
    assert kmh(observing("speeds.csv", content), 6.9, 7, 7.9, 8.5, 9) == pytest.approx([50, 20, 20, 60, 50])


def test_observations_replace_the_background_and_jams_multiply_them(observing):
    traffic = {
        "background": {"profile": {"00:00": 0.8}},
        "congestion": [jam("61", "62", expansions=1, speed_decrease=0.5)],
    }
    assert kmh(observing("speeds.csv", "from,to,8\n61,62,30\n", **traffic), 6, 8.5) == pytest.approx([40, 15])


def test_gaps_zeros_and_strangers_are_reported_and_left_out(observing):
    scenario = observing("speeds.csv", "from,to,7,8,9\n61,62,0,,25\n1,99,5,5,5\n")
    assert kmh(scenario, 7, 8, 9) == [50, 50, 25]
    assert all(word in " ".join(scenario.warnings) for word in ("empty", "zero", '"1" to "99"', "gaps"))


@pytest.mark.parametrize("name", ["layer.csv", "layer.parquet"])
def test_the_speed_layer_reads_back_and_travels_in_a_bundle(observing, write, tmp_path, name):
    document = example()
    document["traffic"]["closures"] = [{"from": "1", "to": "2", "start": "23:00", "end": "01:00"}]
    original = engine.load_scenario(write("original.json", document))
    export_speeds(original, tmp_path / name)
    write_bundle(observing(name), tmp_path / "bundle.zip")
    for scenario in (observing(name), engine.load_scenario(tmp_path / "bundle.zip")):
        assert not scenario.warnings
        assert scenario.speeds.over_day(range(440)) == pytest.approx(original.speeds.over_day(range(440)))
