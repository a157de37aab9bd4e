"""Colours, each with one meaning on the map, in the cards and in the charts.

Results use Okabe and Ito's colour-blind safe hues, and differ in their dashes too. Slowdown stands out more
steadily from the ground, so it reads without hue.
"""

from dataclasses import dataclass

# Each result's colour, and its line.
_RESULTS = {
    "shortest": ("plain", "dash"),
    "fastest": ("blue", "dot"),
    "greenest": ("green", "solid"),
    "within": ("violet", "dash"),
    "advised": ("violet", "dash"),
    "reactive": ("plain", "dash"),
    "foreseeing": ("blue", "solid"),
    "fixed": ("plain", "dash"),
    "rerouted": ("blue", "dot"),
    "time_dependent": ("green", "solid"),
    "first": ("green", "solid"),
    "second": ("plain", "dash"),
    "third": ("blue", "dot"),
    "fourth": ("violet", "dashdot"),
    "fifth": ("alert", "longdash"),
    "sixth": ("caution", "longdashdot"),
}
# Lines for things that have none of their own, such as pinned scenarios and methods.
SERIES = ("first", "second", "third", "fourth", "fifth", "sixth")
# A dash and a gap, in line widths.
_DASHES = {"solid": (), "dash": (3, 1), "dot": (1, 1), "dashdot": (2, 2), "longdash": (6, 1), "longdashdot": (5, 3)}


@dataclass(frozen=True)
class Palette:
    ink: str
    muted: str
    paper: str
    ground: str
    line: str
    accent: str
    accent_tint: str
    alert: str
    alert_tint: str
    caution: str
    caution_tint: str
    wrong: str
    plain: str
    blue: str
    green: str
    violet: str
    tile_filter: str
    streets: tuple[str, str, str]
    slowdown: tuple[str, str, str, str, str]

    def of(self, result: str) -> str:
        return str(getattr(self, _RESULTS[result][0]))

    def css(self) -> str:
        plain = {name: value for name, value in vars(self).items() if isinstance(value, str)}
        return f":root {{{''.join(f'--gl-{name}: {value};'.replace('_', '-') for name, value in plain.items())}}}"


def line_style(result: str) -> str:
    """Plotly's name for it."""
    return _RESULTS[result][1]


def dashes(result: str) -> tuple[int, ...]:
    return _DASHES[line_style(result)]


LIGHT = Palette(
    ink="#1c2529",
    muted="#526065",
    paper="#ffffff",
    ground="#f8faf9",
    line="#dce2e0",
    accent="#007556",
    accent_tint="#dff4ec",
    alert="#bd2140",
    alert_tint="#fdeeeb",
    caution="#6d4a00",
    caution_tint="#fdf0cf",
    wrong="#3f9fdc",
    plain="#39424e",
    blue="#1b7fd4",
    green="#00a070",
    violet="#8e5bd9",
    tile_filter="saturate(0.45)",
    streets=("#ccd3d3", "#b4bdbe", "#98a3a6"),
    slowdown=("#f7cd5c", "#f59e3d", "#e8602e", "#bd2140", "#6b0f47"),
)
DARK = Palette(
    ink="#eef3f1",
    muted="#a9b6b8",
    paper="#12181b",
    ground="#0c1113",
    line="#313c40",
    accent="#35c99a",
    accent_tint="#12372c",
    alert="#ff8095",
    alert_tint="#40191f",
    caution="#f6d488",
    caution_tint="#3a2f12",
    wrong="#56b4e9",
    plain="#bcc6d1",
    blue="#55aaf5",
    green="#1fd39b",
    violet="#bb97f7",
    tile_filter="invert(1) hue-rotate(180deg) saturate(0.45)",
    streets=("#333f44", "#465459", "#5f6f75"),
    slowdown=("#7d6c2e", "#b9822a", "#f47a38", "#ff8fa3", "#ffdcf6"),
)
