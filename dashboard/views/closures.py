"""The Traffic view's closures: the selected one's controls, and what they all cost."""

from collections.abc import Callable
from functools import cache, partial

import streamlit as st

from dashboard.findings.closures import with_costs
from dashboard.findings.finding import Finding
from dashboard.map.closed_street import ClosedStreet
from dashboard.session.edits import closures as edits
from dashboard.session.edits.markers import edit_marker
from dashboard.session.edits.traffic import path_of
from dashboard.session.pins import Pin
from dashboard.session.session import Session
from dashboard.session.work import Work
from dashboard.views import blocks, first_start
from dashboard.views import controls as ui
from dashboard.views.traffic_chooser import choose_among, flip_and_remove
from engine.analysis.way_round import WayRound, way_round
from engine.scenario.closed_arcs import directions
from engine.scenario.scenario import Scenario

_EXTENTS = {"block": "Block", "stretch": "Stretch", "street": "Whole street"}
_HOURS = {"start": "Closed from", "end": "Until"}


def costed(session: Session, finding: Finding, index: int) -> tuple[Finding, Work | None]:
    """The finding with the closures' costs, and the planning that the fleet's cost still waits for, if any."""
    if first_start.must_wait("Trip"):
        return finding, None
    closed = session.as_pin
    opened = session.reopening.follow(session.scenario, closed.planning)
    without_plans = "waits for the engine"
    work = None
    if not first_start.must_wait("Fleet"):
        for pin in (closed, opened):
            pin.planning.follow(pin.scenario)
        work = closed.planning.running or opened.planning.running
        without_plans = "being planned…" if work else "not planned"
    detour = session.history.remembered(_ways_round)(index)
    return with_costs(finding, opened.side, closed.side, detour, without_plans), work


def _ways_round(scenario: Scenario) -> Callable[[int], WayRound]:
    return cache(partial(way_round, scenario))


def closure_controls(session: Session) -> None:
    """Draw the list of closures, the selected one's extent and hours, and a box to close a street by its name."""
    index = session.selection.closure_in(session.scenario)
    with st.container():
        if index is None:
            blocks.note("No road is closed. Click a street on the map, or find it by its name.")
        else:
            _selected(session, index)
            _plan_button(session)
    _by_name(session)
    if index is not None:
        blocks.note("Costs are measured against no closures at all. Other traffic is not moved onto nearby streets.")


def _selected(session: Session, index: int) -> None:
    network = session.network
    path = path_of("closure", index)
    given = session.settings.traffic.closures[index]
    street = ClosedStreet(network, given)
    choose_among(session, "closure", index)
    blocks.note(f"{street.covers}. Closed {street.hours}.")

    is_named = bool(network.name[street.arcs[0]])
    extents = {extent: label for extent, label in _EXTENTS.items() if is_named or extent != "street"}
    binding = ui.bound(f"{path}.extent", edits.extent_of(session, index), partial(edits.choose_extent, session, index))
    ui.buttons("What is closed", extents, label_visibility="collapsed", **binding)

    def retime(name: str, text: str) -> None:
        edit_marker(session, f"closure:{index}", {name: text})

    for column, (name, label) in zip(st.columns(len(_HOURS)), _HOURS.items(), strict=True):
        help = "For all day, type 00:00 and 24:00." if name == "end" else None
        column.text_input(label, help=help, **ui.bound(f"{path}.{name}", getattr(given, name), partial(retime, name)))

    _, oncoming = directions(network, given)
    binding = ui.shown_as(session, f"{path}.both_ways", given.both_ways and bool(oncoming))
    st.toggle("Both directions", disabled=not oncoming, **binding)
    flip = None if given.both_ways else partial(edits.flip_closure, session, index)
    flip_and_remove(session, path, flip, one_way=not oncoming)


def _plan_button(session: Session) -> None:
    """Offer to plan a fleet that is too large to be planned unasked."""
    opened = session.reopening.pin
    if not session.settings.stop_count or opened is None or first_start.must_wait("Fleet"):
        return
    pins = (session.as_pin, opened)
    unplanned = [pin for pin in pins if not pin.planning.running and not pin.planning.is_current(pin.scenario)]
    if unplanned:
        st.button("Work out the fleet’s cost", type="primary", on_click=_plan, args=(unplanned,), width="stretch")


def _plan(pins: list[Pin]) -> None:
    for pin in pins:
        pin.planning.start(pin.scenario)


def _by_name(session: Session) -> None:
    names = sorted(filter(None, session.network.name.remove_unused_categories().categories))
    if names:
        # A new key empties the box for the next street.
        binding = ui.bound(ui.table_key(session, "street"), None, partial(edits.close_street, session))
        st.selectbox("Close a whole street", names, index=None, placeholder="Type its name", **binding)
