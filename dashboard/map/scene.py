"""What a view puts on the map. static/types.js describes the same shapes for the browser."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby
from operator import itemgetter
from typing import Any, Literal

import numpy as np

from dashboard.display import palette
from dashboard.palette import dashes
from dashboard.wording import LABELS, describe_arc, distance, speed
from engine.clock import DAY_S
from engine.network.network import Network
from engine.paths.driving import Drive
from engine.scenario.scenario import Scenario
from engine.traffic.field import SpeedField

Item = dict[str, Any]

_SMALL_TOWN_NODES = 500
_LEAST_HALF_SPAN_DEGREES = 0.01


@dataclass(frozen=True)
class Clock:
    """The time bar. Whenever `cue` changes, a time outside `keep_s` jumps to `start_s`."""

    span_s: tuple[float, float] = (0, DAY_S)
    start_s: float = 8 * 3600
    keep_s: tuple[float, float] = (0, DAY_S)
    cue: str = ""

    @classmethod
    def of_journey(cls, legs: Sequence[Drive], cue: str) -> "Clock":
        """Back to the start at each cue."""
        start_s, end_s = min(leg.depart_s for leg in legs), max(leg.arrive_s for leg in legs)
        return cls((start_s, max(end_s, start_s + 60)), start_s, (start_s, start_s), cue)

    @classmethod
    def of_rounds(cls, legs: Sequence[Drive]) -> "Clock":
        """It opens half-way, with the vehicles out."""
        if not legs:
            return cls()
        start_s, end_s = cls.of_journey(legs, "").span_s
        return cls((start_s, end_s), (start_s + end_s) / 2, (start_s + 60, end_s), str(start_s))


@dataclass(frozen=True)
class Switch:
    """The names of the two sides that the map flips between, and of both in one picture if that makes sense."""

    before: str
    after: str
    together: str = ""
    before_speeds: SpeedField | Literal["same", "free"] = "same"
    starts_split: bool = False


@dataclass(frozen=True)
class Scene:
    """The `hint` says what a click does. Each `variant` of a view has its own clock and framing."""

    hint: str = ""
    variant: str = ""
    switch: Switch | None = None
    clock: Clock = field(default_factory=Clock)
    markers: Sequence[Item] = ()
    routes: Sequence[Item] = ()
    dots: Sequence[Item] = ()
    # A problem without roads has no map.
    hidden: bool = False
    stale: bool = False
    wrong_arcs: Sequence[int] = ()
    whole_network: bool = False
    # The label of a button on the map, which reports the area in view.
    action: str = ""


def only_in(items: Sequence[Item], *modes: str) -> list[Item]:
    """The switch's modes are before, after and together."""
    return [item | {"modes": modes} for item in items]


def marker(network: Network, node: int, kind: str, label: str, title: str, **extras: Any) -> Item:
    return {"kind": kind, "at": network.node_lonlat[node].tolist(), "label": label, "title": title, **extras}


def closure_markers(scenario: Scenario) -> list[Item]:
    return [
        {
            "kind": "closure",
            "id": f"closure:{index}",
            "arc": closure.arc,
            "label": "",
            "title": f"{describe_arc(scenario.network, closure.arc)}: closed {given.start} to {given.end}",
        }
        for index, (closure, given) in enumerate(
            zip(scenario.closures, scenario.settings.traffic.closures, strict=True)
        )
    ]


def speed_signs(scenario: Scenario, path: Drive) -> list[Item]:
    """A sign in the middle of each stretch on which the advised speed is below the traffic's."""
    signs = []
    for kmh, stretch in groupby(
        zip(path.held_kmh(scenario.conditions), path.arcs.tolist(), strict=True), itemgetter(0)
    ):
        if np.isfinite(kmh):
            arcs = [arc for _, arc in stretch]
            title = f"Keep to {speed(kmh)} for {distance(scenario.network.length_m[arcs].sum())}"
            signs.append({"kind": "sign", "arc": arcs[len(arcs) // 2], "label": speed(kmh).split()[0], "title": title})
    return signs


def route(network: Network, result: str, legs: Sequence[Drive], lane: float, label: str = "") -> Item:
    """`lane` shifts the line to the right, in line widths, so that routes on one street lie side by side."""
    track = np.vstack([leg.track(network) for leg in legs]).round(6)
    return {
        "name": LABELS.get(result, ""),
        "colour": palette().of(result),
        "dash": dashes(result),
        "lane": lane,
        "label": label,
        "track": track.tolist(),
    }


def frame(scenario: Scenario, scene: Scene) -> list[list[float]]:
    """The corners of the view's subject: its routes, markers and dots, else the jams, else the whole network."""
    network = scenario.network
    points = [marker["at"] for marker in scene.markers if "at" in marker]
    points += [point[:2] for route in scene.routes for point in route["track"]]
    points += [point[:2] for dots in scene.dots for point in dots["points"]]
    subject = np.array(points).reshape(-1, 2)
    if len(subject) < 2 and scenario.jams:
        arcs = np.concatenate([jam.rings(network)[0] for jam in scenario.jams])
        # A queue can run far out along a motorway, which is no reason to shrink the rest.
        bulk = np.percentile(network.node_lonlat[network.graph.tail[arcs]], [1, 99], axis=0)
        subject = np.vstack([bulk, network.node_lonlat[network.graph.head[[jam.arc for jam in scenario.jams]]]])
    if scene.whole_network or len(subject) < 2 or network.node_count < _SMALL_TOWN_NODES:
        subject = network.shapes.points
    centre, half = (subject.min(axis=0) + subject.max(axis=0)) / 2, np.ptp(subject, axis=0) / 2
    if network.node_count >= _SMALL_TOWN_NODES:
        half = np.maximum(half, _LEAST_HALF_SPAN_DEGREES)
    return [(centre - half).tolist(), (centre + half).tolist()]
