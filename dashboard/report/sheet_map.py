"""One vehicle's round as a still map in SVG. It is black and grey, so that it survives any printer.

Lengths on the paper are in CSS pixels, with y running down. sheets.css gives the strokes and the fonts.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np
import pandas as pd
import shapely

from dashboard.display import units
from dashboard.report.sheet_labels import MARK_RADIUS, Label, Room
from engine.arrays import Floats, Ints
from engine.formats.rounds import Round
from engine.network.backdrop import polygons_of
from engine.network.geometry import offsets_m
from engine.network.network import Network

WIDTH = 700
_MARGIN = 34
# A round that stays within one block is still shown among its neighbours.
_LEAST_METRES_PER_PIXEL = 0.8
# A map is turned from north only if that enlarges it by this factor.
_WORTH_TURNING = 1.35
# Beyond this length of streets for each square pixel, the paper would turn grey, so the slowest are left out.
_MOST_STREET_PER_AREA = 0.3
_MOST_OTHER_NAMES = 30
_ARROW_EVERY = 70
_SHORTEST_WITH_ARROW = 30
_LONGEST_SCALE_BAR = 110
_FINEST_DETAIL = 0.3


@dataclass(frozen=True)
class _Paper:
    """The part of the ground that a map shows.

    Attributes:
        centre_m: Its middle, in metres east and north of the atlas's origin.
        degrees: How far the ground is turned clockwise, which is 0 if north is up.
        metres_per_pixel: Its scale.
        height: In pixels.
    """

    centre_m: Floats
    degrees: int
    metres_per_pixel: float
    height: int

    @classmethod
    def around(cls, points_m: Floats, height: int) -> "_Paper":
        """The closest view of some points. It keeps north up, unless turning shows them much larger."""
        upright = cls._turned(points_m, height, 0)
        turns = [cls._turned(points_m, height, degrees) for degrees in range(-90, 90, 5)]
        closest = min(turns, key=lambda paper: (paper.metres_per_pixel, abs(paper.degrees)))
        return closest if upright.metres_per_pixel > _WORTH_TURNING * closest.metres_per_pixel else upright

    @classmethod
    def _turned(cls, points_m: Floats, height: int, degrees: int) -> "_Paper":
        turned_m = points_m @ _clockwise(degrees)
        low, high = turned_m.min(axis=0), turned_m.max(axis=0)
        room = np.array([WIDTH, height]) - 2 * _MARGIN
        centre_m = (low + high) / 2 @ _clockwise(-degrees)
        return cls(centre_m, degrees, max(_LEAST_METRES_PER_PIXEL, *(high - low) / room), height)

    @property
    def ground(self) -> Any:
        """A shapely circle, in metres, that holds all that it shows."""
        return shapely.Point(self.centre_m).buffer(math.hypot(WIDTH, self.height) / 2 * self.metres_per_pixel)

    def pixels(self, points_m: Floats) -> Floats:
        """Where points of the ground are on the paper."""
        turned_m = (points_m - self.centre_m) @ _clockwise(self.degrees)
        points: Floats = turned_m / self.metres_per_pixel * (1, -1) + (WIDTH / 2, self.height / 2)
        return points

    def drawn(self, shapes_m: Any) -> Any:
        """Shapely shapes in metres, as shapes in pixels that end at the paper's edge."""
        shapes = shapely.transform(shapes_m, self.pixels)
        return shapely.simplify(shapely.clip_by_rect(shapes, -2, -2, WIDTH + 2, self.height + 2), _FINEST_DETAIL)


