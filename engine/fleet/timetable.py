"""Distance, time and cost between all sites for each departure slot. The search runs on this table.

A leg's figures depend on when it starts. On roads they are measured for evenly spaced departures, the *slots*, and
interpolated between them. Benchmark files instead give speeds that change in steps, from which times follow exactly.
"""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.compiled import inline_kernel

# How often a guess at a departure is corrected, where a leg's time changes from slot to slot.
_CORRECTIONS = 3


class Zones(NamedTuple):
    """Speeds that change in steps, as in Dabia et al. 2013. A *zone* is a period in which they stay the same.

    Attributes:
        cluster: (from, to) Which row of `speed` each leg follows.
        speed: (clusters, zones) The distance covered in a unit of time.
        ends_s: (zones) When each zone ends. The last one's speeds hold for ever.
    """

    cluster: Ints
    speed: Floats
    ends_s: Floats


NO_ZONES = Zones(np.zeros((0, 0), np.int32), np.zeros((0, 0)), np.zeros(0))


class Timetable(NamedTuple):
    """The figures of every leg. Kinds of vehicle that weigh roads differently have different tables.

    Attributes:
        metres: (tables, slots, from, to) The leg's length.
        seconds: (tables, slots, from, to) Its driving time.
        cost: (tables, slots, from, to) Its cost, in the unit of the objective.
        first_s: The departure of the first slot.
        slot_s: The time from one slot to the next.
        zones: If there are any, only `metres` is read, and a leg costs its time.
    """

    metres: Floats
    seconds: Floats
    cost: Floats
    first_s: float = 0.0
    slot_s: float = 1.0
    zones: Zones = NO_ZONES


@inline_kernel
def _arrival_through_zones(zones: Zones, cluster: int, metres: float, time_s: float) -> float:
    """Drive forwards from a departure, zone by zone, until the metres are used up."""
    last = len(zones.ends_s) - 1
    zone = 0
    while zone < last and time_s >= zones.ends_s[zone]:
        zone += 1
    while zone < last:
        within_zone_m = (zones.ends_s[zone] - time_s) * zones.speed[cluster, zone]
        if within_zone_m >= metres:
            break
        metres -= within_zone_m
        time_s = zones.ends_s[zone]
        zone += 1
    arrive_s: float = time_s + metres / zones.speed[cluster, zone]
    return arrive_s


@inline_kernel
def _departure_through_zones(zones: Zones, cluster: int, metres: float, time_s: float) -> float:
    """Drive backwards from an arrival, zone by zone, until the metres are used up."""
    zone = len(zones.ends_s) - 1
    while zone > 0 and time_s <= zones.ends_s[zone - 1]:
        zone -= 1
    while zone > 0:
        within_zone_m = (time_s - zones.ends_s[zone - 1]) * zones.speed[cluster, zone]
        if within_zone_m >= metres:
            break
        metres -= within_zone_m
        time_s = zones.ends_s[zone - 1]
        zone -= 1
    depart_s: float = time_s - metres / zones.speed[cluster, zone]
    return depart_s


@inline_kernel
def look_up(timetable: Timetable, table: int, start: int, end: int, depart_s: float) -> tuple[float, float, float]:
    """A leg's metres, seconds and cost: interpolated between slots, and constant beyond them."""
    metres, seconds, cost = timetable.metres, timetable.seconds, timetable.cost
    zones = timetable.zones
    if len(zones.ends_s):
        length_m = metres[0, 0, start, end]
        taken_s = _arrival_through_zones(zones, zones.cluster[start, end], length_m, depart_s) - depart_s
        return length_m, taken_s, taken_s

    last_slot = cost.shape[1] - 1
    if last_slot == 0:
        return metres[table, 0, start, end], seconds[table, 0, start, end], cost[table, 0, start, end]

    slots_passed = min(max((depart_s - timetable.first_s) / timetable.slot_s, 0.0), last_slot)
    slot = min(int(slots_passed), last_slot - 1)
    share = slots_passed - slot
    return (
        metres[table, slot, start, end] * (1 - share) + metres[table, slot + 1, start, end] * share,
        seconds[table, slot, start, end] * (1 - share) + seconds[table, slot + 1, start, end] * share,
        cost[table, slot, start, end] * (1 - share) + cost[table, slot + 1, start, end] * share,
    )


@inline_kernel
def departure_for(timetable: Timetable, table: int, start: int, end: int, arrive_s: float) -> float:
    """When to leave in order to arrive at a time. With several slots this is close, and otherwise exact."""
    if arrive_s == np.inf:
        return arrive_s
    zones = timetable.zones
    if len(zones.ends_s):
        return _departure_through_zones(zones, zones.cluster[start, end], timetable.metres[0, 0, start, end], arrive_s)

    corrections = _CORRECTIONS if timetable.cost.shape[1] > 1 else 1
    depart_s = arrive_s
    for _ in range(corrections):
        _metres, seconds, _cost = look_up(timetable, table, start, end, depart_s)
        depart_s = arrive_s - seconds
    return depart_s
