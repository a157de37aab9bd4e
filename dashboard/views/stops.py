"""The stops of the Fleet view: uploading them, and the table that edits them."""

import streamlit as st

from dashboard.findings.fleet import stop_mark
from dashboard.session.edits import fleet as fleet_edits
from dashboard.session.edits import uploads
from dashboard.session.session import Session
from dashboard.views import blocks
from dashboard.views import controls as ui
from dashboard.views.files import download
from engine.formats.stops import STOP_SUFFIXES, stops_table, stops_template
from engine.scenario.fleet_settings import MOST_STOPS
from engine.tables import write_table


def controls(session: Session) -> None:
    stop_count, network = session.settings.stop_count, session.network
    with st.expander("Upload or scatter stops", expanded=not stop_count):
        if files := ui.upload(session, "Stops as CSV, Excel or GeoJSON", STOP_SUFFIXES):
            uploads.import_stops(session, *files.popitem())
            st.rerun()
        download(
            "Template",
            "stops.csv",
            lambda path: write_table(stops_template(network), path),
            icon=":material/download:",
            type="tertiary",
        )
        with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
            st.number_input(
                "Random stops", 1, MOST_STOPS, 25, step=5, key="scatter", persist_state="session", width=110
            )
            st.button(
                "Scatter",
                on_click=lambda: fleet_edits.scatter_stops(session, st.session_state["scatter"]),
                width="stretch",
            )
        if stop_count:
            st.button("Remove all stops", on_click=session.change, args=({"fleet.stops": None},), width="stretch")
    blocks.messages(session, "stops")


def editor(session: Session) -> None:
    table = stops_table(session.scenario)
    table.insert(0, "mark", [stop_mark(name, index) for index, name in enumerate(table["name"])])
    number, text = st.column_config.NumberColumn, st.column_config.TextColumn
    columns = {
        "mark": text("On map", disabled=True, width=70),
        "name": text("Name"),
        "lat": number("Latitude", min_value=-90, max_value=90, format="%.5f", required=True),
        "lon": number("Longitude", min_value=-180, max_value=180, format="%.5f", required=True),
        "demand": number("Demand", min_value=0, default=1),
        "service_minutes": number("Service (min)", min_value=0, max_value=1440, default=0),
        "window_start": text("Window from"),
        "window_end": text("Window until"),
        "windows": text("More windows", help="For example 13:00-14:00; 16:00-17:30. Four times make a fuzzy window"),
        "vehicles": text("Only vehicles", help="Names, separated by ;"),
        "depots": text("Only depots", help="Names, separated by ;"),
        "road_m": number("To road (m)", disabled=True),
    }
    blocks.heading("Stops")
    blocks.messages(session, "table")
    st.data_editor(
        table,
        column_config=columns,
        column_order=["mark", "name", "road_m", *list(columns)[2:-1]],
        num_rows="dynamic",
        hide_index=True,
        **ui.table_edits(session, "stops", fleet_edits.edit_stops),
    )