class Atlas:
    """A network laid flat once, from which the map of each round is cut."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._origin = network.node_lonlat[0]
        self._arcs = _one_arc_a_street(network)
        self._lines_m = shapely.transform(network.shapes.take(self._arcs).to_shapely(), self._metres)
        self._index = shapely.STRtree(self._lines_m)
        self._water_m = [
            shapely.transform(area.shape, self._metres) for area in network.backdrop if area.kind == "water"
        ]

    def svg(self, one: Round, height: int) -> str:
        """Return the map of a round, `WIDTH` by `height` pixels."""
        route = one.route
        legs_m = [self._metres(leg.line(self._network)) for leg in route.legs]
        paper = _Paper.around(np.vstack(legs_m), height)
        # The last point is repeated, because a leg that goes nowhere has only one, and a line needs two.
        legs = [shapely.LineString(paper.pixels(np.vstack([leg, leg[-1]]))) for leg in legs_m]
        spots = [route.kind.depot_spot, *(stop.spot for stop in route.stops)]
        places = paper.pixels(self._metres(np.array([spot.lonlat for spot in spots])))
        streets = self._streets_on(paper)

        room = Room(WIDTH, height, legs, places)
        room.take(shapely.box(0, height - 44, _LONGEST_SCALE_BAR + 60, height))
        marks = [room.place_mark(place) for place in places]
        arrows = [arrow for leg in legs for arrow in _arrows(leg, room)]
        labels = self._street_names(one, streets, room)

        layers = [
            _path("water", shapely.get_rings(polygons_of(paper.drawn(np.array(self._water_m, object))))),
            _path("street", streets["line"]),
            _path("casing", legs),
            _path("way-back", legs[len(one.calls) :]),
            _path("way-out", legs[: len(one.calls)]),
            *arrows,
            *map(_label, labels),
            *map(_leader, places, marks),
            *(_mark(number, mark) for number, mark in enumerate(marks)),
            _scale_and_north(paper),
        ]
        name = escape(f"Map of the route of {route.vehicle}")
        return f'<svg viewBox="0 0 {WIDTH} {height}" role="img" aria-label="{name}">{"".join(layers)}</svg>'

    def _metres(self, lonlat: Floats) -> Floats:
        return offsets_m(lonlat, *self._origin)

    def _streets_on(self, paper: _Paper) -> pd.DataFrame:
        """Return the `name`, the `line` and the `length` in pixels of each street to draw, the fastest first."""
        found = np.sort(self._index.query(paper.ground))
        arcs = self._arcs[found]
        lines = paper.drawn(self._lines_m[found])
        columns = {"line": lines, "length": shapely.length(lines), "kmh": self._network.free_flow_kmh[arcs]}
        streets = pd.DataFrame({"name": np.asarray(self._network.name[arcs]), **columns})
        streets = streets.sort_values("kmh", ascending=False, kind="stable")
        # Streets of one speed stay or go together, or the map would have holes.
        length_before = (streets["length"].cumsum() - streets["length"]).groupby(streets["kmh"]).transform("min")
        return streets[length_before < _MOST_STREET_PER_AREA * WIDTH * paper.height]

    def _street_names(self, one: Round, streets: pd.DataFrame, room: Room) -> list[Label]:
        """Name the streets that are driven, and then the longest of the others, wherever there is room."""
        driven_m = defaultdict[str, float](float)
        for leg in one.route.legs:
            for name, metres in zip(self._network.name[leg.arcs], leg.metres_on_arcs(self._network), strict=True):
                driven_m[name] += metres
        named = streets[streets["name"] != ""].groupby("name")
        lengths = named["length"].sum().sort_values(ascending=False)
        driven = sorted(lengths.index.intersection(list(driven_m)), key=lambda name: -driven_m[name])
        others = lengths.index.difference(driven, sort=False)[:_MOST_OTHER_NAMES]

        labels = []
        for name in (*driven, *others):
            pieces = shapely.get_parts(named.get_group(name)["line"].to_numpy())
            street = shapely.line_merge(shapely.multilinestrings(pieces))
            labels.append(room.place_name(name, street, is_driven=name in driven_m))
        return [label for label in labels if label]


def _clockwise(degrees: float) -> Floats:
    """Return the matrix that turns rows of east and north."""
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    return np.array([[cos, -sin], [sin, cos]])


def _one_arc_a_street(network: Network) -> Ints:
    """Return the arcs without the second direction of each two-way street."""
    ends = np.sort([network.graph.tail, network.graph.head], axis=0)
    is_repeat = pd.DataFrame({"low": ends[0], "high": ends[1], "metres": network.length_m.round()}).duplicated()
    return np.flatnonzero(~is_repeat).astype(np.int32)


def _path(style: str, lines: Iterable[Any]) -> str:
    """Return some shapely lines as one SVG path."""
    strokes = []
    for line in shapely.get_parts(np.array(list(lines), object)):
        points = " ".join(f"{x:.1f},{y:.1f}" for x, y in shapely.get_coordinates(line).tolist())
        if points:
            strokes.append(f"M{points}")
    return f'<path class="{style}" d="{"".join(strokes)}"/>'


def _arrows(leg: Any, room: Room) -> list[str]:
    """Return arrowheads along a leg, which show the way that it is driven."""
    if leg.length < _SHORTEST_WITH_ARROW:
        return []
    count = math.ceil(leg.length / _ARROW_EVERY)
    arrows = []
    for along in (np.arange(count) + 0.5) * leg.length / count:
        behind, here, ahead = shapely.get_coordinates(leg.interpolate([along - 2, along, along + 2]))
        if room.place_arrow(here):
            right, down = ahead - behind
            x, y = here
            turned = _moved(x, y, math.degrees(math.atan2(down, right)))
            arrows.append(f'<path class="arrow" d="M6,0 -5,4.5 -2.5,0 -5,-4.5Z" {turned}/>')
    return arrows


def _moved(x: float, y: float, degrees: float = 0) -> str:
    return f'transform="translate({x:.1f} {y:.1f}) rotate({degrees:.0f})"'


def _label(label: Label) -> str:
    style = "name driven" if label.is_by_the_route else "name"
    return f'<text class="{style}" {_moved(label.x, label.y, label.degrees)}>{escape(label.text)}</text>'


def _leader(place: Floats, mark: Floats) -> str:
    """Return a dot where the vehicle stops, with a line to the mark that stands beside it."""
    x, y = place
    return _path("leader", [shapely.LineString([place, mark])]) + f'<circle class="kerb" r="3" {_moved(x, y)}/>'


def _mark(number: int, centre: Floats) -> str:
    """Return a stop's number in a circle. Number 0 is the depot, which is a D in a square."""
    if number:
        size = ' class="three-digits"' if number > 99 else ""
        content = f'<circle r="{MARK_RADIUS}"/><text{size}>{number}</text>'
    else:
        side = 2 * MARK_RADIUS
        content = f'<rect x="-{MARK_RADIUS}" y="-{MARK_RADIUS}" width="{side}" height="{side}"/><text>D</text>'
    x, y = centre
    return f'<g class="mark {"stop" if number else "depot"}" {_moved(x, y)}>{content}</g>'


def _scale_and_north(paper: _Paper) -> str:
    """Return a bar of a round length, such as 200 m or 5 km, and an arrow to the north."""
    unit = units()
    longest_m = _LONGEST_SCALE_BAR * paper.metres_per_pixel
    symbol, unit_m = (unit.long, unit.long_m) if longest_m >= unit.long_m else (unit.short, unit.short_m)
    power = 10 ** math.floor(math.log10(longest_m / unit_m))
    amount = max(step * power for step in (1, 2, 5) if step * power * unit_m <= longest_m)
    length = amount * unit_m / paper.metres_per_pixel
    north = f'<g {_moved(0, 0, paper.degrees)}><path d="M0,13V-3M-3,1 0,-3 3,1"/><text y="-10">N</text></g>'
    bar = f'<path d="M26,4v4h{length:.1f}v-4"/><text x="{26 + length / 2:.1f}">{amount:,} {symbol}</text>'
    ground = f'<rect x="-20" y="-20" width="{length + 54:.0f}" height="40"/>'
    return f'<g class="scale" {_moved(22, paper.height - 22)}>{ground}{north}{bar}</g>'
