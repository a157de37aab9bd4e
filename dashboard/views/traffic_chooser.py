"""Choosing one of the jams or of the closures."""

import textwrap
from functools import partial

import streamlit as st

from dashboard import wording
from dashboard.session.edits import traffic as edits
from dashboard.session.selection import TrafficTool
from dashboard.session.session import Session
from dashboard.views import blocks
from dashboard.views import controls as ui
from engine.network.network import Network

_LONGEST_NAME = 28


def chooser(session: Session, kind: TrafficTool, index: int) -> None:
    """Draw the list of jams or of closures, and the buttons that flip and remove the selected one."""
    network = session.network
    path = edits.path_of(kind, index)
    arcs = edits.arcs_of(kind, session.scenario)
    names = [f"{number} · {_short_name(network, arc)}" for number, arc in enumerate(arcs, start=1)]
    # Bound by name, so that the box follows one that is flipped or renumbered.
    binding = ui.bound(kind, names[index], lambda name: session.selection.select(kind, names.index(name)))
    st.selectbox(kind.title(), names, label_visibility="collapsed", **binding)
    # The box has room for one line, so the direction and the cross streets go under it.
    blocks.note(wording.describe_arc(network, arcs[index]))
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


def _short_name(network: Network, arc: int) -> str:
    return textwrap.shorten(network.name[arc] or "Unnamed road", _LONGEST_NAME, placeholder="…")
