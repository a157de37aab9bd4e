"""The Traffic view: place jams, tune them and watch them spread."""

from functools import partial

import numpy as np
import streamlit as st

from dashboard import blocks, charts, edits, wording
from dashboard import controls as ui
from dashboard.blocks import Card
from dashboard.map.scene import Clock, Item, Scene
from dashboard.state import Session
from dashboard.views.page import Page
from engine.clock import format_time
from engine.traffic.summary import DaySummary, summarise_day, summarise_jam

click = edits.click_traffic

_SPANS = (
    ("Builds for", "From onset to full congestion (Con to Fc)."),
    ("Holds for", "From full congestion to offset (Fc to Cof)."),
    ("Clears in", "From offset to free flow (Cof to Ff)."),
)
_SPAN_MINUTES = (*range(0, 60, 5), *range(60, 180, 15), *range(180, 481, 30))


def controls(session: Session) -> None:
    if (index := session.selected_jam) is None:
        blocks.note("There are no jams yet. Click a street on the map to add one.")
    else:
        _choose_jam(session, index)
        _tune_jam(session, index)
    with st.expander("More settings"):
        if index is not None:
            path = f"traffic.congestion.{index}.time_decrease"
            help = "How much sooner each ring follows than the one before (Td). At 0 the jam spreads evenly."
            ui.percent_slider(session, "Acceleration", path, 50, help)
        traffic = session.settings.traffic
        ui.amount(session, "Lowest speed in a jam (km/h)", "traffic.min_speed_kmh", step=1)
        steps = {minutes: f"{minutes:g} min" for minutes in sorted({1, 2, 5, 10, 15, 30, 60, traffic.bin_minutes})}
        ui.choice(session, "Speeds change every", "traffic.bin_minutes", steps, "The length of a time bin.")


def _choose_jam(session: Session, index: int) -> None:
    jams, network = session.scenario.jams, session.network
    names = [f"{number} · {wording.describe_arc(network, jam.arc)}" for number, jam in enumerate(jams, start=1)]
    # Bound by name, so that the box follows a jam that is flipped or renumbered.
    st.selectbox("Jam", names, **ui.bound("jam", names[index], lambda name: _select(session, names.index(name))))
    one_way = network.opposite_arc(jams[index].arc) is None
    with st.container(horizontal=True):
        st.button(
            "One-way" if one_way else "Flip",
            icon=":material/swap_horiz:",
            help="This street has no opposite direction." if one_way else "Jam the opposite direction instead.",
            disabled=one_way,
            on_click=partial(edits.flip_jam, session, index),
            width="stretch",
        )
        remove = partial(session.change, {f"traffic.congestion.{index}": None})
        st.button("Remove", icon=":material/delete:", on_click=remove, width="stretch")


def _select(session: Session, index: int) -> None:
    session.jam_index = index


def _tune_jam(session: Session, index: int) -> None:
    path, scenario = f"traffic.congestion.{index}", session.scenario
    help = "How many junctions upstream the queue reaches at its worst (Noe)."
    ui.whole_slider(session, "Reach (expansions)", f"{path}.expansions", 1, 60, help)
    help = "The share of speed lost at each expansion (Sd). The jammed road loses it once for every ring."
    ui.percent_slider(session, "Slowdown per ring", f"{path}.speed_decrease", 50, help)
    summary = summarise_jam(session.network, scenario.speeds, scenario.jams[index])
    blocks.note(f"Peak {summary.peak_kmh:.0f} km/h, {wording.distance(summary.affected_km * 1000)} of road affected")

    times_s = session.settings.traffic.congestion[index].times_s
    timing_s = [times_s[0], *np.diff(times_s).tolist()]

    def retime(position: int, seconds: float) -> None:
        changed_s = [seconds if place == position else value for place, value in enumerate(timing_s)]
        session.change({f"{path}.{name}": time for name, time in edits.jam_times(*changed_s).items()})

    ui.time_slider("Starts at", f"{path}.onset", times_s[0], partial(retime, 0), "The onset (Con).")
    for position, (column, (label, help)) in enumerate(zip(st.columns(3), _SPANS, strict=True), start=1):
        minutes = round(timing_s[position] / 60)
        # The three spans together must fit in a day.
        room = 1439 - round(sum(timing_s[1:]) / 60) + minutes
        column.select_slider(
            label,
            sorted({0, 1, minutes, *(option for option in _SPAN_MINUTES if option <= room)}),
            format_func=lambda option: f"{option // 60}:{option % 60:02d}",
            help=help,
            **ui.bound(f"{path}.{position}", minutes, lambda chosen, at=position: retime(at, chosen * 60)),  # type: ignore[misc]
        )
    _, full, offset, clear = map(format_time, times_s)
    blocks.note(f"Worst from {full} to {offset}, clear by {clear}")


def jam_markers(session: Session) -> list[Item]:
    return [
        {
            "kind": "jam",
            "id": f"jam:{index}",
            "arc": jam.arc,
            "label": str(index + 1),
            "title": f"Jam {index + 1}: {wording.describe_arc(session.network, jam.arc)}",
            "selected": index == session.selected_jam,
        }
        for index, jam in enumerate(session.scenario.jams)
    ]


def page(session: Session) -> Page:
    scenario = session.scenario
    day = summarise_day(session.network, scenario.speeds)
    clock = Clock()
    if (index := session.selected_jam) is not None:
        jam = scenario.jams[index]
        start_s = day.peak_s if jam.full_s <= day.peak_s <= jam.offset_s else jam.full_s
        clock = Clock(start_s=start_s, keep_s=(jam.full_s, jam.offset_s), cue=f"{index} {jam.full_s} {jam.offset_s}")
    scene = Scene("Click a street to add a jam", clock, jam_markers(session))
    headline = wording.traffic_headline(day, len(scenario.jams))
    if not day.peak_km:
        return Page(headline, scene)
    return Page(headline, scene, _cards(session, day), partial(_charts, session, day))


def _cards(session: Session, day: DaySummary) -> list[Card]:
    share = wording.percent(day.peak_km * 1000 / session.network.length_m.sum())
    return [
        Card("Road slowed at the peak", wording.distance(day.peak_km * 1000), f"{share} of the network"),
        Card("Extra driving time", f"+{wording.percent(day.extra_time_share)}", "on those roads"),
        Card("Congestion lasts", wording.duration(day.slowed_for_s), "of the day"),
    ]


def _charts(session: Session, day: DaySummary) -> None:
    speeds, left_and_right = session.scenario.speeds, st.columns(2, gap="large")
    if (index := session.selected_jam) is not None:
        summary = summarise_jam(session.network, speeds, session.scenario.jams[index])
        with left_and_right[0]:
            blocks.chart("Speed in each ring of the selected jam", charts.ring_speeds(summary, speeds.bin_s))
    with left_and_right[1]:
        blocks.chart("Road congested through the day, by speed lost", charts.slowed_road(day, speeds.bin_s))
