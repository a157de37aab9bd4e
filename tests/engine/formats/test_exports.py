from pathlib import Path

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pytest

import engine
from engine.clock import parse_time
from engine.files import writing
from engine.formats import exports
from engine.formats.scenario_files import write_bundle
from engine.formats.stops import read_stops, stops_table
from engine.tables import write_table
from tests.samples import graphml
from tests.towns import example

FORMULA = '=1+1 <b>"é"'
# 11 rows and 11 columns, each of 10 two-way streets.
GRID_ARCS = (11 + 11) * 10 * 2


@pytest.fixture
def scenario(write):
    """The grid's example, in which one stop has an awkward name, a plain window and a fuzzy one."""
    document = example()
    windows = [["08:00", "12:00"], ["13:00", "13:30", "14:00", "15:00"]]
    document["fleet"]["stops"][0] |= {"name": FORMULA, "windows": windows}
    return engine.load_scenario(write("s.json", document))


@pytest.mark.parametrize("suffix", exports.NETWORK_FORMATS)
def test_a_network_reads_back_equal(tmp_path, write, suffix):
    odd = write("odd.graphml", graphml([("a", "b", {"name": FORMULA}), ("c", "c", {})]))
    for network in (engine.load_network("helsinki"), engine.load_network(odd)):
        exports.export_network(network, tmp_path / f"n{suffix}")
        again = engine.load_network(tmp_path / f"n{suffix}")
        assert again.arc_table().equals(network.arc_table())
        for field in ("node_ids", "node_lonlat", "name", "road_class", "no_stopping", "speed_assumed"):
            assert np.array_equal(getattr(again, field), getattr(network, field))
        assert np.allclose(again.shapes.points, network.shapes.points, rtol=0, atol=1e-12)


def test_other_tools_open_the_network(tmp_path):
    import osmnx

    for suffix in exports.NETWORK_FORMATS:
        exports.export_network(engine.load_network("grid"), tmp_path / f"n{suffix}")
    assert len(gpd.read_parquet(tmp_path / "n.parquet")) == GRID_ARCS
    assert len(osmnx.load_graphml(tmp_path / "n.graphml").edges) == GRID_ARCS


@pytest.mark.parametrize("suffix", exports.LINE_FORMATS)
def test_lines_carry_the_figures_of_their_paths_and_routes(scenario, tmp_path, suffix):
    paths = engine.compare_paths(scenario)
    plans = engine.compare_plans(scenario, iterations=50)
    exports.export_paths(scenario.network, paths.asked, tmp_path / f"paths{suffix}")
    exports.export_plans(scenario.network, plans.plans, tmp_path / f"routes{suffix}")
    lines = gpd.read_file(tmp_path / f"paths{suffix}")
    routes = gpd.read_file(tmp_path / f"routes{suffix}")
    assert lines["co2_g"].tolist() == pytest.approx([path.co2_g for path in paths.paths.values()])
    assert routes[routes["plan"] == "fixed"]["co2_g"].sum() == pytest.approx(plans.fixed.co2_g)
    # The grid lies on the equator, where Web Mercator measures true metres.
    assert routes.to_crs(3857).length.tolist() == pytest.approx(routes["distance_m"].tolist(), rel=0.003)


@pytest.mark.parametrize("suffix", exports.SCHEDULE_FORMATS)
def test_schedules_hold_no_formula(scenario, tmp_path, suffix):
    plans = engine.compare_plans(scenario, iterations=50)
    path = tmp_path / f"plan{suffix}"
    exports.export_plans(scenario.network, plans.plans, path)
    table = pd.read_csv(path) if suffix == ".csv" else pd.read_excel(path)
    legs = [leg for route in plans.fixed.routes for leg in route.legs]
    assert table[table["plan"] == "fixed"]["co2_g"].tolist() == [round(leg.co2_g, 1) for leg in legs]
    if suffix == ".csv":
        assert f"'{FORMULA}" in set(table["stop"])
    else:
        assert FORMULA in set(table["stop"])
        assert all(cell.data_type != "f" for row in openpyxl.load_workbook(path).active for cell in row)


@pytest.mark.parametrize("suffix", exports.SCHEDULE_FORMATS)
def test_stops_read_back_equal(scenario, tmp_path, suffix):
    write_table(stops_table(scenario), tmp_path / f"stops{suffix}")
    stops, notes = read_stops(tmp_path / f"stops{suffix}", scenario.network)
    assert not notes
    for new, old in zip(stops, scenario.settings.fleet.stops, strict=True):
        assert (new.name, new.demand, new.windows) == (old.name, old.demand, old.windows)
        assert scenario.locate(new)[0] == scenario.locate(old)[0]


@pytest.mark.parametrize("suffix", exports.SPEED_FORMATS)
def test_the_speed_layer_holds_the_whole_day(scenario, tmp_path, greenlane, suffix):
    path = tmp_path / f"speeds{suffix}"
    greenlane("speeds", "grid", "--out", path)
    layer = pd.read_csv(path) if suffix == ".csv" else pd.read_parquet(path)
    start_s = layer["start"].map(parse_time)
    end_s = layer["end"].map(parse_time)
    for time_s in map(parse_time, ("00:00", "07:20", "08:31", "23:59")):
        in_force = layer[(start_s <= time_s) & (time_s < end_s)]
        assert in_force["speed_kmh"].to_numpy() == pytest.approx(scenario.speeds.at(time_s))


def test_a_bundle_gives_the_same_figures(tmp_path):
    scenario = engine.load_scenario("helsinki")
    write_bundle(scenario, tmp_path / "b.zip")
    again = engine.load_scenario(tmp_path / "b.zip")
    expected = engine.compare_plans(scenario, iterations=99).to_dict()
    assert engine.compare_plans(again, iterations=99).to_dict() == expected


def test_a_saved_format_1_bundle_still_opens():
    scenario = engine.load_scenario(Path(__file__).parents[2] / "saved" / "format-1.zip")
    assert scenario.network.arc_count == GRID_ARCS
    assert len(scenario.jams) == 2
    assert len(scenario.settings.fleet.stops) == 25


def test_a_failed_write_leaves_the_old_file(write):
    path = write("kept.csv", "old")
    with pytest.raises(engine.InputError, match="cannot be written"), writing(path) as target:
        target.write_text("half")
        raise OSError(28, "No space left on device")
    assert [file.read_text() for file in path.parent.iterdir()] == ["old"]
