"""The Network view: bring your own city, see what was read, and correct the guesses."""

from functools import partial

import pandas as pd
import streamlit as st

from dashboard import wording
from dashboard.findings import tables
from dashboard.findings.finding import Card, Finding
from dashboard.map.scene import Scene
from dashboard.session.edits import uploads
from dashboard.session.edits.scenario import Click
from dashboard.session.session import Session
from dashboard.views import blocks
from dashboard.views import controls as ui
from dashboard.views.page import Page
from engine.network.generated import DENSITIES
from engine.network.loading import SUFFIXES, is_built_in
from engine.scenario.settings import NetworkOptions
from engine.wording import counted

_SOURCES = {"file": "File", "osm": "OpenStreetMap", "grid": "Grid"}
_ROLES = {"speed": "Speed", "direction": "Direction", "name": "Name", "class": "Road class"}


def _click(session: Session, click: Click) -> None:
    if click.box:
        session.wanted_area = click.box


def _controls(session: Session) -> None:
    ui.buttons("Get a network from", _SOURCES, **ui.attribute(session, "network_source"))
    {"file": _from_file, "osm": _from_osm, "grid": _from_grid}[session.network_source](session)
    blocks.messages(session, "network")
    if session.question and "network" in session.errors:
        _ask(session)
    blocks.heading("What was assumed and left out")
    for note in session.network.warnings or ["Nothing: the network was read as it is."]:
        blocks.note(note)
    if not is_built_in(session.settings.network):
        _columns(session)
    _class_speeds(session)
    blocks.messages(session, "options")


def _from_file(session: Session) -> None:
    help = "GraphML, OSM, PBF, GeoPackage, GeoJSON, shapefile, GeoParquet, TIGER, or a node and a link table together."
    if files := ui.upload(session, "Road network", SUFFIXES, several=True, help=help):
        with st.spinner("Reading the network"):
            uploads.import_files(session, files)
        st.rerun()


def _from_osm(session: Session) -> None:
    with st.form("place", border=False):
        place = st.text_input("Town or district", placeholder="Piedmont, California")
        if st.form_submit_button("Download", icon=":material/travel_explore:", width="stretch"):
            session.wanted_area = place
    blocks.note("Uses the internet, once for each area. Data © OpenStreetMap contributors.")
    if (area := session.wanted_area) is not None:
        session.wanted_area = None
        with st.status("Downloading") as status:
            uploads.import_osm(session, area, lambda stage: status.update(label=stage))
        st.rerun()


def _from_grid(session: Session) -> None:
    with st.form("grid", border=False):
        left, right = st.columns(2)
        size, seed = left.number_input("Nodes a side", 2, 500, 20), right.number_input("Seed", 0, 10**9, 1)
        density = st.selectbox("Streets", DENSITIES, 3, format_func=DENSITIES.__getitem__)
        if st.form_submit_button("Generate", width="stretch"):
            uploads.generate_grid(session, size, density, seed)
            st.rerun()


def _ask(session: Session) -> None:
    assert session.question
    question = session.question[1]
    with st.form("question", border=False):
        if question.choices:
            value = st.selectbox("Layer", question.choices)
        else:
            value = st.text_input("Coordinate system", placeholder="EPSG:32618")
        if st.form_submit_button("Read the file", type="primary", width="stretch"):
            uploads.answer(session, question.option, value.strip())
            st.rerun()


def _columns(session: Session) -> None:
    source, options = session.network.source, session.settings.network_options or NetworkOptions()

    def option(name: str, label: str, value: object, names: dict[object, str]) -> None:
        binding = ui.bound(f"option:{name}", value, lambda chosen: uploads.reread(session, {name: chosen}))
        st.selectbox(label, names, format_func=names.__getitem__, **binding)

    with st.expander("Columns and units"):
        for role, label in _ROLES.items():
            chosen = source.roles.get(role) or (source.roles.get("limit", "") if role == "speed" else "")
            option(f"{role}_column", label, chosen, {"": "(none)", **{name: name for name in source.columns}})
        option(
            "speed_unit",
            "Plain speeds are in",
            options.speed_unit or "",
            {"": "As the file says, or km/h", "kmh": "km/h", "mph": "mph"},
        )
        ways = {"": "As the file suggests", True: "Two-way", False: "One-way"}
        option("two_way", "Roads with no direction are", "" if options.two_way is None else options.two_way, ways)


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
            key=f"speeds:{session.revision}",
            hide_index=True,
        )
    if changed := edited["kmh"][edited["kmh"] != table["kmh"]].to_dict():
        options = session.settings.network_options or NetworkOptions()
        uploads.reread(session, {"class_speeds": {**(options.class_speeds or {}), **changed}})
        session.revision += 1
        st.rerun()


def page(session: Session) -> Page:
    network = session.network
    headline = (
        f"This network has {wording.distance(network.length_m.sum())} of road, "
        f"in {counted(network.arc_count, 'arc')} between {counted(network.node_count, 'node')}."
    )
    slowest, fastest = wording.speed(network.free_flow_kmh.min()).split()[0], wording.speed(network.free_flow_kmh.max())
    cards = [
        Card("Connected both ways", wording.percent(network.in_main_component.mean()), "of nodes"),
        Card(
            "Speed known",
            wording.percent(1 - network.speed_assumed.mean()),
            "of arcs" + "; the rest have defaults" * bool(network.speed_assumed.any()),
        ),
        Card(
            "Free-flow speeds",
            f"{slowest}–" * (slowest != fastest.split()[0]) + fastest,
        ),
    ]
    from_osm = session.network_source == "osm"
    scene = Scene("Point at a street to inspect it", whole_network=True, action="Download the area in view" * from_osm)
    return Page(Finding(headline, scene, cards), partial(_controls, session), _click)
