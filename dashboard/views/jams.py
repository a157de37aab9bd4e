"""The Traffic view's controls for the selected jam, and for the selected closure."""

from functools import partial

import numpy as np
import streamlit as st

from dashboard import wording
from dashboard.session.edits import scenario as edits
from dashboard.session.session import Session
from dashboard.views import blocks
from dashboard.views import controls as ui
from engine.clock import format_time
from engine.traffic.summary import summarise_jam
from engine.wording import duration

_SPANS = (
    ("Builds for", "From onset to full congestion (Con to Fc)."),
    ("Holds for", "From full congestion to offset (Fc to Cof)."),
    ("Clears in", "From offset to free flow (Cof to Ff)."),
)
_SPAN_MINUTES = (*range(0, 60, 5), *range(60, 180, 15), *range(180, 481, 30))
_USUAL_RING_M = 100


def _choose(session: Session, kind: str, arcs: list[int], index: int) -> None:
    """Pick one of the jams or closures, and flip or remove it."""
    network, path = session.network, f"traffic.{edits.LISTS[kind]}.{index}"
    names = [f"{number} · {wording.describe_arc(network, arc)}" for number, arc in enumerate(arcs, start=1)]
    # Bound by name, so that the box follows one that is flipped or renumbered.
    binding = ui.bound(kind, names[index], lambda name: session.selection.update({kind: names.index(name)}))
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


def jam_controls(session: Session) -> None:
    if (index := session.selected_jam) is None:
        blocks.note("There are no jams yet. Click a street on the map to add one.")
        return
    path, scenario = f"traffic.congestion.{index}", session.scenario
    _choose(session, "jam", [jam.arc for jam in scenario.jams], index)
    help = "How many rings upstream the queue reaches at its worst (Noe)."
    ui.whole_slider(session, "Reach (expansions)", f"{path}.expansions", 1, 60, help)
    help = "The share of speed lost at each expansion (Sd). The jammed road loses it once for every ring."
    ui.percent_slider(session, "Slowdown per ring", f"{path}.speed_decrease", 50, help)
    jam = scenario.jams[index]
    summary = summarise_jam(session.network, scenario.speeds, *scenario.reach(jam))
    reach = f", {wording.distance(jam.ring_length_m * jam.expansions)} back" if jam.ring_length_m else ""
    affected = wording.distance(summary.affected_km * 1000)
    blocks.note(f"Peak {wording.speed(summary.peak_kmh)}, {affected} of road affected{reach}")
    _timing(session, path, session.settings.traffic.congestion[index].times_s)
    with st.expander("How it spreads"):
        help = "How much sooner each ring follows than the one before (Td). At 0 the jam spreads evenly."
        ui.percent_slider(session, "Acceleration", f"{path}.time_decrease", 50, help)
        help = "How much less the roads off the jammed one are slowed."
        ui.percent_slider(session, "Side roads spared", f"{path}.side_road_relief", 100, help)
        help = "A ring is then a length of road, so the reach does not depend on how the map is cut into arcs."
        if ui.switch(session, "Reach in metres", f"{path}.ring_length_m", _USUAL_RING_M, help):
            ui.amount(session, "Metres per ring", f"{path}.ring_length_m", step=50, least=1)
        circles = ui.bound(
            "circles",
            scenario.circles,
            lambda on: session.change({"traffic.congestion_shape": "circles" if on else "arcs"}),
        )
        help = "Spread every jam by straight-line distance (Lecluyse), and mark the roads that this wrongly slows."
        st.toggle("Congestion circles", help=help, **circles)


def _timing(session: Session, path: str, times_s: list[float]) -> None:
    timing_s = [times_s[0], *np.diff(times_s).tolist()]

    def retime(position: int, unit_s: int, amount: float) -> None:
        changed_s = [amount * unit_s if place == position else value for place, value in enumerate(timing_s)]
        session.change({f"{path}.{name}": time for name, time in edits.jam_times(*changed_s).items()})

    ui.time_slider("Starts at", f"{path}.onset", times_s[0], partial(retime, 0, 1), "The onset (Con).")
    for position, (column, (label, help)) in enumerate(zip(st.columns(3), _SPANS, strict=True), start=1):
        minutes = round(timing_s[position] / 60)
        # The three spans together must fit in a day.
        room = 1439 - round(sum(timing_s[1:]) / 60) + minutes
        column.select_slider(
            label,
            sorted({0, 1, minutes, *(option for option in _SPAN_MINUTES if option <= room)}),
            format_func=lambda option: f"{option // 60}:{option % 60:02d}",
            help=help,
            **ui.bound(f"{path}.{position}", minutes, partial(retime, position, 60)),
        )
    _, full, offset, clear = map(format_time, times_s)
    blocks.note(f"Worst from {full} to {offset}, clear by {clear}")


def closure_controls(session: Session) -> None:
    if (index := session.selected_closure) is None:
        blocks.note("No road is closed. Click a street on the map to close it in that direction.")
        return
    path, closure = f"traffic.closures.{index}", session.scenario.closures[index]
    _choose(session, "closure", [closure.arc for closure in session.scenario.closures], index)
    minutes = round((closure.end_s - closure.start_s) / 60)

    def retime(start_s: float, length_minutes: int) -> None:
        session.change(
            {f"{path}.{name}": time for name, time in edits.closure_times(start_s, length_minutes * 60).items()}
        )

    if minutes < 1440:
        ui.time_slider("Closes at", f"{path}.start", closure.start_s, lambda start_s: retime(start_s, minutes))
    st.select_slider(
        "Closed for",
        sorted({minutes, *_SPAN_MINUTES[1:], 600, 720, 1440}),
        format_func=lambda option: "All day" if option == 1440 else duration(option * 60),
        **ui.bound(f"{path}.end", minutes, partial(retime, closure.start_s)),
    )
    reopens = f"Opens again at {format_time(closure.end_s)}. Vehicles wait or detour, whichever suits them."
    blocks.note(reopens if minutes < 1440 else "No vehicle will choose this road.")
