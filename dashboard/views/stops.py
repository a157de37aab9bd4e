"""The stops of the Fleet view: uploading or scattering them, and the table that edits them."""

from functools import partial

import streamlit as st
from streamlit.column_config import NumberColumn, TextColumn

from dashboard.findings.fleet import stop_mark
from dashboard.session.edits import uploads
from dashboard.session.edits.fleet import edit_stops
from dashboard.session.session import Session
from dashboard.views import blocks, columns, scatter
from dashboard.views import controls as ui
from engine.formats.points import SHAPEFILE_PARTS
from engine.formats.stop_headers import address_header
from engine.formats.stops import STOP_SUFFIXES, stops_table, stops_template
from engine.tables import write_table


def controls(session: Session) -> None:
    """Draw the ways to replace all stops, which are open while there are none."""
    has_stops = session.settings.stop_count > 0
    # A new key folds it away once an upload has been used.
    used = session.uploads.tables.get("stops")
    key = f"stop_sources:{used.path.parent.name if used else ''}"
    with st.expander("Upload or scatter stops", expanded=not has_stops, key=key):
        _upload(session)
        scatter.controls(session)
        if has_stops:
            st.button("Remove all stops", on_click=partial(session.change, {"fleet.stops": None}), width="stretch")
    blocks.messages(session, "stops")
    columns.chooser(session, "stops")


def _upload(session: Session) -> None:
    help = "CSV, Excel, GeoJSON, GPX, KML, KMZ or a GeoPackage. For a shapefile, give all its parts or a zip of them."
    suffixes = (*STOP_SUFFIXES, *SHAPEFILE_PARTS)
    if files := ui.upload(session, "Stops as a table or as points", suffixes, several=True, help=help):
        name = min(files, key=lambda name: name.lower().endswith(SHAPEFILE_PARTS))
        uploads.import_stops(session, name, files.pop(name), files)
        st.rerun()
    network = session.network
    ui.download(
        "Template",
        "stops.csv",
        lambda path: write_table(stops_template(network), path),
        icon=":material/download:",
        type="tertiary",
    )


def editor(session: Session) -> None:
    """Draw the table with a row for each stop."""
    table = stops_table(session.scenario)
    table.insert(0, "mark", [stop_mark(name, index) for index, name in enumerate(table["name"])])
    config = {
        "mark": TextColumn("On map", disabled=True, width=70),
        "name": TextColumn("Name"),
        "road_m": NumberColumn("To road (m)", disabled=True),
        "lat": NumberColumn("Latitude", min_value=-90, max_value=90, format="%.5f", required=True),
        "lon": NumberColumn("Longitude", min_value=-180, max_value=180, format="%.5f", required=True),
        "demand": NumberColumn("Demand", min_value=0, default=1),
        "service_minutes": NumberColumn("Service (min)", min_value=0, max_value=ui.DAY_MINUTES, default=0),
        "window_start": TextColumn("Window from"),
        "window_end": TextColumn("Window until"),
        "windows": TextColumn(
            "More windows", help="For example 13:00-14:00; 16:00-17:30. Four times make a fuzzy window"
        ),
        "vehicles": TextColumn("Only vehicles", help="Names, separated by ;"),
        "depots": TextColumn("Only depots", help="Names, separated by ;"),
    }
    others = [header for header in table.columns if header not in config]
    config |= {header: TextColumn(header) for header in others}
    # The address is what people know a stop by, so it stands next to the name.
    leading = ("mark", "name", address_header(others))
    blocks.heading("Stops")
    blocks.messages(session, "table")
    st.data_editor(
        table,
        column_config=config,
        column_order=sorted(config, key=lambda header: header not in leading),
        num_rows="dynamic",
        hide_index=True,
        **ui.table_edits(session, "stops", edit_stops),
    )
