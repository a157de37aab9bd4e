"""Mounting the map in Streamlit.

Roads, speeds and the scene are separate elements, because Streamlit does not resend one that is unchanged.
It would still copy and hash the roads on each rerun, so they are left out once the browser says that it has them.
"""

import hashlib
import json
from collections.abc import Callable
from functools import cache
from typing import Any

import streamlit as st
from streamlit.components import v1, v2

from dashboard.findings.finding import Finding
from dashboard.findings.marker_cards import FIELD_LABELS, marker_cards
from dashboard.map.assets import STATIC, STYLE_SHEETS, deck_folder
from dashboard.map.packets import roads_packet, scene_packet, speeds_packet
from dashboard.session.edits.clicks import Click
from dashboard.session.edits.fleet import show_choice
from dashboard.session.edits.gestures import take_gesture
from dashboard.session.session import Session
from engine.scenario.scenario import Scenario

_LOADER = """
const page = location.origin + location.pathname.replace(/\\/?$/, "/");
const address = (name, file) => `${page}component/${name}/${file}`;
export default function (component) {
  import(address("%(map)s", "streamlit.js"))
    .then((map) => map.receive(component, address("%(deck)s", "index.js"), %(sheets)s));
}
"""


@cache
def _version() -> str:
    """A word that changes with the map's scripts, so that no browser keeps old ones."""
    return hashlib.sha256(b"".join(file.read_bytes() for file in sorted(STATIC.iterdir()))).hexdigest()[:8]


def _component() -> Callable[..., Any]:
    # These two are never mounted: declaring them makes Streamlit serve their folders.
    folders = {
        "map": v1.declare_component(f"map_{_version()}", path=STATIC).name,
        "deck": v1.declare_component("deck", path=deck_folder()).name,
    }
    sheets = json.dumps([sheet.name for sheet in STYLE_SHEETS])
    return v2.component("greenlane_map", js=_LOADER % {**folders, "sheets": sheets}, isolate_styles=False)


def _scene_data(session: Session, scenario: Scenario, finding: Finding, *, editable: bool) -> dict[str, Any]:
    """What the map is to draw, what can be done with its markers, and what the server knows of the map."""
    packet = scene_packet(
        scenario,
        finding.scene,
        finding.headline,
        session.selection.view,
        tiles=session.preferences.basemap,
        presenting=session.preferences.presenting,
    )
    known = {"opened": session.history.opened, "roadsHeld": session.map.roads_held, "lastClick": session.map.last_click}
    return packet | known | _editing_data(session, finding if editable else None)


def _editing_data(session: Session, finding: Finding | None) -> dict[str, Any]:
    """The cards of a finding's markers, and the state of the last edit."""
    selection = session.selection
    ids = {marker["id"] for marker in finding.scene.markers if "id" in marker} if finding else set()
    plans = session.background.planning.plans_for(session.scenario) if "stop:0" in ids else None
    return {
        "cards": marker_cards(session.scenario, ids, plans),
        "fieldLabels": FIELD_LABELS,
        "revision": session.history.revision,
        "refusal": session.messages.errors.get("edit", ""),
        "waits": bool(selection.stretch or selection.lone_origin or selection.fleet_tool != "add"),
    }


def show_map(
    session: Session,
    scenario: Scenario,
    finding: Finding,
    on_click: Callable[[Session, Click], None] | None,
    on_command: Callable[[Session, str], None],
) -> None:
    """Draw the map.

    Args:
        session: The tab's session.
        scenario: Gives the roads and their speeds.
        finding: Gives the scene that is drawn on them.
        on_click: What a click does.
        on_command: What the keys of a presentation do.
    """
    mount = _component()
    network = scenario.network
    roads = roads_packet(network)

    def take_clicks() -> None:
        # The browser repeats each click until it is acknowledged, so none is lost to an interrupted rerun.
        for sent in st.session_state["map"].get("clicks") or ():
            if not session.map.take_click(sent["id"]):
                continue
            if "command" in sent:
                on_command(session, sent["command"])
            elif "choice" in sent:
                show_choice(session, sent["choice"]["mode"], sent["choice"]["vehicle"])
            elif "step" in sent or sent["network"] == roads.id:
                take_gesture(session, sent, on_click)

    def note_seen() -> None:
        session.map.seen = True
        session.map.roads_held = st.session_state["map"].get("seen") or ""

    if session.map.roads_held != roads.id:
        session.map.roads_held = ""
    editable = on_click is not None and not session.preferences.presenting
    data = {"scene": _scene_data(session, scenario, finding, editable=editable)}
    switch = finding.scene.switch
    with st.container(key="map_frame", gap=None):
        mount(key="map", data=data, on_clicks_change=take_clicks, on_seen_change=note_seen)
        mount(key="map_speeds", data=speeds_packet(network, scenario.speeds))
        # A string names speeds that the browser has already.
        if switch and not isinstance(switch.before_speeds, str):
            mount(key="map_other_speeds", data=speeds_packet(network, switch.before_speeds, "otherSpeeds"))
        if not session.map.roads_held:
            mount(key="map_roads", data=roads.content)
