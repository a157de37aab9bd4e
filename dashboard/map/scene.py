"""What a view puts on the map. static/types.js describes the same shapes for the browser."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any, Literal
from weakref import WeakKeyDictionary

import numpy as np

from dashboard.display import palette
from dashboard.map.closed_street import ClosedStreet
from dashboard.palette import dashes
from dashboard.wording import LABELS, distance, speed
from engine.arrays import Floats
from engine.clock import DAY_S
from engine.network.network import Network
from engine.paths.driving import Drive
from engine.scenario.scenario import Scenario
from engine.traffic.field import SpeedField

# A marker, a route or a set of dots, as the browser gets it.
Item = dict[str, Any]
LonLat = Sequence[float] | Floats

# A network with fewer nodes is always framed whole.
_SMALL_TOWN_NODES = 500
_LEAST_HALF_SPAN_DEGREES = 0.01
# The columns that every point of a track or of a set of dots starts with.
_LON_LAT = slice(0, 2)
_MINUTE_S = 60

# Tracks are most of the work of a fleet's scene, which is made on every run. Each is kept for as long as its drive.
_TRACKS: WeakKeyDictionary[Drive, Floats] = WeakKeyDictionary()


@dataclass(frozen=True)
class Clock:
    """The time bar.

    Attributes:
        span_s: The first and the last time on the bar.
        start_s: The time that is shown at first.
        keep_s: When `cue` changes, a time within this range is kept, and any other jumps to `start_s`.
        cue: Any text that changes when the subject does.
    """

    span_s: tuple[float, float] = (0, DAY_S)
    start_s: float = 8 * 3600
    keep_s: tuple[float, float] = (0, DAY_S)
    cue: str = ""

    @classmethod
    def of_journey(cls, legs: Sequence[Drive], cue: str) -> "Clock":
        """Return a clock that spans the legs, and goes back to their start at each new cue."""
        start_s = min(leg.depart_s for leg in legs)
        last_arrival_s = max(leg.arrive_s for leg in legs)
        end_s = max(last_arrival_s, start_s + _MINUTE_S)
        return cls(span_s=(start_s, end_s), start_s=start_s, keep_s=(start_s, start_s), cue=cue)

    @classmethod
    def of_rounds(cls, legs: Sequence[Drive]) -> "Clock":
        """Return a clock that spans a fleet's legs, and opens half-way, with the vehicles out."""
        if not legs:
            return cls()
        start_s, end_s = cls.of_journey(legs, "").span_s
        half_way_s = (start_s + end_s) / 2
        return cls(span_s=(start_s, end_s), start_s=half_way_s, keep_s=(start_s + _MINUTE_S, end_s), cue=str(start_s))


@dataclass(frozen=True)
class Switch:
    """The buttons that flip the map between two sides.

    Attributes:
        before: The name of the first side.
        after: The name of the second side.
        together: The name of both in one picture, if that makes sense.
        before_speeds: The first side's traffic: its own speeds, the "same" as the second's, or "free" flow.
        starts_split: Whether the map opens with the two side by side.
        between: The name of a third side, whose button stands between those of the other two.
        start: The mode that the map opens in, if not the usual one.
        cue: When this text changes, the switch goes back to its start, and the scene's `vehicle` stands out.
    """

    before: str
    after: str
    together: str = ""
    before_speeds: SpeedField | Literal["same", "free"] = "same"
    starts_split: bool = False
    between: str = ""
    start: str = ""
    cue: str = ""


@dataclass(frozen=True)
class Scene:
    """All that a view puts on the roads.

    Attributes:
        hint: What a click does. Without a hint, clicks do nothing.
        variant: Each variant of a view has its own clock and framing.
        switch: The two sides to flip between, if there are two.
        clock: The time bar.
        markers: Jams, closures, stops and other places.
        routes: Lines, each with a vehicle that drives along it.
        dots: Sets of dots or ripples.
        hidden: Whether there is no map, as for a problem without roads.
        stale: Whether the routes are out of date, and so are faded.
        wrong_arcs: Arcs that a circle slows, though no queue reaches them.
        rings: Arcs of a jam's queue, each with the number of its ring, to write on the roads.
        whole_network: Whether to frame the network instead of the subject.
        action: The label of a button on the map, which reports the area in view.
        vehicle: The name of the fleet's vehicle that stands out, while the others are dimmed.
    """

    hint: str = ""
    variant: str = ""
    switch: Switch | None = None
    clock: Clock = field(default_factory=Clock)
    markers: Sequence[Item] = ()
    routes: Sequence[Item] = ()
    dots: Sequence[Item] = ()
    hidden: bool = False
    stale: bool = False
    wrong_arcs: Sequence[int] = ()
    rings: Sequence[tuple[int, int]] = ()
    whole_network: bool = False
    action: str = ""
    vehicle: str = ""


def only_in(items: Sequence[Item], *modes: str) -> list[Item]:
    """Return copies that show only in these modes of the switch, such as "before", "after" and "together"."""
    return [item | {"modes": modes} for item in items]


