"""The Traffic view's controls for the selected jam, and for the selected closure."""

from functools import partial

import numpy as np
import streamlit as st

from dashboard import wording
from dashboard.session.edits import traffic as edits
from dashboard.session.selection import TrafficTool
from dashboard.session.session import Session
from dashboard.views import blocks
from dashboard.views import controls as ui
from engine.clock import format_time
from engine.traffic.summary import summarise_jam
from engine.wording import duration

# The label and the help of each of a jam's three phases.
_PHASES = (
    ("Builds for", "From onset to full congestion (Con to Fc)."),
    ("Holds for", "From full congestion to offset (Fc to Cof)."),
    ("Clears in", "From offset to free flow (Cof to Ff)."),
)
# The steps grow with the length, so that one slider serves both minutes and hours.
_LENGTHS_MINUTES = (*range(5, 60, 5), *range(60, 180, 15), *range(180, 481, 30))
_CLOSURE_MINUTES = (*_LENGTHS_MINUTES, 600, 720, ui.DAY_MINUTES)
_USUAL_RING_M = 100


def jam_controls(session: Session) -> None:
    """Draw the list of jams, and the selected one's strength, timing and spread."""
    index = session.selection.jam_in(session.scenario)
    if index is None:
        blocks.note("There are no jams yet. Click a street on the map to add one.")
        return
    path = edits.path_of("jam", index)
    _chooser(session, "jam", index)
    help = "How many rings upstream the queue reaches at its worst (Noe)."
    ui.whole_slider(session, "Reach (expansions)", f"{path}.expansions", 1, 60, help)
    help = "The share of speed lost at each expansion (Sd). The jammed road loses it once for every ring."
    ui.percent_slider(session, "Slowdown per ring", f"{path}.speed_decrease", 50, help)
    blocks.note(_jam_summary(session, index))
    _timing(session, path, session.settings.traffic.congestion[index].times_s)
    with st.expander("How it spreads"):
        _spread(session, path)


def _chooser(session: Session, kind: TrafficTool, index: int) -> None:
    """Draw the list of jams or of closures, and the buttons that flip and remove the selected one."""
    network = session.network
    path = edits.path_of(kind, index)
    arcs = edits.arcs_of(kind, session.scenario)
    names = [f"{number} · {wording.describe_arc(network, arc)}" for number, arc in enumerate(arcs, start=1)]
    # Bound by name, so that the box follows one that is flipped or renumbered.
    binding = ui.bound(kind, names[index], lambda name: session.selection.select(kind, names.index(name)))
    st.selectbox(kind.title(), names, **binding)
    one_way = network.opposite_arc(arcs[index]) is None
    with st.container(horizontal=True):
        st.button(
            "One-way" if one_way else "Flip",
            icon=":material/swap_horiz:",
            help="This street has no opposite direction." if one_way else "Take the opposite direction instead.",
            disabled=one_way,
            on_click=partial(edits.flip, session, path),
            width="stretch",
        )
        st.button("Remove", icon=":material/delete:", on_click=partial(session.change, {path: None}), width="stretch")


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

    _chooser(session, "closure", index)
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
