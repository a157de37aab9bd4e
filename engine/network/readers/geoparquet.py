"""Greenlane's own file form: GeoParquet with a row per directed arc."""

from pathlib import Path

import pyarrow as pa

from engine.errors import InputError
from engine.network.roads import Roads


def read_geoparquet(path: Path) -> Roads:
    import geopandas as gpd

    try:
        arcs = gpd.read_parquet(path)
    except (ValueError, pa.ArrowException) as error:
        raise InputError("it is not a readable GeoParquet file. Export it again.") from error
    if not {"from", "to"} <= set(arcs.columns):
        raise InputError('it has no "from" and "to" columns. Add the node ids of each arc.')
    links = arcs.astype({"from": str, "to": str}).rename(columns={"free_flow_kmh": "speed"})
    return Roads(links, crs=arcs.crs, warnings=list(arcs.attrs.get("warnings", [])))