def marker_at(
    at: LonLat,
    kind: str,
    label: str,
    title: str,
    *,
    served_at: LonLat | None = None,
    long_link: bool = False,
    **extras: Any,
) -> Item:
    """Return a marker at any place.

    Args:
        at: The place's longitude and latitude.
        kind: How it is drawn, such as "end", "stop" or "depot".
        label: What is written on it.
        title: What is shown on hover.
        served_at: The point of a street at which the place is served. A dotted link joins the two.
        long_link: Whether that link is drawn as a warning.
        extras: Further fields of the `Marker` of static/types.js.
    """
    item = {"kind": kind, "at": [float(degrees) for degrees in at], "label": label, "title": title, **extras}
    if served_at is not None:
        item["link"] = {"to": [float(degrees) for degrees in served_at], "long": bool(long_link)}
    return item


def closure_markers(scenario: Scenario) -> list[Item]:
    """Return a marker in the middle of each closure, with all the arcs that it closes."""
    streets = [ClosedStreet(scenario.network, given) for given in scenario.settings.traffic.closures]
    return [
        {
            "kind": "closure",
            "id": f"closure:{index}",
            "arc": street.middle_arc,
            "arcs": street.arcs,
            "bothWays": street.is_closed_both_ways,
            "label": "",
            "title": f"{street.name}: closed {street.hours}",
        }
        for index, street in enumerate(streets)
    ]


def speed_signs(scenario: Scenario, path: Drive, held_kmh: Sequence[float]) -> list[Item]:
    """Return a sign in the middle of each stretch on which the advised speed is below the traffic's."""
    driven_m = path.metres_on_arcs(scenario.network)
    signs = []
    for kmh, steps in groupby(range(len(path.arcs)), key=lambda step: held_kmh[step]):
        if not np.isfinite(kmh):
            continue
        stretch = list(steps)
        arcs = path.arcs[stretch].tolist()
        number, _ = speed(kmh).split()
        title = f"Keep to {speed(kmh)} for {distance(driven_m[stretch].sum())}"
        signs.append({"kind": "sign", "arc": arcs[len(arcs) // 2], "label": number, "title": title})
    return signs


def route(network: Network, result: str, legs: Sequence[Drive], lane: float, label: str = "") -> Item:
    """Return a line on the map, with the times at which its vehicle passes.

    Args:
        network: The roads that the legs run on.
        result: The name that sets its colour, dashes and legend, such as "greenest".
        legs: The drives, in order.
        lane: How far the line lies to the right, in line widths, so that routes on one street lie side by side.
        label: What is written on the vehicle.
    """
    track = np.vstack([_track_of(leg, network) for leg in legs])
    return {
        "name": LABELS.get(result, ""),
        "colour": palette().of(result),
        "dash": dashes(result),
        "lane": lane,
        "label": label,
        "track": track.tolist(),
    }


def _track_of(leg: Drive, network: Network) -> Floats:
    if leg not in _TRACKS:
        _TRACKS[leg] = leg.track(network).round(6)
    return _TRACKS[leg]


def frame(scenario: Scenario, scene: Scene) -> list[list[float]]:
    """Return the south-west and north-east corners of a view's subject.

    The subject is its numbered rings, else the chosen vehicle's route, else its routes, markers and dots, else the
    jams, else the whole network.
    """
    network = scenario.network
    is_small_town = network.node_count < _SMALL_TOWN_NODES
    subject = _points_of_items(_chosen_part(scene))
    if scene.rings:
        subject = network.node_lonlat[network.graph.tail[[arc for arc, _ in scene.rings]]]
    if len(subject) < 2 and scenario.jams:
        subject = _points_of_jams(scenario)
    if scene.whole_network or len(subject) < 2 or is_small_town:
        subject = network.shapes.points
    centre = (subject.min(axis=0) + subject.max(axis=0)) / 2
    half_span = np.ptp(subject, axis=0) / 2
    if not is_small_town:
        half_span = np.maximum(half_span, _LEAST_HALF_SPAN_DEGREES)
    return [(centre - half_span).tolist(), (centre + half_span).tolist()]


def _chosen_part(scene: Scene) -> Scene:
    """Return a scene with only the chosen vehicle's routes on the side that is shown, or all of it if it has none."""
    if not scene.vehicle or not scene.switch:
        return scene
    modes = {"before", "after"} if scene.switch.start == "split" else {scene.switch.start}
    own = [route for route in scene.routes if route["vehicle"] == scene.vehicle and modes & set(route["modes"])]
    return Scene(routes=own) if own else scene


def _points_of_items(scene: Scene) -> Floats:
    points = [marker["at"] for marker in scene.markers if "at" in marker]
    points += [marker["link"]["to"] for marker in scene.markers if "link" in marker]
    points += [point[_LON_LAT] for route in scene.routes for point in route["track"]]
    points += [point[_LON_LAT] for dots in scene.dots for point in dots["points"]]
    return np.array(points).reshape(-1, 2)


def _points_of_jams(scenario: Scenario) -> Floats:
    """Return the place of each jam, and the corners of the bulk of their queues."""
    network = scenario.network
    queues = []
    for jam in scenario.jams:
        arcs, _ = jam.rings(network)
        queues.append(arcs)
    queued = network.node_lonlat[network.graph.tail[np.concatenate(queues)]]
    # A queue can run far out along a motorway, which is no reason to shrink the rest.
    bulk = np.percentile(queued, [1, 99], axis=0)
    jammed = network.node_lonlat[network.graph.head[[jam.arc for jam in scenario.jams]]]
    return np.vstack([bulk, jammed])
