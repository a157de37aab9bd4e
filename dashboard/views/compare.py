"""The Compare view: pin the scenario, change it, and see the two side by side."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import streamlit as st

from dashboard.findings import comparison, traffic
from dashboard.findings.finding import Finding
from dashboard.session.pins import CURRENT, LONGEST_NAME, Pin
from dashboard.session.session import Session
from dashboard.views import blocks, first_start
from dashboard.views import controls as ui
from dashboard.views.page import Page
from engine.analysis.comparison import Comparison, Subject
from engine.analysis.year import Year


def page(session: Session) -> Page:
    """Two of the pins and the current scenario on the map, and all of them in the tables."""
    if not session.pins:
        return _page_without_comparison(session, "Pin this scenario, change it, and see both here side by side.")
    if first_start.must_wait("Compare"):
        return _page_without_comparison(session, first_start.COMPILING)

    pins = [*session.pins, session.as_pin]
    named = {pin.name: pin for pin in pins}
    left = named.get(session.pins.left, pins[0])
    right = named.get(session.pins.right, pins[-1])
    subject = Subject(session.pins.subject)
    for pin in pins:
        pin.planning.follow(pin.scenario, always=subject is Subject.FLEET)

    sides = {pin.name: pin.side for pin in pins}
    compared = Comparison(list(sides.values()))
    finding = comparison.finding(compared, sides[left.name], sides[right.name], subject, session.settings)
    if len(session.pins) == 1 and session.pins.holds(session.scenario):
        finding = replace(finding, headline=f"“{pins[0].name}” is pinned. Now change something in another view.")
    elif subject is Subject.FLEET:
        finding = _with_state_of_planning(finding, left, right)

    work = next((pin.planning.running for pin in pins if pin.planning.running), None)
    return Page(finding, partial(_controls, session, pins, left, right), work=work, scenario=right.scenario)


def _page_without_comparison(session: Session, headline: str) -> Page:
    return Page(Finding(headline, traffic.finding(session.scenario).scene), partial(_pinning, session))


def _with_state_of_planning(finding: Finding, left: Pin, right: Pin) -> Finding:
    """The finding, with another headline if either fleet is still being planned, or could not be."""
    if left.planning.running or right.planning.running:
        return replace(finding, headline="Planning the routes…")
    for pin in (left, right):
        done = pin.planning.done
        if done and done.error and pin.planning.is_current(pin.scenario):
            return replace(finding, headline=f"“{pin.name}”: {done.error}", problem=True)
    return finding


def _controls(session: Session, pins: Sequence[Pin], left: Pin, right: Pin) -> None:
    _pinning(session)
    blocks.heading("On the map")
    binding = ui.attribute(session.pins, "subject", key="compared:subject")
    ui.buttons("Subject", comparison.SUBJECTS, label_visibility="collapsed", **binding)

    def choose_left(name: str) -> None:
        session.pins.left = name

    def choose_right(name: str) -> None:
        session.pins.right = name

    names = [pin.name for pin in pins]
    left_column, right_column = st.columns(2, gap="xsmall")
    left_column.selectbox("Left", names, **ui.bound("compared:left", left.name, choose_left))
    help = f"“{CURRENT}” is the scenario you are editing."
    right_column.selectbox("Right", names, help=help, **ui.bound("compared:right", right.name, choose_right))
    with st.expander("What a year is"):
        _year(session)


def _pinning(session: Session) -> None:
    usual_name = session.pins.usual_name
    with st.form("pin", border=False, clear_on_submit=True):
        st.text_input("Name for this scenario", key="pin_name", placeholder=usual_name, max_chars=LONGEST_NAME)
        st.form_submit_button(
            "Pin",
            icon=":material/push_pin:",
            type="primary",
            width="stretch",
            on_click=lambda: session.pin(st.session_state["pin_name"] or usual_name),
        )
    blocks.messages(session, "pin")
    with st.container():
        for index, pin in enumerate(session.pins):
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                with st.container():
                    blocks.note(pin.name, "name")
                st.button("Open", f"open-pin-{index}", type="tertiary", on_click=session.open_pin, args=(pin,))
                st.button("Remove", f"unpin-{index}", type="tertiary", on_click=session.pins.remove, args=(pin,))
        if session.pins.removed:
            st.button("Bring back the removed pin", type="tertiary", on_click=session.pin_again)


def _year(session: Session) -> None:
    year = Year.of(session.settings)
    binding = ui.shown_as(session, "year.working_days", year.working_days)
    st.number_input("Working days", 1, 366, step=1, **binding)
    binding = ui.shown_as(session, "year.trips_per_day", year.trips_per_day)
    st.number_input("Trips a day", 1, 10**6, step=1, **binding)
    binding = ui.shown_as(session, "year.carbon_price_per_tonne", year.carbon_price_per_tonne)
    st.number_input("Carbon price per tonne", 0.0, 1e12, step=10.0, **binding)
