"""The Traffic view's controls for the selected jam."""

from functools import partial

import numpy as np
import streamlit as st

from dashboard import wording
from dashboard.session.edits import traffic as edits
from dashboard.session.session import Session
from dashboard.views import blocks
from dashboard.views import controls as ui
from dashboard.views.traffic_chooser import chooser
from engine.clock import format_time
from engine.traffic.summary import summarise_jam

# The label and the help of each of a jam's three phases.
_PHASES = (
    ("Builds for", "From onset to full congestion (Con to Fc)."),
    ("Holds for", "From full congestion to offset (Fc to Cof)."),
    ("Clears in", "From offset to free flow (Cof to Ff)."),
)
# The steps grow with the length, so that one slider serves both minutes and hours.
_LENGTHS_MINUTES = (*range(5, 60, 5), *range(60, 180, 15), *range(180, 481, 30))
_USUAL_RING_M = 100


def jam_controls(session: Session) -> None:
    """Draw the list of jams, and the selected one's strength, timing and spread."""
    index = session.selection.jam_in(session.scenario)
    if index is None:
        blocks.note("There are no jams yet. Click a street on the map to add one.")
        return
    path = edits.path_of("jam", index)
    chooser(session, "jam", index)
    help = "How many rings upstream the queue reaches at its worst (Noe)."
    ui.whole_slider(session, "Reach (expansions)", f"{path}.expansions", 1, 60, help)
    help = "The share of speed lost at each expansion (Sd). The jammed road loses it once for every ring."
    ui.percent_slider(session, "Slowdown per ring", f"{path}.speed_decrease", 50, help)
    blocks.note(_jam_summary(session, index))
    _timing(session, path, session.settings.traffic.congestion[index].times_s)
    with st.expander("How it spreads"):
        _spread(session, path)


def _jam_summary(session: Session, index: int) -> str:
    scenario = session.scenario
    jam = scenario.jams[index]
    summary = summarise_jam(session.network, scenario.speeds, *scenario.reach(jam))
    text = f"Peak {wording.speed(summary.peak_kmh)}, {wording.distance(summary.affected_km * 1000)} of road affected"
    if jam.ring_length_m:
        text += f", {wording.distance(jam.ring_length_m * jam.expansions)} back"
    return text


def _timing(session: Session, path: str, times_s: list[float]) -> None:
    """Draw sliders for a jam's onset and the lengths of its phases, so that moving one shifts all that follows."""
    onset_s, full_s, offset_s, clear_s = times_s
    phases_s: list[float] = np.diff(times_s).tolist()

    def set_onset(time_s: float) -> None:
        edits.change_fields(session, path, edits.jam_times(time_s, *phases_s))

    def set_phase(phase: int, minutes: int) -> None:
        changed_s = list(phases_s)
        changed_s[phase] = minutes * 60
        edits.change_fields(session, path, edits.jam_times(onset_s, *changed_s))

    ui.time_slider("Starts at", f"{path}.onset", onset_s, set_onset, "The onset (Con).")
    # The three phases together must be shorter than a day.
    spare_minutes = ui.DAY_MINUTES - 1 - round(sum(phases_s) / 60)
    columns = st.columns(len(_PHASES))
    for phase, (label, help) in enumerate(_PHASES):
        minutes = round(phases_s[phase] / 60)
        fitting = [length for length in _LENGTHS_MINUTES if length <= minutes + spare_minutes]
        columns[phase].select_slider(
            label,
            sorted({0, 1, minutes, *fitting}),
            format_func=lambda length: f"{length // 60}:{length % 60:02d}",
            help=help,
            **ui.bound(f"{path}.phase{phase}", minutes, partial(set_phase, phase)),
        )
    blocks.note(f"Worst from {format_time(full_s)} to {format_time(offset_s)}, clear by {format_time(clear_s)}")


def _spread(session: Session, path: str) -> None:
    help = "How much sooner each ring follows than the one before (Td). At 0 the jam spreads evenly."
    ui.percent_slider(session, "Acceleration", f"{path}.time_decrease", 50, help)
    help = "How much less the roads off the jammed one are slowed."
    ui.percent_slider(session, "Side roads spared", f"{path}.side_road_relief", 100, help)
    help = "A ring is then a length of road, so the reach does not depend on how the map is cut into arcs."
    if ui.switch(session, "Reach in metres", f"{path}.ring_length_m", _USUAL_RING_M, help):
        ui.amount(session, "Metres per ring", f"{path}.ring_length_m", step=50, least=1)
    help = "Spread every jam by straight-line distance (Lecluyse), and mark the roads that this wrongly slows."
    circles = session.scenario.circles
    binding = ui.shown_as(session, "traffic.congestion_shape", circles, lambda on: "circles" if on else "arcs")
    st.toggle("Congestion circles", help=help, **binding)
