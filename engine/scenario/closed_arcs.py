"""Which arcs a closure's settings cover."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

from engine.errors import InputError
from engine.network.network import Network
from engine.network.stretches import other_side, way_on, whole_street
from engine.scenario.traffic_settings import ClosureSettings

_EXTENTS_REMEMBERED = 1_000


class _Extent(NamedTuple):
    """All that decides which arcs are closed."""

    arc: int
    as_far_as: str | None
    whole_street: bool
    both_ways: bool


# Each edit makes a new scenario, which would otherwise search the network again for each of its closures.
_KNOWN: WeakKeyDictionary[Network, dict[_Extent, tuple[int, ...]]] = WeakKeyDictionary()


def closed_arcs(network: Network, closure: ClosureSettings) -> tuple[int, ...]:
    """The arcs that a closure covers, each once. The one that it names comes first.

    Raises:
        InputError: If the network lacks that arc, its street has no name to go by, or no way leads to `as_far_as`.
    """
    arc = network.find_arc(closure.from_, closure.to, closure.key)
    extent = _Extent(arc, closure.as_far_as, closure.whole_street, closure.both_ways)
    known = _KNOWN.setdefault(network, {})
    arcs = known.get(extent)
    if arcs is None:
        arcs = tuple(dict.fromkeys([arc, *_covered(network, extent)]))
        if len(known) >= _EXTENTS_REMEMBERED:
            known.clear()
        known[extent] = arcs
    return arcs


def directions(network: Network, closure: ClosureSettings) -> tuple[list[int], list[int]]:
    """The arcs of a closure's extent that run its own way, and the oncoming ones, whether or not it closes those."""
    ahead = closed_arcs(network, closure.model_copy(update={"both_ways": False}))
    both = closed_arcs(network, closure.model_copy(update={"both_ways": True}))
    return list(ahead), sorted(set(both) - set(ahead))


def _covered(network: Network, extent: _Extent) -> list[int]:
    if extent.whole_street:
        if not network.name[extent.arc]:
            raise InputError('its road has no name, so "whole_street" cannot tell what to close. Close a stretch.')
        return whole_street(network, extent.arc, both_ways=extent.both_ways)
    arcs = [extent.arc]
    if extent.as_far_as is not None:
        onward = way_on(network, extent.arc, network.find_node(extent.as_far_as))
        if onward is None:
            raise InputError(f'no way leads from its arc to the node "{extent.as_far_as}". Choose one further ahead.')
        arcs += onward
    return arcs + other_side(network, arcs) if extent.both_ways else arcs
