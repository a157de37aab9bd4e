"""GeoParquet: any centrelines, and Greenlane's own file form with a row per directed arc."""

import json
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from shapely.errors import ShapelyError

from engine.errors import InputError
from engine.files import check_size
from engine.network.extras import restore_extras
from engine.network.geometry import Polylines
from engine.network.readers.features import links_of
from engine.network.readers.overture import with_overture_rules
from engine.network.roads import MOST_ARCS, Options, Roads

OWN_METADATA = b"greenlane"


def read_parquet_table(path: Path, most_rows: int) -> Any:
    """A Parquet file as an Arrow table. One that declares too many rows or bytes is refused unread."""
    try:
        with pq.ParquetFile(path) as file:
            if file.metadata.num_rows > most_rows:
                raise InputError(f"it has more than the limit of {most_rows:,} rows. Use a smaller part of it.")
            check_size(sum(file.metadata.row_group(group).total_byte_size for group in range(file.num_row_groups)))
            return file.read()
    except pa.ArrowException as error:
        raise InputError("it is not a readable Parquet file. Export it again.") from error


def read_geoparquet(path: Path, _: Options) -> Roads:
    """Read the rows of a GeoParquet file as links."""
    table = read_parquet_table(path, MOST_ARCS)
    try:
        metadata = table.schema.metadata or {}
        geo = json.loads(metadata[b"geo"])
        about = geo["columns"][geo["primary_column"]]
        if about["encoding"] != "WKB":
            import geopandas as gpd

            table = pa.table(gpd.read_parquet(path).to_arrow(geometry_encoding="WKB"))
        roads = Roads(links_of(table, geo["primary_column"]), crs=_crs(about))
        if OWN_METADATA in metadata:
            _restore(roads, json.loads(metadata[OWN_METADATA]))
    except (LookupError, OSError, TypeError, ValueError, ShapelyError, pa.ArrowException) as error:
        raise InputError("it is not a readable GeoParquet file. Export it again, with its geometry.") from error
    return with_overture_rules(roads)


def _crs(about: dict[str, Any]) -> Any:
    """A geometry column's coordinate system, as a code if it has one."""
    crs = about.get("crs", "OGC:CRS84")
    if not isinstance(crs, dict):
        return crs
    if "id" in crs:
        return f"{crs['id']['authority']}:{crs['id']['code']}"
    return json.dumps(crs)


def _restore(roads: Roads, own: dict[str, list[object]]) -> None:
    """Add to `roads` what a file that Greenlane wrote says beyond its rows, and the nodes at the ends of its arcs."""
    roads.directed = True
    roads.from_osm = bool(own["from_osm"])
    roads.warnings = [str(note) for note in own["notes"]]
    restore_extras(roads, own)
    lines = Polylines.from_shapely(roads.links["geometry"].to_numpy())
    tails = pd.DataFrame(lines.first, roads.links["from"], ["x", "y"])
    heads = pd.DataFrame(lines.last, roads.links["to"], ["x", "y"])
    without_arcs = pd.DataFrame(own["lone_nodes"], columns=["id", "x", "y"]).astype({"id": "str"}).set_index("id")
    nodes = pd.concat([tails, heads, without_arcs.astype(float)])
    roads.nodes = nodes[~nodes.index.duplicated()]
