"""The Traffic view: place jams and closures, tune them and watch them spread."""

from functools import partial

import streamlit as st

from dashboard import blocks, charts, edits, wording
from dashboard import controls as ui
from dashboard.blocks import Card
from dashboard.map.scene import Clock, Item, Scene, closure_markers
from dashboard.state import Session
from dashboard.views import background, jams
from dashboard.views.page import Page
from engine.traffic import circles
from engine.traffic.summary import DaySummary, summarise_day, summarise_jam

click = edits.click_traffic

_HINTS = {"jam": "Click a street to add a jam", "closure": "Click a street to close it"}


def controls(session: Session) -> None:
    tools = {"jam": "Jams", "closure": "Closures"}
    ui.buttons("A click on the map adds", tools, label_visibility="collapsed", **ui.attribute(session, "traffic_tool"))
    with st.container():
        (jams.jam_controls if session.traffic_tool == "jam" else jams.closure_controls)(session)
    background.controls(session)


def _jam_markers(session: Session) -> list[Item]:
    scenario, network = session.scenario, session.network
    return [
        {
            "kind": "jam",
            "id": f"jam:{index}",
            "arc": jam.arc,
            "label": str(index + 1),
            "title": f"Jam {index + 1}: {wording.describe_arc(network, jam.arc)}",
            "selected": index == session.selected_jam and session.traffic_tool == "jam",
            "radiusM": circles.radius_m(jam, network) if scenario.circles else 0,
        }
        for index, jam in enumerate(scenario.jams)
    ]


def _clock(session: Session, day: DaySummary) -> Clock:
    """Show whatever is being edited at a time when it can be seen."""
    if session.traffic_tool == "closure" and (index := session.selected_closure) is not None:
        first_s, last_s = session.scenario.closures[index].start_s, session.scenario.closures[index].end_s - 1
    elif (index := session.selected_jam) is not None:
        first_s, last_s = session.scenario.jams[index].full_s, session.scenario.jams[index].offset_s
    else:
        return Clock()
    start_s = day.peak_s if first_s <= day.peak_s <= last_s else first_s
    return Clock(start_s=start_s, keep_s=(first_s, last_s), cue=f"{index} {first_s} {last_s}")


def page(session: Session) -> Page:
    scenario, network = session.scenario, session.network
    day = summarise_day(network, scenario.speeds)
    wrong: list[int] = circles.wrongly_slowed(scenario.jams, network).tolist() if scenario.circles else []
    markers = [*_jam_markers(session), *closure_markers(scenario)]
    scene = Scene(_HINTS[session.traffic_tool], _clock(session, day), markers, wrong_arcs=wrong)
    headline = wording.traffic_headline(scenario, day)
    if wrong:
        headline = f"Circles slow {wording.distance(network.length_m[wrong].sum())} of road that no queue would reach."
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
    scenario, index = session.scenario, session.selected_jam
    columns = st.columns(1 + (index is not None), gap="large")
    if index is not None:
        summary = summarise_jam(session.network, scenario.speeds, *scenario.reach(scenario.jams[index]))
        with columns[0]:
            blocks.chart("Speed in each ring of the selected jam", charts.ring_speeds(summary, scenario.speeds.bin_s))
    with columns[-1]:
        blocks.chart("Road congested through the day, by speed lost", charts.slowed_road(day, scenario.speeds.bin_s))
