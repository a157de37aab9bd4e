"""Colours, each with one meaning on the map, in the cards and in the charts.

Results use Okabe and Ito's colour-blind safe hues. Slowdown darkens steadily, so it reads without hue.
"""

INK = "#1c2529"
MUTED = "#5d6b70"
GRID = "#e8ecea"
RESULTS = {
    "shortest": "#39424e",
    "fastest": "#1b7fd4",
    "greenest": "#00a070",
    "within": "#8e5bd9",
    "advised": "#8e5bd9",
    "reactive": "#39424e",
    "foreseeing": "#1b7fd4",
    "fixed": "#39424e",
    "rerouted": "#1b7fd4",
    "time_dependent": "#00a070",
}
SLOWDOWN = ("#f7cd5c", "#f59e3d", "#e8602e", "#bd2140", "#6b0f47")
