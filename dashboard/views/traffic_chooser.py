"""Choosing one of the jams or of the closures."""

import textwrap
from collections.abc import Callable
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
    """Draw the list of jams, where the selected one is, and the buttons that flip and remove it."""
    path = edits.path_of(kind, index)
    arc = edits.arcs_of(kind, session.scenario)[index]
    choose_among(session, kind, index)
    # The box has room for one line, so the direction and the cross streets go under it.
    blocks.note(wording.describe_arc(session.network, arc))
    flip_and_remove(
        session, path, partial(edits.flip, session, path), one_way=session.network.opposite_arc(arc) is None
    )


def choose_among(session: Session, kind: TrafficTool, index: int) -> None:
    """Draw the list of jams or of closures, with the one at `index` chosen."""
    arcs = edits.arcs_of(kind, session.scenario)
    names = [f"{number} · {_short_name(session.network, arc)}" for number, arc in enumerate(arcs, start=1)]
    # Bound by name, so that the box follows one that is moved or renumbered.
    binding = ui.bound(kind, names[index], lambda name: session.selection.select(kind, names.index(name)))
    st.selectbox(kind.title(), names, label_visibility="collapsed", **binding)


def _short_name(network: Network, arc: int) -> str:
    return textwrap.shorten(network.name[arc] or "Unnamed road", _LONGEST_NAME, placeholder="…")


def flip_and_remove(session: Session, path: str, flip: Callable[[], None] | None, *, one_way: bool) -> None:
    """Draw the buttons of the jam or the closure at `path`. Without a way to `flip` it, that button is off."""
    with st.container(horizontal=True):
        st.button(
            "One-way" if one_way else "Flip",
            icon=":material/swap_horiz:",
            help="This street has no opposite direction." if one_way else "Take the opposite direction instead.",
            disabled=one_way or flip is None,
            on_click=flip,
            width="stretch",
        )
        st.button("Remove", icon=":material/delete:", on_click=partial(session.change, {path: None}), width="stretch")
