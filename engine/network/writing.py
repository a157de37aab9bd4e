"""Writing a cleaned network, so that it reads back the same."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from xml.sax.saxutils import escape, quoteattr

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import shapely

from engine.network.extras import extras_of
from engine.network.network import Network
from engine.network.readers.geoparquet import OWN_METADATA
from engine.tables import CONTROL_CHARACTERS

OSM_CREDIT = "© OpenStreetMap contributors"
_OSMNX_NAMES = {"length_m": "length", "free_flow_kmh": "speed_kph", "road_class": "highway"}


def _arcs(network: Network) -> pd.DataFrame:
    return network.arc_table().assign(
        name=network.name.astype(str),
        road_class=network.road_class.astype(str),
        no_stopping=network.no_stopping,
        no_through=network.no_through,
        speed_assumed=network.speed_assumed,
    )


def write_geoparquet(network: Network, path: Path) -> None:
    """Write a row for each arc, as GeoParquet. What the rows cannot hold goes into Greenlane's own metadata."""
    arcs = _arcs(network).assign(geometry=shapely.to_wkb(network.shapes.to_shapely()))
    without_arcs = np.setdiff1d(np.arange(network.node_count), np.r_[network.graph.tail, network.graph.head])
    own = {
        "format": 1,
        "notes": network.notes,
        "from_osm": network.source.from_osm,
        "lone_nodes": [[network.node_ids[node], *network.node_lonlat[node]] for node in without_arcs],
        **extras_of(network),
    }
    geometry = {"encoding": "WKB", "geometry_types": ["LineString"]}
    geo = {"version": "1.0.0", "primary_column": "geometry", "columns": {"geometry": geometry}}
    table = pa.Table.from_pandas(arcs).replace_schema_metadata({"geo": json.dumps(geo), OWN_METADATA: json.dumps(own)})
    pq.write_table(table, path, compression="zstd", compression_level=9)


def write_graphml(network: Network, path: Path) -> None:
    """Write GraphML with OSMnx's names for the attributes, so that OSMnx opens it too."""
    with path.open("w", encoding="utf-8") as file:
        file.writelines(f"{line}\n" for line in _graphml_lines(network))


def _graphml_lines(network: Network) -> Iterator[str]:
    arcs = _arcs(network).rename(columns=_OSMNX_NAMES)
    arcs["geometry"] = shapely.to_wkt(network.shapes.to_shapely(), rounding_precision=-1)
    arc_attributes = list(arcs.columns.drop(["from", "to", "key"]))
    attributes = {"graph": ["crs", "credit", "greenlane"], "node": ["x", "y"], "edge": arc_attributes}
    credit = OSM_CREDIT if network.source.from_osm else ""

    yield '<?xml version="1.0" encoding="utf-8"?>'
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    for owner, names in attributes.items():
        for name in names:
            yield f'<key id="{name}" for="{owner}" attr.name="{name}" attr.type="string"/>'
    yield f'<graph edgedefault="directed">{_data_element("crs", "epsg:4326")}{_data_element("credit", credit)}'
    yield _data_element("greenlane", json.dumps(extras_of(network)))
    for node_id, (lon, lat) in zip(network.node_ids, network.node_lonlat.tolist(), strict=True):
        yield f"<node id={quoteattr(node_id)}>{_data_element('x', lon)}{_data_element('y', lat)}</node>"
    for from_id, to_id, key, *values in arcs.itertuples(index=False, name=None):
        content = "".join(map(_data_element, arc_attributes, values))
        yield f'<edge source={quoteattr(from_id)} target={quoteattr(to_id)} id="{key}">{content}</edge>'
    yield "</graph>"
    yield "</graphml>"


def _data_element(name: str, value: object) -> str:
    """One attribute's value as XML. An empty text is left out."""
    if value == "":
        return ""
    if isinstance(value, str):
        value = escape(re.sub(CONTROL_CHARACTERS, " ", value))
    return f'<data key="{name}">{value}</data>'
