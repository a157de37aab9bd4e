"""The Traffic view's controls for the selected jam: four in a user's terms, and the model's own folded away."""

from functools import partial

import streamlit as st

from dashboard import wording
from dashboard.session.edits import jams as edits
from dashboard.session.edits.traffic import path_of
from dashboard.session.session import Session
from dashboard.views import blocks, scales
from dashboard.views import controls as ui
from dashboard.views.traffic_chooser import chooser
from engine.clock import DAY_S, format_time
from engine.scenario.traffic_settings import MOST_EXPANSIONS
from engine.traffic import wishes
from engine.wording import counted

# The label and the help of each of a jam's three phases.
_PHASES = (
    ("Builds for", "From its start until it is at its worst."),
    ("Holds for", "How long it stays at its worst."),
    ("Clears in", "From when it begins to ease until traffic flows freely."),
)
# A jam must be shorter than a day.
_MOST_MINUTES = scales.DAY_MINUTES - 1
# A bare "3" is read as minutes. For a whole jam that is refused, since hours were more likely meant.
_LENGTHS = scales.Duration(tuple(length for length in scales.LENGTHS_MINUTES if length >= 15), most=_MOST_MINUTES)
# In kilometres or miles.
_REACHES = (*scales.steps(0.1, 2, 0.05), *scales.steps(2.1, 5, 0.1))
_LEAST_REACH_M = 10
_MOST_REACH_M = 100_000
_USUAL_RING_M = 100


def jam_controls(session: Session) -> None:
    """Draw the list of jams, and the selected one's timing, strength and reach."""
    index = session.selection.jam_in(session.scenario)
    if index is None:
        blocks.note("There are no jams yet. Click a street on the map to add one.")
        return
    chooser(session, "jam", index)
    _wishes(session, index)
    blocks.note(_summary(session, index))
    with st.expander("Phases and rings"):
        _phases(session, index)
        _rings(session, path_of("jam", index))


def _slider(
    session: Session, index: int, label: str, scale: scales.Scale, value: float, wish: edits.Wish, help: str
) -> None:
    """Draw a slider that makes a wish for a jam."""
    binding = ui.bound(f"jam:{index}:{label}", value, partial(edits.grant, session, index, wish))
    ui.slider(label, scale, help=help, preview=partial(edits.changes_for, session, index, wish), **binding)


def _wishes(session: Session, index: int) -> None:
    scenario = session.scenario
    jam = scenario.jams[index]
    slider = partial(_slider, session, index)

    help = "When the jam reaches its full size. The whole jam moves with this."
    slider("Worst at", scales.TIME_OF_DAY, jam.full_s % DAY_S, edits.worst_at, help)

    help = "The speed on the jam’s own block at its worst, with all other traffic. The roads behind it are faster."
    free_kmh = float(session.network.free_flow_kmh[jam.arc])
    speeds = scales.speed(max(1, scenario.settings.traffic.min_speed_kmh), free_kmh, step=1)
    slider("Down to", speeds, wishes.lowest_kmh(jam, scenario.speeds), edits.down_to, help)

    help = "How far the queue gets, along every road that leads to the jam."
    if scenario.circles:
        help = "The radius of the jam’s circle."
    elif not jam.ring_length_m:
        help += f" This jam goes back {counted(jam.expansions, 'block')}, which is about so far."
    reach_m = wishes.reach_m(jam, session.network, circles=scenario.circles)
    slider("Reaches back", scales.distance(_REACHES, _LEAST_REACH_M, _MOST_REACH_M), reach_m, edits.reaches_back, help)

    help = "From its start until traffic flows freely again."
    slider("Lasts", _LENGTHS, (jam.clear_s - jam.onset_s) / 60, edits.lasts, help)


def _summary(session: Session, index: int) -> str:
    jam = session.scenario.jams[index]
    arcs, _ = session.scenario.reach(jam)
    return (
        f"Starts at {format_time(jam.onset_s)}, eases from {format_time(jam.offset_s)} and is gone by "
        f"{format_time(jam.clear_s)}. It covers {wording.distance(session.network.length_m[arcs].sum())} of road."
    )


def _phases(session: Session, index: int) -> None:
    jam = session.scenario.jams[index]
    slider = partial(_slider, session, index)
    help = "When the jam begins to build. The whole jam moves with this."
    slider("Starts at", scales.TIME_OF_DAY, jam.onset_s % DAY_S, edits.starts_at, help)
    spare_minutes = max(0, _MOST_MINUTES - (jam.clear_s - jam.onset_s) / 60)
    for phase, length_s in enumerate(wishes.phases_s(jam)):
        label, help = _PHASES[phase]
        most = length_s / 60 + spare_minutes
        fitting = [length for length in (0, *scales.LENGTHS_MINUTES) if length <= most]
        scale = scales.Duration(tuple(fitting), most=most)
        slider(label, scale, length_s / 60, partial(edits.phase_lasts, phase), help)


def _rings(session: Session, path: str) -> None:
    help = "The jam’s own block is ring 0, the blocks that lead into it are ring 1, and so on."
    ui.setting_slider(session, "Rings", f"{path}.expansions", scales.Amount(range(1, 61), most=MOST_EXPANSIONS), help)
    help = "The share of speed lost each time that the jam grows by a ring. Its own block loses this for every ring."
    ui.setting_slider(session, "Slowdown per ring", f"{path}.speed_decrease", scales.percent(50, most=0.999), help)
    help = "How much sooner each ring follows than the one before. At 0 the jam spreads evenly."
    ui.setting_slider(session, "Acceleration", f"{path}.time_decrease", scales.percent(50, most=0.999), help)
    help = "How much less the roads off the jammed one are slowed."
    ui.percent_slider(session, "Side roads spared", f"{path}.side_road_relief", 100, help)
    help = "A ring is then a length of road, so the reach does not depend on how long the blocks are."
    if ui.switch(session, "Rings in metres", f"{path}.ring_length_m", _USUAL_RING_M, help):
        ui.amount(session, "Metres per ring", f"{path}.ring_length_m", step=50, least=1)
    help = "Spread every jam by straight-line distance (Lecluyse), and mark the roads that this wrongly slows."
    circles = session.scenario.circles
    binding = ui.shown_as(session, "traffic.congestion_shape", circles, lambda on: "circles" if on else "arcs")
    st.toggle("Congestion circles", help=help, **binding)
