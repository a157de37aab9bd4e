"""The routes that the Traffic view draws while it is being edited, to show whom a jam or a closure is in the way of."""

import streamlit as st

import engine
from dashboard.display import palette
from dashboard.findings.finding import Finding
from dashboard.findings.trip import end_markers
from dashboard.map.scene import Item, only_in, route
from dashboard.session.session import Session
from dashboard.session.work import Work
from dashboard.views import controls as ui
from dashboard.views import first_start
from dashboard.views.page import with_scene
from engine.errors import InputError

_NAMES = {"trip": "Trip’s paths", "fleet": "Fleet’s routes"}


def _on_offer(session: Session) -> list[str]:
    """Whose routes there are to draw. None until the first edit, so that the page opens on the traffic alone."""
    if not session.history.is_edited and session.selection.traffic_tool == "jam":
        return []
    has_routes = {
        "trip": session.settings.trip and not first_start.must_wait("Trip"),
        "fleet": session.settings.stop_count and session.background.planning.done,
    }
    return [name for name in _NAMES if has_routes[name]]


def _shown(session: Session) -> list[str]:
    return [name for name in _on_offer(session) if name in session.selection.routes_shown]


def awaited(session: Session) -> Work | None:
    """The search that will bring the fleet's routes on the map up to date, if one is running."""
    return session.background.planning.running if "fleet" in _shown(session) else None


def with_routes(session: Session, finding: Finding) -> Finding:
    """A finding with the trip's paths and the fleet's plan in hand. This keeps that plan up with the traffic."""
    shown = _shown(session)
    lines = _fleet_lines(session) if "fleet" in shown else []
    markers = list(finding.scene.markers)
    if "trip" in shown and (trip := session.settings.trip):
        lines += _trip_lines(session)
        markers += end_markers(session.scenario, [trip.origin, trip.destination])
    routes = only_in([line | {"lineOnly": True} for line in lines], "after")
    return with_scene(finding, routes=routes, markers=markers)


def _trip_lines(session: Session) -> list[Item]:
    try:
        paths = session.history.remembered(engine.compare_paths).paths
    except InputError:
        # There is no way to draw. The Trip view says why.
        return []
    middle = (len(paths) - 1) / 2
    return [route(session.network, name, [path], place - middle) for place, (name, path) in enumerate(paths.items())]


def _fleet_lines(session: Session) -> list[Item]:
    planning = session.background.planning
    planning.follow(session.scenario)
    if not planning.done or not planning.done.plans:
        return []
    # The colours of single vehicles would vie with those of the jams.
    style = {"colour": palette().violet, "dash": [], "thin": True}
    name = "Fleet" if planning.is_current(session.scenario) else "Fleet, as planned before this edit"
    routes = planning.done.plans.time_dependent.routes
    return [route(session.network, "time_dependent", driven.legs, 0.5) | style | {"name": name} for driven in routes]


def controls(session: Session) -> None:
    """Draw the choice of routes, if there are any."""
    offered = _on_offer(session)
    if not offered:
        return
    selection = session.selection

    def show(names: list[str]) -> None:
        selection.routes_shown = (*names, *(name for name in selection.routes_shown if name not in offered))

    binding = ui.bound("routes_shown", _shown(session), show)
    st.pills("Routes on the map", offered, selection_mode="multi", format_func=_NAMES.__getitem__, **binding)
