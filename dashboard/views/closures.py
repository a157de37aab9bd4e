"""The Traffic view's controls for the selected closure."""

from functools import partial

import streamlit as st

from dashboard.session.edits import traffic as edits
from dashboard.session.session import Session
from dashboard.views import blocks
from dashboard.views import controls as ui
from dashboard.views.traffic_chooser import chooser
from engine.clock import format_time
from engine.wording import duration

_CLOSURE_MINUTES = (*range(5, 60, 5), *range(60, 180, 15), *range(180, 481, 30), 600, 720, ui.DAY_MINUTES)


def closure_controls(session: Session) -> None:
    """Draw the list of closures, and the selected one's start and length."""
    index = session.selection.closure_in(session.scenario)
    if index is None:
        blocks.note("No road is closed. Click a street on the map to close it in that direction.")
        return
    path = edits.path_of("closure", index)
    closure = session.scenario.closures[index]
    minutes = round((closure.end_s - closure.start_s) / 60)
    all_day = minutes >= ui.DAY_MINUTES

    def retime(start_s: float, length_minutes: int) -> None:
        edits.change_fields(session, path, edits.closure_times(start_s, length_minutes * 60))

    chooser(session, "closure", index)
    if not all_day:
        ui.time_slider("Closes at", f"{path}.start", closure.start_s, lambda start_s: retime(start_s, minutes))
    st.select_slider(
        "Closed for",
        sorted({minutes, *_CLOSURE_MINUTES}),
        format_func=lambda length: "All day" if length == ui.DAY_MINUTES else duration(length * 60),
        **ui.bound(f"{path}.end", minutes, partial(retime, closure.start_s)),
    )
    if all_day:
        blocks.note("No vehicle will choose this road.")
    else:
        blocks.note(f"Opens again at {format_time(closure.end_s)}. Vehicles wait or detour, whichever suits them.")
