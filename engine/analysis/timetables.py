"""Timetables that were measured lately, kept so that a change of vehicles or demands need not measure them again."""

import threading
from collections import OrderedDict
from collections.abc import Hashable

from engine.fleet.deliveries import Deliveries
from engine.fleet.road_problem import Slots
from engine.scenario.scenario import Scenario

_KEPT_TIMETABLES = 8
_KEPT_BYTES = 4e8
_timetables: OrderedDict[Hashable, Slots] = OrderedDict()
_lock = threading.Lock()


def known_slots(scenario: Scenario, deliveries: Deliveries) -> Slots:
    """What was measured before for the same roads, traffic and sites. The planner adds to it."""
    sites = (*deliveries.depots, *(stop.node for stop in deliveries.stops))
    key = (scenario.conditions_fingerprint, tuple(deliveries.roads.nodes), sites)
    with _lock:
        slots = _timetables.pop(key, {})
        while len(_timetables) >= _KEPT_TIMETABLES or sum(map(_bytes, _timetables.values())) > _KEPT_BYTES:
            _timetables.popitem(last=False)
        _timetables[key] = slots if _bytes(slots) <= _KEPT_BYTES else {}
        return _timetables[key]


def _bytes(slots: Slots) -> int:
    # Another thread may be adding a slot, so the values are copied first.
    return sum(slot.nbytes for slot in list(slots.values()))
