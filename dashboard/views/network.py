"""The Network view: bring your own city, see what was read, and correct the guesses."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from dashboard import wording
from dashboard.findings import tables
from dashboard.findings.finding import Card, Finding
from dashboard.map.scene import Scene
from dashboard.session.edits import uploads
from dashboard.session.edits.clicks import Click
from dashboard.session.session import Session
from dashboard.views import blocks
from dashboard.views import controls as ui
from dashboard.views.page import Page
from engine.network.generated import DENSITIES
from engine.network.loading import SUFFIXES, is_built_in
from engine.network.network import Network
from engine.network.roads import MissingOptionError
from engine.scenario.settings import NetworkOptions
from engine.wording import counted

_SOURCES = {"file": "File", "osm": "OpenStreetMap", "grid": "Grid"}
_ROLES = {"speed": "Speed", "direction": "Direction", "name": "Name", "class": "Road class"}
# In these two lists, "" leaves the choice to the reader.
_SPEED_UNITS = {"": "As the file or its country suggests", "kmh": "km/h", "mph": "mph"}
_TWO_WAY = {"": "As the file suggests", True: "Two-way", False: "One-way"}


def page(session: Session) -> Page:
    """The whole network, with its size and how much is known of it."""
    network = session.network
    headline = (
        f"This network has {wording.distance(network.length_m.sum())} of road, "
        f"in {counted(network.arc_count, 'arc')} between {counted(network.node_count, 'node')}."
    )
    action = "Download the area in view" if session.selection.network_source == "osm" else ""
    scene = Scene("Point at a street to inspect it", whole_network=True, action=action)
    return Page(Finding(headline, scene, _cards(network)), partial(_controls, session), _click)


def _cards(network: Network) -> list[Card]:
    of_arcs = "of arcs; the rest have defaults" if network.speed_assumed.any() else "of arcs"
    return [
        Card("Connected both ways", wording.percent(network.in_main_component.mean()), "of nodes"),
        Card("Speed known", wording.percent(1 - network.speed_assumed.mean()), of_arcs),
        Card("Free-flow speeds", _speed_range(network)),
    ]


def _speed_range(network: Network) -> str:
    """Such as "30–50 km/h", or "50 km/h" if all roads are alike."""
    slowest = wording.speed(network.free_flow_kmh.min())
    fastest = wording.speed(network.free_flow_kmh.max())
    if slowest == fastest:
        return fastest
    number, *_unit = slowest.split()
    return f"{number}–{fastest}"


def _click(session: Session, click: Click) -> None:
    if click.box:
        session.uploads.wanted_area = click.box


def _controls(session: Session) -> None:
    ui.buttons("Get a network from", _SOURCES, **ui.attribute(session.selection, "network_source"))
    _CONTROLS_BY_SOURCE[session.selection.network_source](session)
    blocks.messages(session, "network")
    if session.uploads.question and "network" in session.messages.errors:
        _ask(session, session.uploads.question.missing)
    blocks.heading("What was assumed and left out")
    for note in session.network.warnings or ["Nothing: the network was read as it is."]:
        blocks.note(note)
    if not is_built_in(session.settings.network):
        with st.expander("Columns and units"):
            _columns_and_units(session)
    _class_speeds(session)
    blocks.messages(session, "options")


def _from_file(session: Session) -> None:
    help = (
        "OpenStreetMap, GraphML, GeoPackage, GeoJSON, shapefile, GeoParquet, SUMO, MATSim, TNTP, TIGER, "
        "or a node and a link table together."
    )
    if files := ui.upload(session, "Road network", SUFFIXES, several=True, help=help):
        with st.spinner("Reading the network"):
            uploads.import_files(session, files)
        st.rerun()


def _from_osm(session: Session) -> None:
    with st.form("place", border=False):
        place = st.text_input("Town or district", placeholder="Piedmont, California")
        if st.form_submit_button("Download", icon=":material/travel_explore:", width="stretch"):
            session.uploads.wanted_area = place
    blocks.note("Uses the internet, once for each area. Data © OpenStreetMap contributors.")
    # The map's button asks for an area too, and both downloads show their progress here.
    area = session.uploads.wanted_area
    if area is not None:
        session.uploads.wanted_area = None
        with st.status("Downloading") as status:
            uploads.import_osm(session, area, lambda stage: status.update(label=stage))
        st.rerun()


def _from_grid(session: Session) -> None:
    with st.form("grid", border=False):
        left, right = st.columns(2)
        size = left.number_input("Nodes a side", 2, 500, value=20)
        seed = right.number_input("Seed", 0, 10**9, value=1)
        density = st.selectbox("Streets", DENSITIES, index=3, format_func=DENSITIES.__getitem__)
        if st.form_submit_button("Generate", width="stretch"):
            uploads.generate_grid(session, size, density, seed)
            st.rerun()


_CONTROLS_BY_SOURCE = {"file": _from_file, "osm": _from_osm, "grid": _from_grid}


def _ask(session: Session, missing: MissingOptionError) -> None:
    with st.form("question", border=False):
        if missing.choices:
            value = st.selectbox("Layer", missing.choices)
        else:
            value = st.text_input("Coordinate system", placeholder="EPSG:32618")
        if st.form_submit_button("Read the file", type="primary", width="stretch"):
            uploads.answer(session, missing.option, value.strip())
            st.rerun()


def _columns_and_units(session: Session) -> None:
    source = session.network.source
    columns = {"": "(none)"} | {name: name for name in source.columns}
    for role, label in _ROLES.items():
        column = source.roles.get(role) or ""
        # A column of speed limits serves as the speeds where there are no others.
        if role == "speed" and not column:
            column = source.roles.get("limit", "")
        _reader_option(session, label, f"{role}_column", column, columns)

    options = session.settings.network_options or NetworkOptions()
    _reader_option(session, "Plain speeds are in", "speed_unit", options.speed_unit or "", _SPEED_UNITS)
    two_way = "" if options.two_way is None else options.two_way
    _reader_option(session, "Roads with no direction are", "two_way", two_way, _TWO_WAY)


def _reader_option(session: Session, label: str, option: str, value: object, names: Mapping[Any, str]) -> None:
    """Draw a list for one of the reader's options. A change reads the file again."""
    binding = ui.bound(f"option:{option}", value, lambda chosen: uploads.reread(session, {option: chosen}))
    ui.select(label, names, **binding)


def _class_speeds(session: Session) -> None:
    table = tables.default_speeds(session.network)
    if table.empty:
        return
    with st.expander("Default speeds"):
        speed = st.column_config.NumberColumn("km/h", min_value=1, max_value=200, required=True, format="%g")
        edited: pd.DataFrame = st.data_editor(
            table,
            disabled=["Class", "Arcs"],
            column_config={"kmh": speed},
            key=ui.table_key(session, "speeds"),
            hide_index=True,
        )
    changed = edited["kmh"][edited["kmh"] != table["kmh"]].to_dict()
    if changed:
        options = session.settings.network_options or NetworkOptions()
        uploads.reread(session, {"class_speeds": {**(options.class_speeds or {}), **changed}})
        session.history.reset_tables()
        st.rerun()
