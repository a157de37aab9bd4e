"""Import time and peak memory by format and size, on generated grids: python -m benchmarks.imports"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

import geopandas as gpd
import pandas as pd

import engine
from engine.formats.exports import export_network

# A process of its own for each import, so that its peak memory is that import's.
_IMPORT = """
import re, sys, time, engine
began = time.perf_counter()
arcs = engine.load_network(sys.argv[1]).arc_count
peak_kb = re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]
print(f"{arcs:>9,} arcs {time.perf_counter() - began:6.1f} s {int(peak_kb) / 1000:6.0f} MB")
"""


def write_files(size, folder):
    network = engine.load_network(f"grid:{size}")
    for name in ("n.parquet", "n.graphml"):
        export_network(network, folder / name)
    network.arc_table().to_csv(folder / "links.csv", index=False)
    pd.DataFrame(network.node_lonlat, network.node_ids, ["x", "y"]).to_csv(folder / "nodes.csv", index_label="id")
    one_side = network.graph.tail < network.graph.head
    gpd.GeoDataFrame(geometry=network.shapes.to_shapely()[one_side], crs=4326).to_file(folder / "centrelines.gpkg")
    return [folder / name for name in ("n.parquet", "n.graphml", "links.csv", "centrelines.gpkg")]


def measure(path):
    print(f"{path.name:18}", end="", flush=True)
    subprocess.run([sys.executable, "-c", _IMPORT, path], check=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="measure these instead")
    files = parser.parse_args().files
    for file in files:
        measure(file)
    for grid_size in () if files else (159, 501):
        with tempfile.TemporaryDirectory() as scratch:
            for file in write_files(grid_size, Path(scratch)):
                measure(file)
