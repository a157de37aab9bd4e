"""What clicks and controls do to the scenario's closures.

A click closes one block at once. A second click further along the same street makes that a stretch.
"""

from typing import Any, Literal

from dashboard.session.edits.clicks import Click, arc_fields
from dashboard.session.edits.traffic import change_fields, path_of
from dashboard.session.selection import OpenStretch
from dashboard.session.session import Session
from engine.clock import DAY_S, format_time
from engine.errors import InputError
from engine.network.network import Network
from engine.network.stretches import stretch_between
from engine.scenario.closed_arcs import directions

Extent = Literal["block", "stretch", "street"]

_HOUR_S = 3600
_QUARTER_HOUR_S = 900


def open_stretch(session: Session) -> OpenStretch | None:
    """The closure whose other end the next click sets, if there is one. Any other edit since has ended that."""
    stretch = session.selection.stretch
    return stretch if stretch and stretch.revision == session.history.revision else None


def closure_hint(session: Session) -> str:
    """What a click does with the closure tool."""
    stretch = open_stretch(session)
    if stretch is None:
        return "Click a street to close it"
    if not stretch.is_new:
        return "Click the other end to close a stretch"
    name = session.network.name[session.scenario.closures[stretch.index].arc]
    return f"Click further along {name or 'the road'} to close a stretch"


def click_closure(session: Session, click: Click) -> None:
    """End the open stretch here, or select the closure that has this arc, or close its block in both directions."""
    closures = session.scenario.closures
    names = session.network.name
    stretch = open_stretch(session)
    session.selection.stretch = None
    if stretch and (not stretch.is_new or names[click.arc] == names[closures[stretch.index].arc]):
        _end_stretch(session, stretch, click.arc)
        return
    for index, closure in enumerate(closures):
        if click.arc in closure.arcs:
            session.selection.select("closure", index)
            return
    _add(session, click.arc, click.time_s)
    if len(session.scenario.closures) > len(closures):
        session.selection.stretch = OpenStretch(len(closures), session.history.revision, is_new=True)


def close_street(session: Session, name: str) -> None:
    """Close all of the street that has a name, in both directions. Of streets that share it, the longest block's."""
    network = session.network
    [arcs] = (network.name == name).nonzero()
    longest = int(arcs[network.length_m[arcs].argmax()])
    _add(session, longest, 8 * _HOUR_S, whole_street=True)


def _add(session: Session, arc: int, time_s: float, **extent: Any) -> None:
    index = len(session.scenario.closures)
    fields = arc_fields(session.network, arc) | _hours_round(session, time_s) | extent
    session.change({path_of("closure", index): fields | {"both_ways": True}})
    session.selection.select("closure", index)


def _hours_round(session: Session, time_s: float) -> dict[str, str]:
    """The selected closure's hours if they hold a time, so that a series needs them only once. Or else two hours."""
    index = session.selection.closure_in(session.scenario)
    if index is not None:
        given = session.settings.traffic.closures[index]
        start_s, end_s = given.times_s
        if (time_s - start_s) % DAY_S < end_s - start_s:
            return {"start": given.start, "end": given.end}
    start_s = time_s // _QUARTER_HOUR_S * _QUARTER_HOUR_S - _HOUR_S / 2
    return {"start": format_time(start_s), "end": format_time(start_s + 2 * _HOUR_S)}


def _end_stretch(session: Session, stretch: OpenStretch, last_arc: int) -> None:
    before = session.scenario
    with session.messages.reporting("edit"):
        fields = _stretch_fields(session.network, before.closures[stretch.index].arc, last_arc)
        change_fields(session, path_of("closure", stretch.index), fields)
    if stretch.is_new and session.scenario is not before:
        session.history.join_last_steps()


def _stretch_fields(network: Network, first_arc: int, last_arc: int) -> dict[str, Any]:
    arcs = stretch_between(network, first_arc, last_arc)
    if arcs is None:
        raise InputError("No road joins those two places. Choose two on the same street.")
    _, last_node, _ = network.arc_ids(arcs[-1])
    return arc_fields(network, arcs[0]) | {"as_far_as": last_node if len(arcs) > 1 else None, "whole_street": False}


def extent_of(session: Session, index: int) -> Extent:
    """How far a closure reaches, or is about to."""
    given = session.settings.traffic.closures[index]
    stretch = open_stretch(session)
    if given.as_far_as is not None or (stretch and not stretch.is_new):
        return "stretch"
    return "street" if given.whole_street else "block"


def choose_extent(session: Session, index: int, extent: Extent) -> None:
    """Make a closure one block or the whole street, or wait for a click on the other end of its stretch."""
    session.selection.stretch = None
    if extent == "stretch":
        session.selection.stretch = OpenStretch(index, session.history.revision, is_new=False)
    else:
        change_fields(session, path_of("closure", index), {"as_far_as": None, "whole_street": extent == "street"})


def flip_closure(session: Session, index: int) -> None:
    """Close the other direction instead, if there is one."""
    network = session.network
    given = session.settings.traffic.closures[index]
    ahead, oncoming = directions(network, given)
    if not oncoming:
        return
    with session.messages.reporting("edit"):
        is_stretch = given.as_far_as is not None
        fields = _stretch_fields(network, ahead[-1], ahead[0]) if is_stretch else arc_fields(network, oncoming[0])
        change_fields(session, path_of("closure", index), fields)
