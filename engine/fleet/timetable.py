"""Distance, time and cost between all sites for each departure slot. The search runs on this table."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats, Ints
from engine.compiled import inline_kernel


class Zones(NamedTuple):
    """Exact stepwise speeds, as in Dabia et al. 2013: leg (i, j) goes at speed[cluster[i, j], z] until ends_s[z]."""

    cluster: Ints
    speed: Floats
    ends_s: Floats


NO_ZONES = Zones(np.zeros((0, 0), np.int32), np.zeros((0, 0)), np.zeros(0))


class Timetable(NamedTuple):
    """Each array is (table, slot, from, to), for leaving at first_s + slot x slot_s. Vehicles that weigh roads
    differently have different tables. With `zones`, only the metres count, and a leg costs its time."""

    metres: Floats
    seconds: Floats
    cost: Floats
    first_s: float = 0.0
    slot_s: float = 1.0
    zones: Zones = NO_ZONES


@inline_kernel
def _through_zones(zones: Zones, cluster: int, metres: float, time_s: float) -> float:
    zone, last = 0, len(zones.ends_s) - 1
    while zone < last and time_s >= zones.ends_s[zone]:
        zone += 1
    while zone < last and (zones.ends_s[zone] - time_s) * zones.speed[cluster, zone] < metres:
        metres -= (zones.ends_s[zone] - time_s) * zones.speed[cluster, zone]
        time_s, zone = zones.ends_s[zone], zone + 1
    arrive_s: float = time_s + metres / zones.speed[cluster, zone]
    return arrive_s


@inline_kernel
def look_up(timetable: Timetable, table: int, start: int, end: int, depart_s: float) -> tuple[float, float, float]:
    """Metres, seconds and cost: interpolated between slots, and constant beyond them."""
    metres, seconds, cost, last = timetable.metres, timetable.seconds, timetable.cost, timetable.cost.shape[1] - 1
    if len(timetable.zones.ends_s):
        length = metres[0, 0, start, end]
        taken_s = _through_zones(timetable.zones, timetable.zones.cluster[start, end], length, depart_s) - depart_s
        return length, taken_s, taken_s
    if last == 0:
        return metres[table, 0, start, end], seconds[table, 0, start, end], cost[table, 0, start, end]
    position = min(max((depart_s - timetable.first_s) / timetable.slot_s, 0.0), last)
    slot = min(int(position), last - 1)
    share = position - slot
    return (
        metres[table, slot, start, end] * (1 - share) + metres[table, slot + 1, start, end] * share,
        seconds[table, slot, start, end] * (1 - share) + seconds[table, slot + 1, start, end] * share,
        cost[table, slot, start, end] * (1 - share) + cost[table, slot + 1, start, end] * share,
    )


@inline_kernel
def departure_for(timetable: Timetable, table: int, start: int, end: int, arrive_s: float) -> float:
    """When to leave in order to arrive at a time. Between slots this is close, and otherwise exact."""
    zones = timetable.zones
    if arrive_s == np.inf:
        return arrive_s
    if len(zones.ends_s):
        metres, cluster, zone = timetable.metres[0, 0, start, end], zones.cluster[start, end], len(zones.ends_s) - 1
        while zone and arrive_s <= zones.ends_s[zone - 1]:
            zone -= 1
        while zone and (arrive_s - zones.ends_s[zone - 1]) * zones.speed[cluster, zone] < metres:
            metres -= (arrive_s - zones.ends_s[zone - 1]) * zones.speed[cluster, zone]
            arrive_s, zone = zones.ends_s[zone - 1], zone - 1
        exact_s: float = arrive_s - metres / zones.speed[cluster, zone]
        return exact_s
    depart_s = arrive_s
    for _ in range(1 if timetable.cost.shape[1] == 1 else 3):
        depart_s = arrive_s - look_up(timetable, table, start, end, depart_s)[1]
    return depart_s
