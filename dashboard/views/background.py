"""The Traffic view's controls for what affects the whole city."""

from functools import partial

import streamlit as st

from dashboard.display import units
from dashboard.findings import tables
from dashboard.session.edits import scenario as edits
from dashboard.session.edits import uploads
from dashboard.session.session import Session
from dashboard.views import blocks
from dashboard.views import controls as ui
from engine.formats.observed_table import OBSERVED_SUFFIXES
from engine.scenario.traffic_settings import BackgroundSettings

_PATH = "traffic.background"
_PATTERNS = {"": "Free flow", "zheng": "Three levels (Zheng)", "liu": "Two peaks (Liu)", "own": "My own"}


def controls(session: Session) -> None:
    with st.expander("City-wide traffic"):
        _daily_pattern(session)
        _chance(session)
        _observed(session)
    with st.expander("More settings"):
        label = f"Lowest speed in a jam ({units().speed})"
        ui.amount(session, label, "traffic.min_speed_kmh", step=1, scale=units().of_km(1.0))
        lengths = sorted({1, 2, 5, 10, 15, 30, 60, session.settings.traffic.bin_minutes})
        steps = {minutes: f"{minutes:g} min" for minutes in lengths}
        ui.choice(session, "Speeds change every", "traffic.bin_minutes", steps, "The length of a time bin.")


def _daily_pattern(session: Session) -> None:
    given = session.settings.traffic.background or BackgroundSettings()
    pattern = given.preset or ("own" if given.profile or given.by_class else "")
    binding = ui.bound("pattern", pattern, partial(edits.choose_pattern, session))
    st.selectbox("Daily pattern", _PATTERNS, format_func=_PATTERNS.__getitem__, **binding)
    if not pattern:
        return
    if classes := [name for name in session.network.road_class.categories if name]:
        chosen = ui.bound("classes", list(given.by_class or ()), partial(edits.choose_classes, session))
        st.multiselect("Classes with their own pattern", classes, **chosen)
    table = tables.daily_profiles(session.scenario.background)
    share = st.column_config.NumberColumn(min_value=5, max_value=120, format="%.0f%%", default=100)
    columns = dict.fromkeys(table.columns[1:], share)
    edited = st.data_editor(
        table, column_config=columns, num_rows="dynamic", key=f"profile:{session.revision}", height=215
    )
    blocks.messages(session, "profile")
    if not edited.equals(table) and edited.iloc[:, 0].notna().all():
        edits.set_profiles(session, edited)
        st.rerun()


def _chance(session: Session) -> None:
    traffic = session.settings.traffic
    given = traffic.background or BackgroundSettings()

    def kmh_slider(label: str, name: str, high: float, help: str) -> None:
        scale = units().of_km(1.0)
        shown = round(getattr(given, name) * scale, 2)
        binding = ui.bound(name, shown, lambda speed: session.change({f"{_PATH}.{name}": speed / scale}))
        most = float(max(round(high * scale), shown))
        st.slider(label, 0.0, most, step=0.5, format=f"%g {units().speed}", help=help, **binding)

    kmh_slider("Spread between roads", "spread_kmh", 20.0, "Liu’s σ: each road differs at random in each hour.")
    kmh_slider("Random drift a minute", "drift_kmh", 4.0, "Xu and Li’s σ: speeds wander by at most this each minute.")
    help = "Time lost where three or more roads meet, drawn at random for each junction (Xu and Li)."
    if ui.switch(session, "Junction delays", "traffic.junction_delay", {}, help) and traffic.junction_delay:
        path, (least, most) = "traffic.junction_delay.seconds", sorted(map(round, traffic.junction_delay.seconds))
        binding = ui.bound(path, (least, most), lambda seconds: session.change({path: seconds}))
        st.slider("Seconds lost", 0, max(120, most), (least, most), **binding)
    if given.spread_kmh or given.drift_kmh:
        st.number_input("Seed", 0, **ui.setting(session, f"{_PATH}.seed"))


def _observed(session: Session) -> None:
    if name := session.settings.traffic.observed:
        blocks.note(f"Observed speeds: {name}")
        st.button(
            "Remove observed speeds", on_click=session.change, args=({"traffic.observed": None},), width="stretch"
        )
    else:
        help = "A table of from, to, time and speed, or with a column for each hour."
        if files := ui.upload(session, "Observed speeds", OBSERVED_SUFFIXES, help=help):
            uploads.import_observed(session, *files.popitem())
            st.rerun()
    blocks.messages(session, "observed")
