"""The controls that each of the Trip view's questions adds, and what a click on its charts does."""

from collections.abc import Callable
from math import ceil

import streamlit as st

from dashboard import wording
from dashboard.display import units
from dashboard.findings.trip import compromise
from dashboard.session.session import Session
from dashboard.views import blocks
from dashboard.views import controls as ui
from engine.analysis.trip import PathComparison
from engine.analysis.verdict import Shortfall
from engine.clock import format_time, parse_time
from engine.scenario.trip_settings import SpeedAdviceSettings


def _clock_text(minute: int) -> str:
    return "24:00" if minute == 1440 else format_time(minute * 60)


def _leave_at(session: Session, _: PathComparison, minute: float) -> None:
    session.change({"trip.depart": format_time(60 * minute)})


def _when(session: Session, found: PathComparison) -> None:
    window = tuple(round(time_s / 60) for time_s in found.window_s)
    binding = ui.bound(
        "window", window, lambda ends: session.change({"trip.depart_window": list(map(_clock_text, ends))})
    )
    st.select_slider(
        "Leave between", sorted({*range(0, 1441, 15), *window}), window, format_func=_clock_text, **binding
    )
    best_s = found.best_departure.depart_s
    too_late = found.result_of(found.best_departure).shortfalls[Shortfall.LATE]
    label = (
        f"Leave at {format_time(best_s)}: greenest, but late"
        if too_late
        else f"Leave at {format_time(best_s)}, the greenest time"
    )
    st.button(label, on_click=_leave_at, args=(session, found, best_s / 60), width="stretch")
    if ui.switch(session, "Arrive by a set time", "trip.arrive_by", format_time(found.greenest.depart_s + 3600)):
        assert session.settings.trip
        arrive_s = parse_time(session.settings.trip.arrive_by or "")
        ui.time_slider(
            "Arrive by", "arrive_by", arrive_s, lambda time_s: session.change({"trip.arrive_by": format_time(time_s)})
        )


def _extra_minutes(found: PathComparison) -> list[float]:
    return [(path.duration_s - found.trade_off[0].duration_s) / 60 for path in found.trade_off]


def _take_route(session: Session, found: PathComparison, index: int) -> None:
    session.change({"trip.extra_minutes": ceil(_extra_minutes(found)[index] * 1e4) / 1e4})


def _trade_off(session: Session, found: PathComparison) -> None:
    trip = session.settings.trip
    assert trip
    taken = (compromise(trip, found).duration_s - found.trade_off[0].duration_s) / 60
    shown = float(round(taken if trip.extra_minutes is None else trip.extra_minutes, 2))
    binding = ui.bound("extra_minutes", shown, lambda minutes: session.change({"trip.extra_minutes": minutes}))
    st.slider("Extra minutes allowed", 0.0, float(max(1, ceil(_extra_minutes(found)[-1]), shown)), step=0.05, **binding)
    blocks.note("Or click a route in the chart.")


def _advice(session: Session, _: PathComparison) -> None:
    assert session.settings.trip
    wanted, scale = session.settings.trip.speed_advice or SpeedAdviceSettings(), units().of_km(1.0)

    def set_limits(speeds: tuple[int, int]) -> None:
        session.change({"trip.speed_advice.min_kmh": speeds[0] / scale, "trip.speed_advice.max_kmh": speeds[1] / scale})

    limits, wait = (round(wanted.min_kmh * scale), round(wanted.max_kmh * scale)), round(wanted.max_wait_minutes)
    st.slider(
        f"Speeds to choose from ({units().speed})",
        min(5, *limits),
        max(round(140 * scale), *limits),
        limits,
        5,
        help="The driver chooses no speed outside these. Traffic can still force a lower one.",
        **ui.bound("limits", limits, set_limits),
    )
    binding = ui.bound("wait", wait, lambda minutes: session.change({"trip.speed_advice.max_wait_minutes": minutes}))
    st.slider("May wait at the origin (min)", 0, max(120, wait), step=5, **binding)


def _foresight(_: Session, __: PathComparison) -> None:
    blocks.note(
        f"Both want to arrive soonest. {wording.LABELS['reactive']} plans again each minute on the speeds of that "
        f"minute; {wording.LABELS['foreseeing']} knows the whole day (Xu and Li’s OLRO and CEPO)."
    )


CONTROLS = {"when": _when, "trade_off": _trade_off, "advice": _advice, "foresight": _foresight}
PICKS: dict[str, Callable[[Session, PathComparison, int], None]] = {"when": _leave_at, "trade_off": _take_route}
