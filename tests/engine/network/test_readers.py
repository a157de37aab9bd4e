import bz2
import gzip
import struct

import geopandas as gpd
import osmium
import pytest
from shapely import LineString, Point

import engine
from engine.network import roads
from tests.samples import NODES, arcs, collection, feature, graphml, osm, zipped

MPH = 1.609344
FOOT_M = 0.3048
# A thousandth of a degree, near the equator.
STEP_M = 111.195
STREET = {"highway": "residential", "name": "Main"}
TOWN = osm(
    {1: (0, 0), 2: (1, 0), 3: (2, 0), 4: (3, 0), 5: (2, 1), 6: (1, 1), 7: (4, 0)},
    [
        ([1, 2, 3, 4], STREET),
        ([7, 4], STREET),
        ([3, 5, 99], STREET | {"oneway": "yes"}),  # The file lacks node 99.
        ([2, 6], {"highway": "footway"}),
        ([5, 6], STREET | {"access": "private"}),
        ([1, 2, 6, 1], {"building": "yes"}),
    ],
)
STREETS = gpd.GeoDataFrame(
    {"NAME": ["Café", "B"], "SPEED_MPH": [25, 30]},
    geometry=[LineString([(10, 50), (10.001, 50)]), LineString([(10.001, 50), (10.001, 50.001)])],
    crs=4326,
).to_crs(32632)


def osm_file(write, suffix):
    """TOWN as XML, compressed XML or PBF."""
    if suffix == ".gz":
        return write("town.osm.gz", gzip.compress(TOWN.encode()))
    if suffix == ".bz2":
        return write("town.osm.bz2", bz2.compress(TOWN.encode()))
    plain = write("town.osm", TOWN)
    if suffix != ".pbf":
        return plain
    packed = plain.with_name("town.osm.pbf")
    with osmium.SimpleWriter(packed) as writer:
        for item in osmium.FileProcessor(plain):
            writer.add(item)
    return packed


@pytest.mark.parametrize("suffix", ["", ".gz", ".bz2", ".pbf"])
def test_osm_is_filtered_and_simplified(write, suffix):
    network = engine.load_network(osm_file(write, suffix))
    assert arcs(network) == ["1>3", "3>1", "3>5", "3>7", "7>3"]
    # Main Street is four steps long and two-way, and its one-way branch is one step long.
    assert network.length_m.sum() == pytest.approx((2 * 4 + 1) * STEP_M, rel=1e-4)
    lon, _ = network.shapes.line(network.find_arc("3", "7")).T
    assert lon == pytest.approx([0.002, 0.003, 0.003, 0.004])


def test_osm_from_an_editor_may_have_negative_ids(write):
    content = osm({-1: (0, 0), -2: (1, 0)}, [([-1, -2], STREET)])
    assert arcs(engine.load_network(write("n.osm", content))) == ["-1>-2", "-2>-1"]


@pytest.mark.parametrize("name", ["s.gpkg", "s.shp", "s.zip", "s.parquet", "s.geojson"])
def test_centreline_formats_agree(tmp_path, write, name):
    if name == "s.parquet":
        STREETS.to_parquet(tmp_path / name)
    else:
        STREETS.to_file(tmp_path / name.replace("zip", "shp"))
    if name == "s.zip":
        write(name, zipped({f"folder/{file.name}": file.read_bytes() for file in tmp_path.iterdir()}))
    network = engine.load_network(tmp_path / name)
    assert (network.node_count, network.arc_count, set(network.name)) == (3, 4, {"Café", "B"})
    # At 50 degrees north a step east is only 71.5 m. Both streets are two-way.
    assert network.length_m.sum() == pytest.approx(2 * (71.5 + STEP_M), abs=0.2)
    assert network.free_flow_kmh.max() == pytest.approx(30 * MPH, abs=0.01)


def test_the_layer_with_lines_is_chosen_or_asked_for(tmp_path):
    path = tmp_path / "city.gpkg"
    gpd.GeoDataFrame(geometry=[Point(0, 0)], crs=4326).to_file(path, layer="shops")
    columns = {"u": [2, 2], "v": [1, 3], "from": [1, 2], "to": [2, 3], "oneway": [True, False]}
    STREETS.assign(**columns).to_file(path, layer="roads")
    assert arcs(engine.load_network(path)) == ["1>2", "2>3", "3>2"]
    STREETS[:1].to_file(path, layer="rails")
    with pytest.raises(engine.InputError, match=r"Choose the layer: .*rails"):
        engine.load_network(path)
    assert engine.load_network(path, layer="rails").arc_count == 2


