"""Writing a cleaned network to a file."""

from pathlib import Path

from engine.network.network import Network


def write_geoparquet(network: Network, path: Path) -> None:
    import geopandas as gpd

    columns = network.arc_table().assign(
        name=network.name.astype(str),
        road_class=network.road_class.astype(str),
        no_stopping=network.no_stopping,
    )
    arcs = gpd.GeoDataFrame(columns, geometry=network.shapes.to_shapely(), crs="EPSG:4326")
    arcs.attrs["warnings"] = list(network.warnings)
    arcs.to_parquet(path, compression="zstd", compression_level=15)
