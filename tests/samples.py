"""Small files in each format that users bring. Near the equator, 0.001 degrees is 111.2 m."""

import io
import zipfile
from xml.sax.saxutils import escape

NODES = "id,x,y\na,0,0\nb,0.001,0\nc,0.002,0\n"


def graphml(edges, nodes=None, undirected=False, crs="epsg:4326"):
    """Edges are (source, target, attributes)."""
    nodes = nodes or {"a": (0, 0), "b": (0.001, 0), "c": (0.002, 0)}

    def data(attributes):
        return "".join(f'<data key="{name}">{escape(str(value))}</data>' for name, value in attributes.items())

    names = {"x", "y", "crs", *(name for *_, attributes in edges for name in attributes)}
    return "".join(
        [
            '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">',
            *(f'<key id="{name}" attr.name="{name}"/>' for name in sorted(names)),
            f'<graph edgedefault="{"un" * undirected}directed">{data({"crs": crs} if crs else {})}',
            *(f'<node id="{name}">{data({"x": x, "y": y})}</node>' for name, (x, y) in nodes.items()),
            *(f'<edge source="{a}" target="{b}">{data(attributes)}</edge>' for a, b, attributes in edges),
            "</graph></graphml>",
        ]
    )


def osm(nodes, ways):
    """Nodes are id: (x, y) in thousandths of a degree; ways are (node ids, tags)."""
    lines = [f'<node id="{name}" lon="{x / 1000}" lat="{y / 1000}"/>' for name, (x, y) in nodes.items()]
    for number, (members, tags) in enumerate(ways, start=1):
        parts = [*(f'<nd ref="{node}"/>' for node in members), *(f'<tag k="{k}" v="{v}"/>' for k, v in tags.items())]
        lines.append(f'<way id="{number}">{"".join(parts)}</way>')
    return '<?xml version="1.0"?>\n<osm version="0.6">\n' + "\n".join(lines) + "\n</osm>"


def feature(coordinates, kind="LineString", **properties):
    return {"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}}


def collection(*features):
    return {"type": "FeatureCollection", "features": list(features)}


def zipped(members):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def arcs(network):
    return sorted(f"{row['from']}>{row['to']}" for row in network.arc_table().to_dict("records"))
