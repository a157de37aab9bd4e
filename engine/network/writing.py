"""Writing a cleaned network, so that it reads back the same."""

import json
import re
from pathlib import Path
from xml.sax.saxutils import escape, quoteattr

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import shapely

from engine.network.network import Network
from engine.network.readers.geoparquet import OWN_METADATA

OSM_CREDIT = "© OpenStreetMap contributors"


def _arcs(network: Network) -> pd.DataFrame:
    return network.arc_table().assign(
        name=network.name.astype(str),
        road_class=network.road_class.astype(str),
        no_stopping=network.no_stopping,
        speed_assumed=network.speed_assumed,
    )


def write_geoparquet(network: Network, path: Path) -> None:
    arcs = _arcs(network).assign(geometry=shapely.to_wkb(network.shapes.to_shapely()))
    lone = np.setdiff1d(np.arange(network.node_count), np.r_[network.graph.tail, network.graph.head])
    own = {
        "format": 1,
        "notes": network.notes,
        "from_osm": network.source.from_osm,
        "lone_nodes": [[network.node_ids[node], *network.node_lonlat[node]] for node in lone],
    }
    geometry = {"encoding": "WKB", "geometry_types": ["LineString"]}
    geo = {"version": "1.0.0", "primary_column": "geometry", "columns": {"geometry": geometry}}
    table = pa.Table.from_pandas(arcs).replace_schema_metadata({"geo": json.dumps(geo), OWN_METADATA: json.dumps(own)})
    pq.write_table(table, path, compression="zstd", compression_level=9)


def write_graphml(network: Network, path: Path) -> None:
    """With OSMnx's names, so that OSMnx opens it too."""
    names = {"length_m": "length", "free_flow_kmh": "speed_kph", "road_class": "highway"}
    arcs = _arcs(network).rename(columns=names)
    arcs["geometry"] = shapely.to_wkt(network.shapes.to_shapely(), rounding_precision=-1)
    attributes = list(arcs.columns[3:])
    keys = [
        ("graph", "crs"),
        ("graph", "credit"),
        ("node", "x"),
        ("node", "y"),
        *(("edge", name) for name in attributes),
    ]

    def data(name: str, value: object) -> str:
        text = escape(re.sub(r"[\x00-\x08\x0b-\x1f]", " ", value)) if isinstance(value, str) else value
        return f'<data key="{name}">{text}</data>' if text != "" else ""

    with path.open("w", encoding="utf-8") as file:
        file.write('<?xml version="1.0" encoding="utf-8"?>\n<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n')
        file.writelines(
            f'<key id="{name}" for="{owner}" attr.name="{name}" attr.type="string"/>\n' for owner, name in keys
        )
        file.write(f'<graph edgedefault="directed">{data("crs", "epsg:4326")}')
        file.write(data("credit", OSM_CREDIT * network.source.from_osm) + "\n")
        for node_id, (lon, lat) in zip(network.node_ids, network.node_lonlat.tolist(), strict=True):
            file.write(f"<node id={quoteattr(node_id)}>{data('x', lon)}{data('y', lat)}</node>\n")
        for from_id, to_id, key, *values in arcs.itertuples(index=False, name=None):
            content = "".join(map(data, attributes, values))
            file.write(f'<edge source={quoteattr(from_id)} target={quoteattr(to_id)} id="{key}">{content}</edge>\n')
        file.write("</graph>\n</graphml>\n")
