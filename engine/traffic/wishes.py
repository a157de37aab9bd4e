"""A jam in a user's terms: when it is worst, how slow its road gets, how far back it reaches and how long it lasts.

Each function that grants a wish changes as little of the model's own settings as it can. At stage N, the jam's road
keeps (1 - speed_decrease) ** N of its speed. So to bring it from `usual` down to `wish` takes

    speed_decrease = 1 - (wish / usual) ** (1 / N).
"""

from dataclasses import replace
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.network.network import Network
from engine.traffic.circles import radius_m
from engine.traffic.congestion import Jam
from engine.traffic.field import SpeedField, bin_midpoints_s

_MINUTE_S = 60
# A speed above zero keeps `speed_decrease` below 1, where the scenario sets no lowest speed.
_LEAST_KMH = 0.1
_DECIMALS = 7
# For a jam that has no length yet: it builds for an hour, holds for one and clears in one and a quarter.
_USUAL_PHASES_S = (3600.0, 3600.0, 4500.0)


class Obstacle(Enum):
    """Why a wish was not met.

    Attributes:
        FLOOR: No jam slows a road below the scenario's lowest speed.
        USUAL_SPEED: The road is no faster than this even without the jam.
        CLOSED: The road is closed while the jam is at its worst.
        TOO_BRIEF: The jam covers the middle of no time bin, and so slows nothing.
        OWN_ROAD: A jam slows the whole of the arc that it starts on.
        ROADS_END: No road that leads to the jam begins so far back.
    """

    FLOOR = auto()
    USUAL_SPEED = auto()
    CLOSED = auto()
    TOO_BRIEF = auto()
    OWN_ROAD = auto()
    ROADS_END = auto()


class Granted(NamedTuple):
    """The jam that comes nearest to a wish. If it falls short, `obstacle` says why, and `limit` what it reaches."""

    jam: Jam
    obstacle: Obstacle | None = None
    limit: float = 0.0


def worst_at(jam: Jam, time_s: float) -> Jam:
    """The same jam, moved so that it reaches its worst at a time."""
    return with_phases(jam, time_s - (jam.full_s - jam.onset_s), *phases_s(jam))


def phases_s(jam: Jam) -> tuple[float, float, float]:
    """For how long a jam builds, holds and clears."""
    return jam.full_s - jam.onset_s, jam.offset_s - jam.full_s, jam.clear_s - jam.offset_s


def with_phases(jam: Jam, onset_s: float, builds_s: float, holds_s: float, clears_s: float) -> Jam:
    """A jam with another onset, and other lengths of its three phases."""
    full_s = onset_s + builds_s
    offset_s = full_s + holds_s
    return replace(jam, onset_s=onset_s, full_s=full_s, offset_s=offset_s, clear_s=offset_s + clears_s)


def lasting(jam: Jam, length_s: float) -> Jam:
    """A jam that lasts so long from its onset until it is clear, and is worst at the same time as before.

    Its phases keep their proportions, to the minute.
    """
    old_s = phases_s(jam) if jam.clear_s > jam.onset_s else _USUAL_PHASES_S
    ends_s = np.cumsum(old_s) / sum(old_s) * length_s
    builds_s, holds_s, clears_s = np.diff(np.round(ends_s / _MINUTE_S) * _MINUTE_S, prepend=0).tolist()
    return with_phases(jam, jam.full_s - builds_s, builds_s, holds_s, clears_s)


def _at_its_worst(jam: Jam, speeds: SpeedField) -> tuple[float, Floats]:
    """The highest stage that a jam has in any bin, and its road's speeds in those of these bins when that is open."""
    stages = jam.stage(bin_midpoints_s(speeds.bin_s))
    [kmh] = speeds.over_day(np.array([jam.arc], np.int32))
    is_worst = np.isclose(stages, stages.max())
    return float(stages.max()), kmh[is_worst & (kmh > 0)]


def lowest_kmh(jam: Jam, speeds: SpeedField) -> float:
    """The lowest speed on a jam's own road while the jam is at its worst, or 0 if the road is closed all that time."""
    _, open_kmh = _at_its_worst(jam, speeds)
    return float(open_kmh.min()) if len(open_kmh) else 0.0


def down_to(jam: Jam, kmh: float, other_traffic: SpeedField, min_speed_kmh: float) -> Granted:
    """A jam whose `lowest_kmh` is `kmh`.

    Args:
        jam: The jam to change. Only its `speed_decrease` is.
        kmh: The speed that is wished for.
        other_traffic: The speeds without this jam. It adds only the slowdown that they lack.
        min_speed_kmh: The scenario's lowest speed in a jam.
    """
    stage, open_kmh = _at_its_worst(jam, other_traffic)
    if not stage:
        return Granted(jam, Obstacle.TOO_BRIEF)
    if not len(open_kmh):
        return Granted(jam, Obstacle.CLOSED)
    usual_kmh = float(open_kmh.min())
    floor_kmh = min(usual_kmh, max(min_speed_kmh, _LEAST_KMH))
    reached_kmh = min(max(kmh, floor_kmh), usual_kmh)
    decrease = round(1 - (reached_kmh / usual_kmh) ** (1 / stage), _DECIMALS)
    slowed = replace(jam, speed_decrease=min(decrease, 1 - 10**-_DECIMALS))
    if np.isclose(kmh, reached_kmh):
        return Granted(slowed)
    return Granted(slowed, Obstacle.FLOOR if kmh < reached_kmh else Obstacle.USUAL_SPEED, reached_kmh)


def _metres_behind(jam: Jam, network: Network, within_m: float) -> tuple[Ints, Ints]:
    """The arcs that end within a distance behind the head of a jam, nearest first, and the whole metres to each."""
    return replace(jam, ring_length_m=1.0, expansions=int(within_m) + 1).rings(network)


def reach_m(jam: Jam, network: Network, *, circles: bool = False) -> float:
    """How far back a jam reaches, in metres of road, or the radius of its circle.

    A jam whose rings are counted in arcs gets further where those are long. It is given the reach of the jam in metres
    that slows as many arcs.
    """
    if circles:
        return radius_m(jam, network)
    if jam.ring_length_m:
        return jam.ring_length_m * jam.expansions
    queued, rings = jam.rings(network)
    longest_m = np.zeros(jam.expansions)
    np.maximum.at(longest_m, rings, network.length_m[queued])
    # No arc of the queue begins further back than the longest arcs of all its rings, laid end to end.
    arcs, behind_m = _metres_behind(jam, network, longest_m.sum())
    if len(arcs) > len(queued):
        return float(behind_m[len(queued)])
    return float((behind_m + network.length_m[arcs]).max())


def reaching(jam: Jam, metres: float, network: Network, *, circles: bool = False) -> Granted:
    """A jam whose `reach_m` is `metres`. It keeps its number of rings, and so its lowest speed."""
    sized = replace(jam, ring_length_m=max(1.0, round(metres / jam.expansions, _DECIMALS)))
    own_m = float(network.length_m[jam.arc])
    if circles:
        return Granted(sized)
    if metres < own_m:
        return Granted(sized, Obstacle.OWN_ROAD, own_m)
    arcs, behind_m = _metres_behind(jam, network, metres)
    # The distances are rounded down, by less than a metre.
    furthest_m = float((behind_m + network.length_m[arcs]).max())
    if furthest_m + 1 < metres:
        return Granted(sized, Obstacle.ROADS_END, furthest_m)
    return Granted(sized)
