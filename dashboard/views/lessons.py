"""The gallery of lessons, and the panel that leads through one."""

from dataclasses import replace

import streamlit as st

from dashboard.findings.finding import Finding
from dashboard.findings.lessons import LESSONS, Lesson, Screen, Step
from dashboard.session.lesson import Position
from dashboard.session.selection import Selection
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
    planning = session.background.planning
    if lesson.view == "Fleet" and not planning.is_current(step.case.scenario):
        # A search that went on from other plans might not find those that the lesson is about.
        planning.done = None
    session.teach(step.case.scenario, Position(number, index))
    # The map and the controls start afresh with each scenario that is opened, and a step counts as one.
    session.history.opened += 1
    session.selection = Selection(view=lesson.view, trip_question=step.question, plan_shown=step.plan)
    session.preferences.explaining = step.explaining


def end(session: Session) -> None:
    """Go back to the user's own scenario, without what the last step had set up."""
    session.selection = Selection()
    session.preferences.explaining = False
    session.end_lesson()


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
    instead = _why_not_the_text(session, lesson, step)
    text = instead or _text(session, lesson, step)

    with st.container(horizontal=True, vertical_alignment="center", key="lesson", gap="xsmall"):
        with st.container(gap=None):
            blocks.heading(f"{lesson.title} · {position.step + 1} of {len(lesson.steps)}")
            blocks.note(text)
            # A presentation has no controls to try things with.
            if is_last and not session.preferences.presenting:
                blocks.note(f"Try it: {lesson.to_try}", "task")
        if not session.preferences.presenting:
            _buttons(session, position, is_last=is_last, has_strayed=bool(instead))


def _why_not_the_text(session: Session, lesson: Lesson, step: Step) -> str:
    """Say why the screen no longer shows what the step speaks of, or nothing if it does."""
    if session.settings != step.case.scenario.settings:
        return "You have changed the scenario, so look to the headline for its figures."
    if session.selection.view != lesson.view:
        return f"This step plays in the {lesson.view} view."
    if lesson.view == "Trip" and session.selection.trip_question != step.question:
        return "You have asked another question, so look to the headline for its answer."
    return ""


def _text(session: Session, lesson: Lesson, step: Step) -> str:
    if first_start.must_wait(lesson.view):
        return first_start.COMPILING
    if lesson.view != "Fleet":
        return step.text(Screen(step))
    planning = session.background.planning
    planning.follow(session.scenario, always=True)
    plans = planning.plans_for(session.scenario)
    return step.text(Screen(step, plans)) if plans else "Planning the routes…"


def _buttons(session: Session, position: Position, *, is_last: bool, has_strayed: bool) -> None:
    number, index = position
    if has_strayed:
        st.button("Reset", on_click=open_step, args=(session, number, index))
    if index > 0:
        st.button("Back", on_click=open_step, args=(session, number, index - 1))
    if not is_last:
        st.button("Next", type="primary", on_click=open_step, args=(session, number, index + 1))
    st.button("End lesson", type="primary" if is_last else "tertiary", on_click=end, args=(session,))


def at_the_steps_time(session: Session, page: Page) -> Page:
    """The page as the lesson's step sets it up. Outside a lesson it is left as it is."""
    position = session.lesson.position
    if position is None:
        return page
    lesson = LESSONS[position.lesson]
    step = lesson.steps[position.step]
    # The browser keeps a clock and a switch for each variant, so a new one has none of the user's choices.
    finding = with_scene(page.finding, variant=f"{page.finding.scene.variant} step {session.history.opened}")
    if not _why_not_the_text(session, lesson, step):
        finding = _as_in_step(finding, step)
        if step.at and lesson.view == "Traffic":
            finding = Screen(step).now.in_place_of(finding)
    return replace(page, finding=finding)


def _as_in_step(finding: Finding, step: Step) -> Finding:
    """The finding with its map's clock and switch where the step has them."""
    scene = finding.scene
    if step.at:
        time_s = parse_time(step.at)
        scene = replace(scene, clock=replace(scene.clock, start_s=time_s, keep_s=(time_s, time_s), cue=step.at))
    if step.side and scene.switch:
        scene = replace(scene, switch=replace(scene.switch, start=step.side))
    return replace(finding, scene=scene)
