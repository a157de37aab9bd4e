"""The Trip view: the shortest, fastest and greenest path, racing."""

from functools import partial

import streamlit as st

import engine
from dashboard import blocks, charts, edits, wording
from dashboard import controls as ui
from dashboard.map.scene import Clock, Item, Scene, marker, route
from dashboard.state import Session
from dashboard.views.page import COMPILING, Page
from dashboard.warmup import WARMUP
from engine.clock import format_time, parse_time
from engine.errors import InputError
from engine.paths.driving import Objective
from engine.scenario.trip import PathComparison

click = edits.click_trip

_LANES = {"shortest": -1, "fastest": 1, "greenest": 0}


def controls(session: Session) -> None:
    tools = {"origin": "Origin (A)", "destination": "Destination (B)"}
    ui.buttons("A click on the map sets", tools, **ui.attribute(session, "trip_tool"))
    if (trip := session.settings.trip) is None:
        return
    st.button(
        "Swap A and B",
        icon=":material/swap_horiz:",
        on_click=partial(edits.swap_trip, session),
        width="stretch",
    )

    def depart(time_s: int) -> None:
        session.change({"trip.depart": format_time(time_s)})

    ui.time_slider("Leave at", "trip.depart", parse_time(trip.depart), depart)
    ui.emission_model(session)
    if session.settings.emission_model == "cmem-truck":
        ui.amount(session, "Payload (kg)", "trip.payload_kg", step=250)


def _ends(session: Session) -> list[Item]:
    nodes = [] if session.lone_origin is None else [session.lone_origin]
    if trip := session.settings.trip:
        nodes = [session.scenario.locate(place)[0] for place in (trip.origin, trip.destination)]
    ends = zip(nodes, "AB", ("Origin", "Destination"), strict=False)
    return [marker(session.network, node, "end", label, title) for node, label, title in ends]


def page(session: Session) -> Page:
    bare = Scene(f"Click to set the {session.trip_tool}", markers=_ends(session))
    if session.settings.trip is None:
        return Page("Click where the trip starts, then where it ends.", bare)
    if WARMUP.compiling:
        return Page(COMPILING, bare)
    try:
        comparison = engine.compare_paths(session.scenario)
    except InputError as error:
        return Page(str(error), bare, problem=True)
    paths = comparison.paths
    depart_s, arrive_s = comparison.shortest.depart_s, max(path.arrive_s for path in paths.values())
    clock = Clock((depart_s, max(arrive_s, depart_s + 60)), depart_s, (depart_s, depart_s), str(session.settings.trip))
    routes = [route(session.network, name, [path], _LANES[name], name[0].upper()) for name, path in paths.items()]
    scene = Scene(bare.hint, clock, bare.markers, routes)
    cards = blocks.result_cards(paths, Objective.CO2)
    return Page(wording.trip_headline(comparison), scene, cards, partial(_charts, comparison))


def _charts(comparison: PathComparison) -> None:
    left, right = st.columns(2, gap="large")
    with left:
        blocks.chart("Speed along the way", charts.speed_along(comparison.paths))
    with right:
        blocks.chart("CO₂ emitted so far", charts.co2_along(comparison.paths))
