"""The gallery of lessons, and the panel that leads through one."""

from dataclasses import replace

import streamlit as st

from dashboard.findings.lessons import LESSONS
from dashboard.session.lesson import Position
from dashboard.session.session import Session
from dashboard.views import blocks, first_start
from dashboard.views.page import Page, with_scene
from engine.clock import parse_time

_GALLERY_COLUMNS = 2


def open_step(session: Session, number: int, index: int) -> None:
    """Show step `index` of lesson `number`, both counted from 0. A step beyond either end is ignored."""
    lesson = LESSONS[number]
    if not 0 <= index < len(lesson.steps):
        return
    step = lesson.steps[index]
    session.teach(step.case.scenario, Position(number, index))
    session.selection.view = lesson.view
    session.selection.trip_question = step.question
    session.selection.traffic_tool = "jam"


@st.dialog("Lessons", width="medium")
def gallery(session: Session) -> None:
    """Open a dialog with a card for each lesson."""
    blocks.note("Each takes a minute or two. Your own scenario comes back when you end it.")
    for first in range(0, len(LESSONS), _GALLERY_COLUMNS):
        columns = st.columns(_GALLERY_COLUMNS, border=True)
        for number, column in zip(range(first, len(LESSONS)), columns, strict=False):
            with column:
                _card(session, number)


def _card(session: Session, number: int) -> None:
    lesson = LESSONS[number]
    if st.button(f"**{lesson.title}**", f"lesson-{number}", type="tertiary", icon=":material/play_circle:"):
        open_step(session, number, 0)
        st.rerun()
    blocks.note(lesson.summary)


def panel(session: Session) -> None:
    """Draw the text of the step that is open, if one is, and the buttons that lead on."""
    position = session.lesson.position
    if position is None:
        return
    lesson = LESSONS[position.lesson]
    step = lesson.steps[position.step]
    is_last = position.step == len(lesson.steps) - 1
    is_edited = session.settings != step.case.scenario.settings
    if is_edited:
        text = "You have changed the scenario, so look to the headline for its figures."
    elif first_start.must_wait(lesson.view):
        text = first_start.COMPILING
    else:
        text = step.text(step.case)

    with st.container(horizontal=True, vertical_alignment="center", key="lesson", gap="xsmall"):
        with st.container(gap=None):
            blocks.heading(f"{lesson.title} · {position.step + 1} of {len(lesson.steps)}")
            blocks.note(text)
            if is_last:
                blocks.note(f"Try it: {lesson.to_try}", "task")
        if not session.preferences.presenting:
            _buttons(session, position, is_last=is_last, is_edited=is_edited)


def _buttons(session: Session, position: Position, *, is_last: bool, is_edited: bool) -> None:
    number, index = position
    if is_edited:
        st.button("Reset", on_click=open_step, args=(session, number, index))
    if index > 0:
        st.button("Back", on_click=open_step, args=(session, number, index - 1))
    if not is_last:
        st.button("Next", type="primary", on_click=open_step, args=(session, number, index + 1))
    st.button("End lesson", type="primary" if is_last else "tertiary", on_click=session.end_lesson)


def at_the_steps_time(session: Session, page: Page) -> Page:
    """The page with its clock at the time that the lesson's step speaks of. Outside a lesson it is left as it is."""
    position = session.lesson.position
    if position is None:
        return page
    lesson = LESSONS[position.lesson]
    step = lesson.steps[position.step]
    if session.selection.view != lesson.view or not step.at:
        return page
    time_s = parse_time(step.at)
    cue = f"lesson {position.lesson} {position.step}"
    clock = replace(page.finding.scene.clock, start_s=time_s, keep_s=(time_s, time_s), cue=cue)
    return replace(page, finding=with_scene(page.finding, clock=clock))
