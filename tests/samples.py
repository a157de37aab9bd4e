"""Small files in each format that users bring. Near the equator, 0.001 degrees is 111.2 m."""

import io
import zipfile
from xml.sax.saxutils import escape

NODES = "id,x,y\na,0,0\nb,0.001,0\nc,0.002,0\n"


def graphml(edges, nodes=None, undirected=False, crs="epsg:4326"):
    """The text of a GraphML file. Edges are (source, target, attributes), and nodes are id: (x, y)."""
    nodes = nodes or {"a": (0, 0), "b": (0.001, 0), "c": (0.002, 0)}

    def data(attributes):
        return "".join(f'<data key="{name}">{escape(str(value))}</data>' for name, value in attributes.items())

    edge_default = "undirected" if undirected else "directed"
    graph_attributes = {"crs": crs} if crs else {}
    names = {"x", "y", "crs", *(name for *_, attributes in edges for name in attributes)}
    return "".join(
        [
            '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">',
            *(f'<key id="{name}" attr.name="{name}"/>' for name in sorted(names)),
            f'<graph edgedefault="{edge_default}">{data(graph_attributes)}',
            *(f'<node id="{name}">{data({"x": x, "y": y})}</node>' for name, (x, y) in nodes.items()),
            *(f'<edge source="{a}" target="{b}">{data(attributes)}</edge>' for a, b, attributes in edges),
            "</graph></graphml>",
        ]
    )


def osm(nodes, ways):
    """The text of an OSM file. Nodes are id: (x, y) in thousandths of a degree, and ways are (node ids, tags)."""
    lines = [f'<node id="{name}" lon="{x / 1000}" lat="{y / 1000}"/>' for name, (x, y) in nodes.items()]
    for number, (members, tags) in enumerate(ways, start=1):
        parts = [f'<nd ref="{node}"/>' for node in members]
        parts += [f'<tag k="{key}" v="{value}"/>' for key, value in tags.items()]
        lines.append(f'<way id="{number}">{"".join(parts)}</way>')
    return '<?xml version="1.0"?>\n<osm version="0.6">\n' + "\n".join(lines) + "\n</osm>"


def feature(coordinates, kind="LineString", **properties):
    """A GeoJSON feature."""
    return {"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}}


def collection(*features):
    """A GeoJSON document."""
    return {"type": "FeatureCollection", "features": list(features)}


def zipped(members):
    """The bytes of a zip archive with these contents, by file name."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def arcs(network):
    """A network's arcs as sorted texts such as "a>b"."""
    return sorted(f"{row['from']}>{row['to']}" for row in network.arc_table().to_dict("records"))


# Tiny routing instances, one in each benchmark format.
VRPLIB = """NAME : tiny
NODE_COORD_TYPE : TWOD_COORDS
DIMENSION : 4
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION:
1 0 0
2 3 4
3 6 8
4 0 -2.46
DEMAND_SECTION
1 0
2 5
3 5
4 5
CAPACITY : 10
DEPOT_SECTION
1
-1
EOF
"""
SOLOMON = """tiny

VEHICLE
NUMBER CAPACITY
 3 20
CUSTOMER
CUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE SERVICE TIME
0 0 0 0 0 100 0
1 1.55 0 5 50 60 10
2 3 0 5 0 10 10
"""
CORDEAU = "2 1 2 2\n0 10\n0 10\n1 1 0 0 5 1 2 1 2\n2 99 0 0 5 1 2 1 2\n3 0 0 0 0 0 0\n4 101 0 0 0 0 0\n"
GOLDEN = "//comment\n2 2 999999.0 0.0 0 0\n2 5 10.0 1.0\n1 10 15.0 2.0\n0 0\n1 0 5\n2 0 5\n"
# The speed doubles at time 100, so the route that leaves then is the shortest in time.
DABIA = {
    "capacity": 9,
    "demands": [0, 1, 0],
    "service_times": [0, 5, 0],
    "time_windows": [[0, 300], [0, 110], [0, 300]],
    "distances": [[0, 30, 0], [30, 0, 30], [0, 30, 0]],
    "clusters": [[0] * 3] * 3,
    "cluster_speeds": [[1, 2]],
    "speed_zones": [[0, 100], [100, 300]],
}
