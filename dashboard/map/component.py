"""Mounting the map in Streamlit.

Roads, speeds and the scene are three elements, because Streamlit does not resend one that is unchanged.
"""

import hashlib
from collections.abc import Callable
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import streamlit as st
from streamlit.components import v1, v2

from dashboard.edits import Click
from dashboard.map.packets import roads_packet, speeds_packet
from dashboard.map.scene import Scene, frame
from dashboard.state import Session

STATIC = Path(__file__).with_name("static")

_LOADER = """
const page = location.origin + location.pathname.replace(/\\/?$/, "/");
const address = (name, file) => `${page}component/${name}/${file}`;
export default function (component) {
  import(address("%(map)s", "streamlit.js"))
    .then((map) => map.receive(component, address("%(deck)s", "index.js")));
}
"""


def deck_folder() -> Path:
    """pydeck's own build of deck.gl, which spares a build step, a vendored copy and the internet."""
    spec = find_spec("pydeck")
    assert spec and spec.origin
    return Path(spec.origin).parent / "nbextension" / "static"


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
    view: str,
    scene: Scene,
    on_click: Callable[[Session, Click], None],
    extras: dict[str, Any],
) -> None:
    mount, roads, clock = _component(), roads_packet(session.network), scene.clock

    def take_clicks() -> None:
        # The browser repeats each click until it is acknowledged, so none is lost to an interrupted rerun.
        for click in st.session_state["map"].get("clicks") or ():
            if click["id"] > session.last_click:
                session.last_click = click["id"]
                if click["network"] == roads.id:
                    on_click(session, _click(click))

    def note_seen() -> None:
        session.map_seen = True

    data = {
        "network": roads.id,
        "view": view,
        "opened": session.opened,
        "seen": session.map_seen,
        "lastClick": session.last_click,
        "frame": frame(session.scenario, scene),
        "hint": scene.hint,
        "clock": {"spanS": clock.span_s, "startS": clock.start_s, "keepS": clock.keep_s, "cue": clock.cue},
        "markers": scene.markers,
        "routes": scene.routes,
        "stale": scene.stale,
        "action": scene.action,
        "wrongArcs": scene.wrong_arcs,
        **extras,
    }
    with st.container(key="map_frame", gap=None):
        mount(key="map", data={"scene": data}, on_clicks_change=take_clicks, on_seen_change=note_seen)
        mount(key="map_roads", data=roads.content)
        mount(key="map_speeds", data=speeds_packet(session.network, session.scenario.speeds))
