import json
from pathlib import Path

import pytest

import engine
from engine.network.loading import BUNDLED
from engine.scenario.text import parse_settings, settings_json
from tests.towns import example, jam, network_of, scenario_of, trip

SAVED = Path(__file__).parents[2] / "saved"


def with_jam(**changes):
    """Traffic with one valid jam on the grid, but for these changes."""
    return {"traffic": {"congestion": [jam("61", "62") | changes]}}


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"format": 2, "novelty": 1}, "format 2 is newer"),
        ({"trafic": {}}, '"trafic" is not a known key. Did you mean "traffic"?'),
        ({"network": "atlantis"}, "atlantis: there is no such file"),
        ({"emission_model": "van"}, "emission_model: .*meet-van"),
        ({"traffic": []}, "traffic: it should be an object"),
        ({"traffic": {"bin_minutes": 7}}, "traffic.bin_minutes: .*7-minute"),
        (with_jam(expansion=3), 'congestion.0: .*Did you mean "expansions"'),
        (with_jam(expansions=0), "congestion.0.expansions: 0 is not allowed"),
        (with_jam(speed_decrease=8), "speed_decrease: 8 is not allowed. It should be less than 1"),
        (with_jam(speed_decrease=float("nan")), "speed_decrease"),
        (with_jam(onset="25:00"), 'congestion.0.onset: "25:00" is not a time'),
        (with_jam(onset="09:00", offset="07:00"), "congestion.0: .*cannot be put in order"),
        (with_jam(to="99"), 'congestion.0: the network has no arc from "61" to "99"'),
        (with_jam(key=3), "has key 3. Use one of: 0"),
        ({"trip": trip("1", "nowhere")}, 'trip.destination: the network has no node "nowhere"'),
        ({"trip": {"origin": {"node": "1"}}}, "trip.destination: it is missing"),
        ({"trip": {**trip("1", "2"), "origin": {"lon": 3}}}, "trip.origin: a place is either"),
    ],
)
def test_a_fault_is_named_with_its_file_and_place(write, changes, expected):
    with pytest.raises(engine.InputError, match=f"bad.json: .*{expected}"):
        engine.load_scenario(write("bad.json", example() | changes))


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ('{"format": 1,\n oops', "line 2, column 2"),
        ("[]", "not a scenario"),
        (b"\xff\xfe\xfd", "JSON"),
        ("[" * 10**5, "JSON"),
    ],
    ids=["syntax", "list", "binary", "deep"],
)
def test_a_malformed_file_is_refused(write, content, expected):
    with pytest.raises(engine.InputError, match=expected):
        engine.load_scenario(write("bad.json", content))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_windows_encodings_are_read(write, encoding):
    content = json.dumps(example() | {"name": "Café"}, ensure_ascii=False).encode(encoding)
    assert engine.load_scenario(write("s.json", content)).settings.name == "Café"


def test_every_missing_arc_is_named():
    with pytest.raises(engine.InputError, match=r'congestion.0.*"1" to "99".*congestion.2.*no node "x"'):
        scenario_of(engine.load_network("grid"), [jam("1", "99"), jam("1", "2"), jam("x", "y")])


def test_an_unreachable_destination_is_named():
    with pytest.raises(engine.InputError, match='"a" cannot be reached from node "b"'):
        engine.compare_paths(scenario_of(network_of(("a", "b", 10, 50)), trip=trip("b", "a")))


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted(set(BUNDLED) - {"zheng"}))
def test_each_example_has_something_to_show_and_saves_whole(name):
    scenario = engine.load_scenario(name)
    assert parse_settings(settings_json(scenario.settings)) == scenario.settings
    paths = engine.compare_paths(scenario)
    plans = engine.compare_plans(scenario)
    assert paths.greenest.co2_g < min(0.95 * paths.shortest.co2_g, paths.fastest.co2_g)
    assert plans.time_dependent.co2_g < 0.995 * plans.rerouted.co2_g
    # Central Helsinki's one-way streets and banned turns leave a fixed order of stops hardly any choice of roads.
    assert plans.rerouted.co2_g < 0.995 * plans.fixed.co2_g or name == "helsinki"
    assert sum(len(route.stops) for route in plans.fixed.routes) == 25


def test_a_saved_format_1_file_still_opens():
    scenario = engine.load_scenario(SAVED / "format-1.json")
    assert engine.compare_paths(scenario).shortest.distance_m == pytest.approx(4084, abs=1)
    assert len(scenario.jams) == 2
    assert len(scenario.settings.fleet.stops) == 25


def test_a_saved_file_with_every_field_opens_whole_and_runs():
    path = SAVED / "format-1-every-field.json"
    scenario = engine.load_scenario(path)
    assert scenario.settings.model_dump(mode="json", exclude_unset=True) == json.loads(path.read_text())
    assert len(engine.compare_paths(scenario).to_dict()) == 10
    plans = engine.compare_plans(scenario, iterations=50).to_dict()
    assert len(plans) == 5
    served = {route["stops"][0]: (route["vehicle"], route["depot"]) for route in plans["time_dependent"]["routes"]}
    assert served == {"Bakery": ("Van 1", "West"), "Mill": ("Truck 1", "East")}
