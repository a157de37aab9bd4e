"""GeoParquet: any centrelines, and Greenlane's own file form with a row per directed arc."""

import json
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from engine.errors import InputError
from engine.files import check_size
from engine.network.geometry import Polylines
from engine.network.readers.features import links_of
from engine.network.roads import MOST_ARCS, Options, Roads

OWN_METADATA = b"greenlane"


def read_parquet_table(path: Path, most_rows: int) -> Any:
    try:
        with pq.ParquetFile(path) as file:
            if file.metadata.num_rows > most_rows:
                raise InputError(f"it has more than the limit of {most_rows:,} rows. Use a smaller part of it.")
            check_size(sum(file.metadata.row_group(group).total_byte_size for group in range(file.num_row_groups)))
            return file.read()
    except pa.ArrowException as error:
        raise InputError("it is not a readable Parquet file. Export it again.") from error


def read_geoparquet(path: Path, _: Options) -> Roads:
    table = read_parquet_table(path, MOST_ARCS)
    try:
        metadata = table.schema.metadata or {}
        geo = json.loads(metadata[b"geo"])
        about = geo["columns"][geo["primary_column"]]
        if about["encoding"] != "WKB":
            import geopandas as gpd

            table = pa.table(gpd.read_parquet(path).to_arrow(geometry_encoding="WKB"))
        crs = about.get("crs", "OGC:CRS84")
        if isinstance(crs, dict):
            crs = "{authority}:{code}".format(**crs["id"]) if "id" in crs else json.dumps(crs)
        roads = Roads(links_of(table, geo["primary_column"]), crs=crs)
        if OWN_METADATA in metadata:
            _restore(roads, json.loads(metadata[OWN_METADATA]))
    except (LookupError, OSError, TypeError, ValueError, pa.ArrowException) as error:
        raise InputError("it is not a readable GeoParquet file. Export it again, with its geometry.") from error
    return roads


def _restore(roads: Roads, own: dict[str, list[object]]) -> None:
    roads.directed, roads.from_osm, roads.warnings = True, bool(own["from_osm"]), list(map(str, own["notes"]))
    lines = Polylines.from_shapely(roads.links["geometry"].to_numpy())
    tips = [pd.DataFrame(tip, roads.links[end], ["x", "y"]) for end, tip in (("from", lines.first), ("to", lines.last))]
    lone = pd.DataFrame(own["lone_nodes"], columns=["id", "x", "y"]).astype({"id": "str"}).set_index("id")
    nodes = pd.concat([*tips, lone.astype(float)])
    roads.nodes = nodes[~nodes.index.duplicated()]
