"""The gallery of lessons, and the panel that leads through one."""

from dataclasses import replace

import streamlit as st

from dashboard.findings.lessons import LESSONS
from dashboard.session.session import Session
from dashboard.views import blocks
from dashboard.views.page import COMPILING, Page
from dashboard.warmup import WARMUP
from engine.clock import parse_time


def open_step(session: Session, number: int, index: int) -> None:
    lesson = LESSONS[number]
    if 0 <= index < len(lesson.steps):
        step = lesson.steps[index]
        session.teach(step.case.scenario, number, index)
        session.view, session.trip_question, session.traffic_tool = lesson.view, step.question, "jam"


@st.dialog("Lessons", width="medium")
def gallery(session: Session) -> None:
    blocks.note("Each takes a minute or two. Your own scenario comes back when you end it.")
    for first in range(0, len(LESSONS), 2):
        for number, column in enumerate(st.columns(2, border=True), first):
            with column:
                if st.button(
                    f"**{LESSONS[number].title}**", f"lesson-{number}", type="tertiary", icon=":material/play_circle:"
                ):
                    open_step(session, number, 0)
                    st.rerun()
                blocks.note(LESSONS[number].summary)


def panel(session: Session) -> None:
    if not session.lesson:
        return
    number, index = session.lesson
    lesson, step = LESSONS[number], LESSONS[number].steps[index]
    last, changed = index == len(lesson.steps) - 1, session.settings != step.case.scenario.settings
    text = COMPILING if WARMUP.compiling and lesson.view != "Traffic" else step.text(step.case)
    with st.container(horizontal=True, vertical_alignment="center", key="lesson", gap="xsmall"):
        with st.container(gap=None):
            blocks.heading(f"{lesson.title} · {index + 1} of {len(lesson.steps)}")
            blocks.note("You have changed the scenario, so look to the headline for its figures." if changed else text)
            if last:
                blocks.note(f"Try it: {lesson.to_try}", "task")
        if session.presenting:
            return
        if changed:
            st.button("Reset", on_click=open_step, args=(session, number, index))
        if index:
            st.button("Back", on_click=open_step, args=(session, number, index - 1))
        if not last:
            st.button("Next", type="primary", on_click=open_step, args=(session, number, index + 1))
        st.button("End lesson", type="primary" if last else "tertiary", on_click=session.end_lesson)


def timed(session: Session, page: Page) -> Page:
    """The page with its clock at the time that the lesson's step speaks of."""
    if not session.lesson:
        return page
    number, index = session.lesson
    if session.view != LESSONS[number].view or not (at := LESSONS[number].steps[index].at):
        return page
    time_s, scene = parse_time(at), page.finding.scene
    clock = replace(scene.clock, start_s=time_s, keep_s=(time_s, time_s), cue=f"lesson {number} {index}")
    return replace(page, finding=replace(page.finding, scene=replace(scene, clock=clock)))
