"""Where the background map comes from."""

import os

from engine.network.writing import OSM_CREDIT

TILES = os.environ.get("GREENLANE_TILE_URL", "https://tile.openstreetmap.org/{z}/{x}/{y}.png")
TILE_CREDIT = os.environ.get("GREENLANE_TILE_CREDIT", OSM_CREDIT)
