"""“How it works”: a button beside the headline, and the panel that it opens beside the map."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import streamlit as st

from dashboard.findings import markup
from dashboard.findings.finding import Chart, Finding, Passage
from dashboard.session.session import Session
from dashboard.views import blocks
from dashboard.views.page import Page, with_scene

_STYLES = Path(__file__).with_suffix(".css").read_text("utf-8")


def making_room(session: Session, page: Page) -> Page:
    """The page with the explanation's rings on its map and no charts beside it, if the panel is open."""
    finding = page.finding
    if not (session.preferences.explaining and finding.explain):
        return page
    explain = cache(finding.explain)
    return replace(page, finding=replace(with_scene(finding, rings=explain().rings), aside=(), explain=explain))


def button(session: Session, finding: Finding) -> None:
    """Draw the button that opens and closes the panel. It floats over the right end of the headline that follows."""
    preferences = session.preferences

    def toggle() -> None:
        preferences.explaining = not preferences.explaining

    st.html(f"<style>{_STYLES}</style>")
    with st.container(key="explain_slot"):
        if finding.explain and (preferences.explaining or not preferences.presenting):
            icon = ":material/close:" if preferences.explaining else ":material/help:"
            st.button("How it works", "explain", type="tertiary", icon=icon, on_click=toggle)


def panel(session: Session, finding: Finding) -> None:
    """Draw the explanation, if it is wanted."""
    if not (session.preferences.explaining and finding.explain):
        return
    with st.container(key="explanation"):
        for passage in finding.explain().passages:
            _passage(passage)


def _passage(passage: Passage) -> None:
    """Draw a passage in as few elements as can be, since each costs the browser some time."""
    html = [markup.heading(passage.title)]
    for part in passage.parts:
        if isinstance(part, Chart):
            _flush(html)
            blocks.chart(part)
        else:
            html.append(markup.passage_part(part))
    _flush(html)


def _flush(html: list[str]) -> None:
    if html:
        st.html(f'<div class="gl-passage">{"".join(html)}</div>')
        html.clear()