@pytest.mark.parametrize("entry", ["link.csv", "node.csv", ".", "all.zip"])
def test_a_wrong_length_unit_in_gmns_is_corrected(tmp_path, write, entry):
    files = {
        "config.csv": "long_length,speed,crs\nmile,mph,3735\n",
        "node.csv": "node_id,name,x_coord,y_coord\n1,,1523000,1003000\n2,,1524000,1003000\n3,,1524000,1005000\n",
        "link.csv": "link_id,from_node_id,to_node_id,directed,length,free_speed\nx,1,2,,1000,25\ny,2,3,false,2000,25\n",
    }
    if entry == "all.zip":
        files = {entry: zipped(files)}
    for name, content in files.items():
        write(name, content)
    network = engine.load_network(tmp_path / entry)
    assert arcs(network) == ["1>2", "2>3", "3>2"]
    assert network.length_m[0] == pytest.approx(1000 * FOOT_M)
    assert network.free_flow_kmh[0] == pytest.approx(25 * MPH)
    assert "feet, not miles" in network.warnings[0]


def test_tables_with_semicolons_and_decimal_commas_are_read(write):
    write("town_nodes.csv", NODES.replace(",", ";").replace(".", ","))
    path = write("town_links.csv", "From;To;Length;Speed\na;b;1.200,5;50\nb;c;120;32,5\n")
    assert engine.load_network(path).arc_table().to_numpy().tolist() == [
        ["a", "b", 0, 1200.5, 50],
        ["b", "c", 0, 120, 32.5],
    ]
    assert engine.load_network(path, two_way=True).arc_count == 4
    with pytest.raises(engine.InputError, match='node "z"'):
        engine.load_network(write("town_links.csv", "from,to\na,z\n"))


def test_tiger_edges_are_two_way_at_the_speed_of_their_category(write):
    nodes = "3\n0 -77000000 38000000\n1 -77001000 38000000\n2 -77002000 38000000\n"
    motorway = "0 1\n9.9 88 15\n"
    street = "1 2\n9.9 90 41\n"
    loop = "2 2\n1 5 41\n"
    network = engine.load_network(write("XX.tmp", f"{nodes}3\n{motorway}{street}{loop}"))
    assert network.length_m.tolist() == [88, 88, 90, 90]
    # 70 and 35 mph.
    assert network.free_flow_kmh.tolist() == [112.65, 112.65, 56.33, 56.33]


@pytest.mark.parametrize("name", ["n.graphml", "n.osm"])
def test_xml_entities_are_refused(write, name):
    body = graphml([("a", "b", {})]) if name == "n.graphml" else TOWN.partition("\n")[2]
    with pytest.raises(engine.InputError, match="entities"):
        engine.load_network(write(name, f'<?xml version="1.0"?><!DOCTYPE x [<!ENTITY a "b">]>{body}'))


@pytest.mark.parametrize("name", ["n.vrt", "n.gpkg", "n.shp", "n.geojson", "n.zip", "n.pickle"])
def test_a_gdal_virtual_file_is_refused_under_any_name(write, name):
    target = write("other.geojson", collection(feature([[0, 0], [0.001, 0]])))
    layer = f'<OGRVRTLayer name="other"><SrcDataSource>{target}</SrcDataSource></OGRVRTLayer>'
    virtual = f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>"
    content = zipped({"n.shp": virtual, "n.vrt": virtual}) if name == "n.zip" else virtual
    with pytest.raises(engine.InputError):
        engine.load_network(write(name, content))


def test_an_archive_that_would_unpack_too_large_is_refused(write):
    content = bytearray(zipped({"n.graphml": "x"}))
    # A member's entry in the archive's directory gives its unpacked size 24 bytes in.
    declared_size_at = content.index(b"PK\x01\x02") + 24
    struct.pack_into("<I", content, declared_size_at, 3 * 1024**3)
    with pytest.raises(engine.InputError, match="limit of 2,048 MB"):
        engine.load_network(write("n.zip", bytes(content)))


def test_an_archive_cannot_write_outside_its_folder(tmp_path, write):
    network = engine.load_network(write("n.zip", zipped({f"{tmp_path}/out.graphml": graphml([("a", "b", {})])})))
    assert network.arc_count == 1
    assert not (tmp_path / "out.graphml").exists()


def test_too_many_arcs_are_refused_before_parsing(write, monkeypatch):
    assert roads.MOST_ARCS >= 2_000_000
    with pytest.raises(engine.InputError, match="limit of 3,000,000 arcs"):
        engine.load_network("grid:5000")
    monkeypatch.setattr(roads, "MOST_ARCS", 2)
    with pytest.raises(engine.InputError, match="limit of 2 arcs"):
        engine.load_network(write("n.graphml", "<edge not even XML " * 3))
