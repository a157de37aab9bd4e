"""Mounting the map in Streamlit.

Roads, speeds and the scene are separate elements, because Streamlit does not resend one that is unchanged.
It would still copy and hash the roads on each rerun, so they are left out once the browser says that it has them.
"""

import hashlib
from collections.abc import Callable
from functools import cache
from typing import Any

import streamlit as st
from streamlit.components import v1, v2

from dashboard.findings.finding import Finding
from dashboard.map.assets import STATIC, deck_folder
from dashboard.map.packets import roads_packet, scene_packet, speeds_packet
from dashboard.session.edits.scenario import Click
from dashboard.session.session import Session
from engine.scenario.scenario import Scenario

_LOADER = """
const page = location.origin + location.pathname.replace(/\\/?$/, "/");
const address = (name, file) => `${page}component/${name}/${file}`;
export default function (component) {
  import(address("%(map)s", "streamlit.js"))
    .then((map) => map.receive(component, address("%(deck)s", "index.js")));
}
"""


@cache
def _version() -> str:
    return hashlib.sha256(b"".join(file.read_bytes() for file in sorted(STATIC.iterdir()))).hexdigest()[:8]


def _component() -> Callable[..., Any]:
    # These two are never mounted: declaring them makes Streamlit serve their folders.
    folders = {
        "map": v1.declare_component(f"map_{_version()}", path=STATIC).name,
        "deck": v1.declare_component("deck", path=deck_folder()).name,
    }
    return v2.component("greenlane_map", js=_LOADER % folders, isolate_styles=False)


def _click(sent: dict[str, Any]) -> Click:
    box = tuple(map(float, sent["box"])) if "box" in sent else None
    return Click(sent["lon"], sent["lat"], sent["timeS"], sent["arc"], sent["marker"], box)  # type: ignore[arg-type]


def show_map(
    session: Session,
    scenario: Scenario,
    finding: Finding,
    on_click: Callable[[Session, Click], None] | None,
    on_command: Callable[[Session, str], None],
) -> None:
    """Commands are the keys of a presentation."""
    mount, network, scene = _component(), scenario.network, finding.scene
    roads = roads_packet(network)

    def take_clicks() -> None:
        # The browser repeats each click until it is acknowledged, so none is lost to an interrupted rerun.
        for click in st.session_state["map"].get("clicks") or ():
            if click["id"] > session.last_click:
                session.last_click = click["id"]
                if "command" in click:
                    on_command(session, click["command"])
                elif on_click and click["network"] == roads.id:
                    on_click(session, _click(click))

    def note_seen() -> None:
        session.map_seen, session.roads_held = True, st.session_state["map"].get("seen") or ""

    if session.roads_held != roads.id:
        session.roads_held = ""
    options = {"tiles": session.basemap, "presenting": session.presenting}
    data = scene_packet(scenario, scene, finding.headline, session.view, **options)
    data |= {"opened": session.opened, "roadsHeld": session.roads_held, "lastClick": session.last_click}
    with st.container(key="map_frame", gap=None):
        mount(key="map", data={"scene": data}, on_clicks_change=take_clicks, on_seen_change=note_seen)
        mount(key="map_speeds", data=speeds_packet(network, scenario.speeds))
        if scene.switch and not isinstance(other := scene.switch.before_speeds, str):
            mount(key="map_other_speeds", data=speeds_packet(network, other, "otherSpeeds"))
        if not session.roads_held:
            mount(key="map_roads", data=roads.content)
