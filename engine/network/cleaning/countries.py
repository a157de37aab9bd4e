"""Where road signs are in miles an hour: the United States and the United Kingdom.

The outlines are rough. They lie well out at sea, and follow the land borders to within a few kilometres in the towns.
"""

import numpy as np
import shapely

from engine.arrays import Floats

# Each is a ring of longitudes and latitudes.
_OUTLINES = {
    "the United States": [
        # From the Pacific along Canada, down the Atlantic, and back along Mexico.
        "-126 48.5, -124.7 48.5, -123.5 48.22, -123.15 48.4, -123.25 48.7, -123 48.8, -123.3 49, -95.15 49, "
        "-94.6 48.72, -93.4 48.61, -89.5 48, -88.4 48.3, -84.8 46.9, -84.5 46.47, -84.35 46.508, -84.1 46.5, "
        "-83.5 45.9, -82.5 45.3, -82.1 43.6, -82.42 43, -82.52 42.6, -82.93 42.35, -83.05 42.322, -83.11 42.28, "
        "-83.14 42.05, -82.7 41.68, -81.2 42.2, -78.92 42.85, -78.91 42.94, -79.02 43, -79.07 43.08, -79.06 43.27, "
        "-79.2 43.45, -76.8 43.63, -76.4 44.12, -75.8 44.45, -75.3 44.85, -74.8 45, -71.5 45.01, -70.3 45.9, "
        "-69.2 47.45, -68.3 47.35, -67.79 47.07, -67.78 45.7, -67.3 45.17, -66.9 44.8, -67 40, -79.7 30, -79.7 25, "
        "-82 24.2, -97.15 25.95, -97.45 25.86, -97.51 25.9, -97.7 26.03, -98.27 26.1, -99.1 26.43, -99.49 27.45, "
        "-99.52 27.5, -99.53 27.6, -100.3 28.3, -100.51 28.71, -100.92 29.34, -101.4 29.77, -102.4 29.8, -103.2 29, "
        "-104.4 29.56, -105 30.68, -106.2 31.47, -106.38 31.73, -106.45 31.763, -106.49 31.748, -106.53 31.784, "
        "-108.21 31.784, -108.21 31.333, -111.07 31.333, -114.81 32.494, -114.72 32.719, -117.12 32.535, "
        "-120 32.3, -126 40",
        # Alaska, Hawaii, Puerto Rico with the Virgin Islands, and Guam with the Northern Marianas.
        "-141 72, -141 60.3, -137.5 59, -135.4 59.8, -131.8 56.6, -130 56, -130.6 54.7, -134 54.5, -179 50, "
        "-168.9 65, -168 72",
        "-161 18.5, -161 22.5, -154.5 22.5, -154.5 18.5",
        "-67.5 17.6, -67.5 18.6, -64.5 18.6, -64.5 17.6",
        "144.5 13, 144.5 15.5, 146 15.5, 146 13",
    ],
    "the United Kingdom": [
        # From the Channel up the North Sea, round Shetland, along the border in Ireland, and down the Irish Sea.
        "-7 49.7, -2.9 49.1, -1.95 49.1, -2.1 49.9, 0.5 50.4, 1.5 51, 2.2 52.5, 0 61.2, -9 58.5, -6.9 55.2, "
        "-7.25 55.06, -7.39 55.02, -7.47 54.83, -7.55 54.75, -7.9 54.7, -7.75 54.6, -8.17 54.46, -7.86 54.22, "
        "-7.3 54.12, -7.03 54.42, -6.65 54.18, -6.65 54.05, -6.3 54.11, -6.05 54, -5.3 53.3, -5.7 52",
    ],
}


def country_with_mph(lonlat: Floats) -> str | None:
    """The name of the country that has most of these (n, 2) places, if its speeds are in miles an hour."""
    for country, rings in _OUTLINES.items():
        outline = shapely.multipolygons([_polygon(ring) for ring in rings])
        if shapely.contains_xy(outline, *lonlat.T).mean() > 0.5:
            return country
    return None


def _polygon(ring: str) -> shapely.Polygon:
    return shapely.Polygon(np.array([corner.split() for corner in ring.split(",")], float))
