"""The Traffic view's controls for what affects the whole city."""

from functools import partial

import streamlit as st

from dashboard.display import units
from dashboard.findings import tables
from dashboard.session.edits import traffic as edits
from dashboard.session.edits import uploads
from dashboard.session.session import Session
from dashboard.views import blocks, columns, scales
from dashboard.views import controls as ui
from engine.formats.observed_table import OBSERVED_SUFFIXES
from engine.scenario.traffic_settings import BackgroundSettings

_PATTERNS = {
    edits.FREE_FLOW: "Free flow",
    "zheng": "Three levels (Zheng)",
    "liu": "Two peaks (Liu)",
    edits.OWN_PATTERN: "My own",
}
_BIN_MINUTES = (1, 2, 5, 10, 15, 30, 60)


def controls(session: Session) -> None:
    """Draw the controls for the daily pattern, random variation, observed speeds and the time bins."""
    with st.expander("City-wide traffic"):
        _daily_pattern(session)
        _random_variation(session)
        _observed_speeds(session)
    with st.expander("More settings"):
        label = f"Lowest speed in a jam ({units().speed})"
        ui.amount(session, label, "traffic.min_speed_kmh", step=1, scale=units().of_km(1.0))
        lengths = sorted({*_BIN_MINUTES, session.settings.traffic.bin_minutes})
        names = {minutes: f"{minutes:g} min" for minutes in lengths}
        ui.choice(session, "Speeds change every", "traffic.bin_minutes", names, "The length of a time bin.")


def _pattern_of(background: BackgroundSettings) -> str:
    if background.preset:
        return background.preset
    return edits.OWN_PATTERN if background.profile or background.by_class else edits.FREE_FLOW


def _daily_pattern(session: Session) -> None:
    background = session.settings.traffic.background or BackgroundSettings()
    pattern = _pattern_of(background)
    ui.select("Daily pattern", _PATTERNS, **ui.bound("pattern", pattern, partial(edits.choose_pattern, session)))
    if pattern == edits.FREE_FLOW:
        return
    if classes := [name for name in session.network.road_class.categories if name]:
        binding = ui.bound("classes", list(background.by_class or ()), partial(edits.choose_classes, session))
        st.multiselect("Classes with their own pattern", classes, **binding)
    _profile_table(session)


def _profile_table(session: Session) -> None:
    table = tables.daily_profiles(session.scenario.background)
    time_column, *percent_columns = table.columns
    percent = st.column_config.NumberColumn(min_value=5, max_value=120, format="%.0f%%", default=100)
    edited = st.data_editor(
        table,
        column_config=dict.fromkeys(percent_columns, percent),
        num_rows="dynamic",
        key=ui.table_key(session, "profile"),
        height=215,
    )
    blocks.messages(session, "profile")
    # A new row is taken only once it has its time.
    if not edited.equals(table) and edited[time_column].notna().all():
        edits.set_profiles(session, edited)
        st.rerun()


def _random_variation(session: Session) -> None:
    background = session.settings.traffic.background or BackgroundSettings()
    help = "Each road’s speed differs at random in each hour. This is the standard deviation of that (Liu)."
    scale = scales.speed(0, 20, step=0.5, most_kmh=100)
    _variation_slider(session, "Random spread", "spread_kmh", background.spread_kmh, scale, help)
    help = "Speeds wander at random, by at most this much each minute (Xu and Li)."
    scale = scales.speed(0, 4, step=0.5, most_kmh=20)
    _variation_slider(session, "Random drift", "drift_kmh", background.drift_kmh, scale, help)
    _junction_delays(session)
    if background.spread_kmh or background.drift_kmh:
        st.number_input("Seed", 0, **ui.setting(session, "traffic.background.seed"))


def _variation_slider(session: Session, label: str, name: str, kmh: float, scale: scales.Scale, help: str) -> None:
    path = f"traffic.background.{name}"
    ui.traffic_slider(session, label, scale, path, kmh, lambda wanted_kmh: {path: wanted_kmh}, help)


def _junction_delays(session: Session) -> None:
    help = "Time lost where three or more roads meet, drawn at random for each junction (Xu and Li)."
    ui.switch(session, "Junction delays", "traffic.junction_delay", {}, help)
    if delay := session.settings.traffic.junction_delay:
        binding = ui.shown_as(session, "traffic.junction_delay.seconds", tuple(sorted(delay.seconds)))
        ui.slider("Time lost", scales.Amount(range(121), "s", most=3600), **binding)


def _observed_speeds(session: Session) -> None:
    if name := session.settings.traffic.observed:
        blocks.note(f"Observed speeds: {name}")
        remove = partial(session.change, {"traffic.observed": None})
        st.button("Remove observed speeds", on_click=remove, width="stretch")
    else:
        help = "A table of from, to, time and speed, or with a column for each hour."
        if files := ui.upload(session, "Observed speeds", OBSERVED_SUFFIXES, help=help):
            uploads.import_observed(session, *files.popitem())
            st.rerun()
    blocks.messages(session, "observed")
    columns.chooser(session, "observed")
