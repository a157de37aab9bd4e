"""The Compare view: pin the scenario, change it, and see the two side by side."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from dashboard.findings import comparison, traffic
from dashboard.findings.finding import Finding
from dashboard.session.pins import CURRENT, LONGEST_NAME, Pin
from dashboard.session.session import Session
from dashboard.views import blocks
from dashboard.views import controls as ui
from dashboard.views.page import COMPILING, Page
from dashboard.warmup import WARMUP
from engine.analysis.comparison import Comparison, Subject
from engine.analysis.year import Year


def page(session: Session) -> Page:
    if not session.pins or WARMUP.compiling:
        headline = COMPILING if session.pins else "Pin this scenario, change it, and see both here side by side."
        return Page(Finding(headline, traffic.finding(session.scenario).scene), partial(_pinning, session))
    pins = [*session.pins, session.as_pin]
    named = {pin.name: pin for pin in pins}
    first, second = (named.get(name) for name in (session.compared["first"], session.compared["second"]))
    first, second = first or pins[0], second or pins[-1]
    for pin in pins:
        pin.planning.follow(pin.scenario, always=session.compared["subject"] == "fleet")
    subject = Subject(session.compared["subject"])
    sides = {pin.name: pin.side for pin in pins}
    compared = Comparison(list(sides.values()))
    finding = comparison.finding(compared, sides[first.name], sides[second.name], subject, session.settings)
    job = next((pin.planning.running for pin in pins if pin.planning.running), None)
    if len(pins) == 2 and pins[0].scenario.fingerprint == session.scenario.fingerprint:
        finding = replace(finding, headline=f"“{pins[0].name}” is pinned. Now change something in another view.")
    elif subject is Subject.FLEET and (first.planning.running or second.planning.running):
        finding = replace(finding, headline="Planning the routes…")
    elif subject is Subject.FLEET and (refused := _refusal(first) or _refusal(second)):
        finding = replace(finding, headline=refused, problem=True)
    return Page(finding, partial(_controls, session, pins, first, second), work=job, scenario=second.scenario)


def _refusal(pin: Pin) -> str:
    """Why a scenario's fleet could not be planned, if it could not."""
    done = pin.planning.done
    return f"“{pin.name}”: {done.error}" if done and done.error and pin.planning.is_current(pin.scenario) else ""


def _pinning(session: Session) -> None:
    with st.form("pin", border=False, clear_on_submit=True):
        usual = "Before" if not session.pins else f"Option {len(session.pins)}"
        st.text_input("Name for this scenario", key="pin_name", placeholder=usual, max_chars=LONGEST_NAME)
        st.form_submit_button(
            "Pin",
            icon=":material/push_pin:",
            type="primary",
            width="stretch",
            on_click=lambda: session.pin(st.session_state["pin_name"] or usual),
        )
    blocks.messages(session, "pin")
    with st.container():
        for index, pin in enumerate(session.pins):
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                with st.container():
                    blocks.note(pin.name, "name")
                st.button("Open", f"open-pin-{index}", type="tertiary", on_click=session.open_pin, args=(pin,))
                st.button("Remove", f"unpin-{index}", type="tertiary", on_click=session.unpin, args=(pin,))
        if session.unpinned:
            st.button("Bring back the removed pin", type="tertiary", on_click=session.pin_again)


def _controls(session: Session, pins: Sequence[Pin], first: Pin, second: Pin) -> None:
    _pinning(session)
    blocks.heading("On the map")

    def choose(name: str, value: str) -> dict[str, Any]:
        return ui.bound(f"compared:{name}", value, lambda chosen: session.compared.update({name: chosen}))

    ui.buttons(
        "Subject", comparison.SUBJECTS, label_visibility="collapsed", **choose("subject", session.compared["subject"])
    )
    names = [pin.name for pin in pins]
    left, right = st.columns(2, gap="xsmall")
    left.selectbox("Left", names, **choose("first", first.name))
    right.selectbox(
        "Right", names, help=f"“{CURRENT}” is the scenario you are editing.", **choose("second", second.name)
    )
    with st.expander("What a year is"):
        year = Year.of(session.settings)

        def amount(label: str, name: str, least: float, most: float) -> None:
            binding = ui.bound(name, getattr(year, name), lambda value: session.change({f"year.{name}": value}))
            st.number_input(label, least, most, step=least or 10.0, **binding)

        amount("Working days", "working_days", 1, 366)
        amount("Trips a day", "trips_per_day", 1, 10**6)
        amount("Carbon price per tonne", "carbon_price_per_tonne", 0.0, 1e12)
