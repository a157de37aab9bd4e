"""Colours, each with one meaning on the map, in the cards and in the charts.

Results use Okabe and Ito's colour-blind safe hues, and differ in their dashes too. Slowdown stands out more
steadily from the ground, so it reads without hue. The vehicles' colours differ in lightness as well as in hue, and so
stay apart for an eye that lacks any one of its three kinds of cone.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class _Line:
    """How a result is drawn: the name of a colour in the palette, and Plotly's name for its dashes."""

    colour: str
    style: str


_RESULT_LINES = {
    "shortest": _Line("plain", "dash"),
    "fastest": _Line("blue", "dot"),
    "greenest": _Line("green", "solid"),
    "within": _Line("violet", "dash"),
    "advised": _Line("violet", "dash"),
    "reactive": _Line("plain", "dash"),
    "foreseeing": _Line("blue", "solid"),
    "fixed": _Line("plain", "dash"),
    "rerouted": _Line("blue", "dot"),
    "time_dependent": _Line("green", "solid"),
    "first": _Line("green", "solid"),
    "second": _Line("plain", "dash"),
    "third": _Line("blue", "dot"),
    "fourth": _Line("violet", "dashdot"),
    "fifth": _Line("alert", "longdash"),
    "sixth": _Line("caution", "longdashdot"),
}
# Lines for things that have none of their own, such as pinned scenarios and methods.
SERIES = ("first", "second", "third", "fourth", "fifth", "sixth")
# A dash and a gap, in line widths.
_DASHES = {"solid": (), "dash": (3, 1), "dot": (1, 1), "dashdot": (2, 2), "longdash": (6, 1), "longdashdot": (5, 3)}
# Black and white have the same contrast with a colour of this luminance.
_EVEN_LUMINANCE = 0.179


@dataclass(frozen=True)
class Palette:
    """One theme's colours, as CSS writes them.

    Attributes:
        ink: Text and markers.
        muted: Text of less weight.
        paper: The page's background.
        ground: The map's background.
        line: Borders and grid lines.
        accent: Controls and gains.
        accent_tint: A background for text in `accent`.
        alert: Errors, losses and lateness.
        alert_tint: A background for text in `alert`.
        caution: Warnings.
        caution_tint: A background for text in `caution`.
        wrong: Roads that a circle slows wrongly, and in a comparison those that are faster.
        plain: The line of a baseline, such as the shortest route.
        blue: The line of the fastest route, among others.
        green: The line of the greenest route, among others.
        violet: The line of a compromise, among others.
        main_road: A grey for driving and roads in charts, stronger than the map needs.
        water: Seas, rivers and lakes.
        water_ink: Their names.
        park: Parks and woods.
        park_ink: Their names.
        tile_filter: The CSS filter that tones the background map down.
        streets: Roads that flow freely, from minor to main.
        slowdown: Slowed roads, by their band of speed lost, from least to most.
        vehicles: The colours that a fleet's vehicles take in turn.
    """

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
    main_road: str
    water: str
    water_ink: str
    park: str
    park_ink: str
    tile_filter: str
    streets: tuple[str, str, str]
    slowdown: tuple[str, str, str, str, str]
    vehicles: tuple[str, ...]

    @property
    def congestion(self) -> str:
        """The colour for congestion of no particular band."""
        return self.slowdown[1]

    def of(self, result: str) -> str:
        """Return the colour of a result, such as "greenest", or of one of SERIES."""
        return str(getattr(self, _RESULT_LINES[result].colour))

    def css(self) -> str:
        """Return a CSS rule that makes a variable of each single colour, such as `--gl-accent-tint`."""
        variables = [
            f"--gl-{name.replace('_', '-')}: {value};" for name, value in vars(self).items() if isinstance(value, str)
        ]
        return ":root {" + "".join(variables) + "}"


def text_on(colour: str) -> str:
    """Return black or white, whichever has the greater contrast with a colour such as "#1f55e6"."""
    channels = [byte / 255 for byte in bytes.fromhex(colour.removeprefix("#"))]
    # This is the relative luminance of WCAG 2: sRGB's gamma is undone, and the channels are weighed as the eye does.
    red, green, blue = (part / 12.92 if part <= 0.04045 else ((part + 0.055) / 1.055) ** 2.4 for part in channels)
    luminance = 0.2126 * red + 0.7152 * green + 0.0722 * blue
    return "#000000" if luminance > _EVEN_LUMINANCE else "#ffffff"


def line_style(result: str) -> str:
    """Return Plotly's name for the dashes of a result's line."""
    return _RESULT_LINES[result].style


def dashes(result: str) -> tuple[int, ...]:
    """Return the lengths of a dash and a gap in a result's line, in line widths. A solid line has neither."""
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
    main_road="#98a3a6",
    water="#dbe9f1",
    water_ink="#446a84",
    park="#deecda",
    park_ink="#456e48",
    tile_filter="saturate(0.45)",
    streets=("#d2d8d8", "#bfc7c8", "#abb5b7"),
    slowdown=("#f7cd5c", "#f59e3d", "#e8602e", "#bd2140", "#6b0f47"),
    vehicles=("#0b3080", "#02a559", "#e452d4", "#954203", "#8a14dc", "#1c6c7a"),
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
    main_road="#5f6f75",
    water="#11222e",
    water_ink="#7aa0ba",
    park="#14261c",
    park_ink="#83ad8b",
    tile_filter="invert(1) hue-rotate(180deg) saturate(0.45)",
    streets=("#2e393e", "#3d4a4f", "#4f5e64"),
    slowdown=("#7d6c2e", "#b9822a", "#f47a38", "#ff8fa3", "#ffdcf6"),
    vehicles=("#4f6de6", "#03b57b", "#df88e0", "#f2d15e", "#9c5a98", "#95e4f1"),
)
