"""Overture's segments, with their nested rules."""

import json

import geopandas as gpd
import pytest
from shapely import LineString

import engine
import greenlane
from tests.network_samples import banned
from tests.samples import arcs, collection, feature

STEP_M = 111.195


def segment(name, points, connectors, **rules):
    """A road through points in thousandths of a degree, with its connectors' shares of the way by their ids."""
    placed = [{"connector_id": connector, "at": share} for connector, share in connectors.items()]
    columns = {"id": name, "subtype": "road", "class": "primary", "connectors": placed, **rules}
    return feature([[x / 1000, y / 1000] for x, y in points], **columns)


def rule(access_type, **when):
    return {"access_type": access_type, "when": when or None}


def limit(value, unit="km/h", **scope):
    return {"max_speed": {"value": value, "unit": unit}, **scope}


def transition(*sequence, final_heading, **when):
    entries = [{"connector_id": connector, "segment_id": name} for connector, name in sequence]
    return {"sequence": entries, "final_heading": final_heading, "when": when}


# Main runs east from a by b to c. Side leaves it at b for d, and Top runs from e to d.
TOWN = [
    segment(
        "main",
        [(0, 0), (1, 0), (4, 0)],
        {"a": 0, "b": 0.25, "unshared": 0.5, "c": 1},
        names={"primary": "Main Street"},
        speed_limits=[limit(50), limit(20, "mph", between=[0.75, 1]), limit(10, when={"mode": ["hgv"]})],
        prohibited_transitions=[
            transition(("b", "side"), final_heading="forward", heading="forward"),
            transition(("b", "side"), ("d", "top"), final_heading="backward", heading="backward"),
            transition(("b", "side"), final_heading="forward", heading="backward", during="Mo-Fr 07:00-09:00"),
        ],
    ),
    segment("side", [(1, 0), (1, 1)], {"b": 0, "d": 1}, access_restrictions=[rule("denied", heading="backward")]),
    segment("top", [(0, 1), (1, 1)], {"e": 0, "d": 1}),
]


def town_as(kind, write, tmp_path):
    if kind == "geojson":
        return write("n.geojson", collection(*TOWN))
    lines = [LineString(road["geometry"]["coordinates"]) for road in TOWN]
    frame = gpd.GeoDataFrame([road["properties"] for road in TOWN], geometry=lines, crs=4326)
    if kind == "gpkg":
        for name in ("names", "connectors", "speed_limits", "prohibited_transitions", "access_restrictions"):
            frame[name] = frame[name].map(json.dumps, na_action="ignore")
        frame.to_file(tmp_path / "n.gpkg")
        return tmp_path / "n.gpkg"
    frame.to_parquet(tmp_path / "n.parquet")
    return gpd.read_parquet(tmp_path / "n.parquet") if kind == "frame" else tmp_path / "n.parquet"


@pytest.mark.parametrize("kind", ["geojson", "parquet", "gpkg", "frame"])
def test_segments_are_cut_at_connectors_and_where_rules_change(write, tmp_path, kind):
    network = greenlane.load_network(town_as(kind, write, tmp_path))
    change = "main@0.7500"
    along_main = [network.find_arc(*ends) for ends in (("a", "b"), ("b", change), (change, "c"))]
    assert network.arc_count == 2 * 3 + 1 + 2
    assert network.length_m[along_main] == pytest.approx([STEP_M, 2 * STEP_M, STEP_M], abs=0.01)
    assert network.free_flow_kmh[along_main] == pytest.approx([50, 50, 32.19], abs=0.01)
    assert set(network.name[along_main]) == {"Main Street"}
    assert banned(network) == ["a>b>d", f"{change}>b>d>e"]
    assert "certain hours" in network.warnings[0]


@pytest.mark.parametrize(
    ("rules", "expected", "no_through"),
    [
        ([rule("denied")], [], False),
        ([rule("denied"), rule("allowed", mode=["car"])], ["a>b", "b>a"], False),
        ([rule("denied", mode=["motor_vehicle"]), rule("designated", mode=["bus"])], [], False),
        ([rule("denied", mode=["hgv"])], ["a>b", "b>a"], False),
        ([rule("denied", vehicle=[{"dimension": "weight", "value": 7}])], ["a>b", "b>a"], False),
        ([rule("denied", heading="forward"), rule("allowed", heading="forward", mode=["bicycle"])], ["b>a"], False),
        ([rule("allowed", recognized=["as_private"])], [], False),
        ([rule("denied", heading="backward"), rule("allowed", using=["at_destination"])], ["a>b"], True),
    ],
)
def test_the_last_rule_for_cars_decides(write, rules, expected, no_through):
    road = segment("road", [(0, 0), (1, 0)], {"a": 0, "b": 1}, access_restrictions=rules)
    other = segment("other", [(0, 1), (1, 1)], {"x": 0, "y": 1})
    network = engine.load_network(write("n.geojson", collection(road, other)))
    assert arcs(network) == [*expected, "x>y", "y>x"]
    assert network.no_through[0] == no_through


def test_a_loop_is_kept(write):
    loop = segment("loop", [(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)], {"a": 0})
    loop["properties"]["connectors"].append({"connector_id": "a", "at": 1})
    network = engine.load_network(write("n.geojson", collection(loop)))
    assert network.length_m == pytest.approx([2 * STEP_M] * 4, abs=0.01)


def test_rules_that_a_shapefile_cut_short_are_refused(write):
    road = segment("road", [(0, 0), (1, 0)], {"a": 0, "b": 1}, speed_limits='[{"max_speed": {"val')
    with pytest.raises(engine.InputError, match="cut short"):
        engine.load_network(write("n.geojson", collection(road)))
