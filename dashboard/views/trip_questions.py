"""The controls that each of the Trip view's questions adds, and what a click on its charts does."""

from collections.abc import Callable
from math import ceil

import streamlit as st

from dashboard import wording
from dashboard.findings.trip import compromise
from dashboard.session.session import Session
from dashboard.views import blocks, scales
from dashboard.views import controls as ui
from engine.analysis.trip import PathComparison
from engine.analysis.verdict import Shortfall
from engine.clock import DAY_S, format_time, parse_time
from engine.paths.driving import Drive
from engine.scenario.trip_settings import SpeedAdviceSettings

_QUARTER_HOURS = scales.TimeOfDay(range(0, DAY_S + 1, 900))


def _leave_at(session: Session, _: PathComparison, minute: float) -> None:
    session.change({"trip.depart": format_time(60 * minute)})


def _when(session: Session, found: PathComparison) -> None:
    _departure_window(session, found)
    _best_departure(session, found)
    _deadline(session, found)


def _departure_window(session: Session, found: PathComparison) -> None:
    def as_setting(ends_s: tuple[float, float]) -> list[str]:
        return ["24:00" if end_s == DAY_S else format_time(end_s) for end_s in ends_s]

    binding = ui.shown_as(session, "trip.depart_window", tuple(found.window_s), as_setting)
    ui.slider("Leave between", _QUARTER_HOURS, **binding)


def _best_departure(session: Session, found: PathComparison) -> None:
    best_s = found.best_departure.depart_s
    if found.result_of(found.best_departure).shortfalls[Shortfall.LATE]:
        label = f"Leave at {format_time(best_s)}: greenest, but late"
    else:
        label = f"Leave at {format_time(best_s)}, the greenest time"
    st.button(label, on_click=_leave_at, args=(session, found, best_s / 60), width="stretch")


def _deadline(session: Session, found: PathComparison) -> None:
    def set_deadline(time_s: int) -> None:
        session.change({"trip.arrive_by": format_time(time_s)})

    an_hour_after_leaving = format_time(found.greenest.depart_s + 3600)
    if ui.switch(session, "Arrive by a set time", "trip.arrive_by", an_hour_after_leaving):
        assert session.settings.trip
        ui.time_slider("Arrive by", "arrive_by", parse_time(session.settings.trip.arrive_by or ""), set_deadline)


def _extra_minutes(found: PathComparison, path: Drive) -> float:
    """How much longer a path takes than the fastest one, which is the first of the trade-off."""
    return (path.duration_s - found.trade_off[0].duration_s) / 60


def _take_route(session: Session, found: PathComparison, index: int) -> None:
    minutes = _extra_minutes(found, found.trade_off[index])
    # Rounded up, so that the route that was clicked is within the allowance.
    session.change({"trip.extra_minutes": ceil(minutes * 1e4) / 1e4})


def _trade_off(session: Session, found: PathComparison) -> None:
    trip = session.settings.trip
    assert trip
    allowed = trip.extra_minutes
    if allowed is None:
        allowed = _extra_minutes(found, compromise(trip, found))
    of_the_greenest = max(1, ceil(_extra_minutes(found, found.trade_off[-1])))
    scale = scales.Amount(scales.steps(0, of_the_greenest, 0.05), "min", decimals=2, most=scales.DAY_MINUTES)
    ui.slider("Extra time allowed", scale, **ui.shown_as(session, "trip.extra_minutes", allowed))
    blocks.note("Or click a route in the chart.")


def _advice(session: Session, _: PathComparison) -> None:
    assert session.settings.trip
    advice = session.settings.trip.speed_advice or SpeedAdviceSettings()

    def set_limits(speeds_kmh: tuple[float, float]) -> None:
        least, most = speeds_kmh
        session.change({"trip.speed_advice.min_kmh": least, "trip.speed_advice.max_kmh": most})

    help = "The driver chooses no speed outside these. Traffic can still force a lower one."
    binding = ui.bound("limits", (advice.min_kmh, advice.max_kmh), set_limits)
    ui.slider("Speeds", scales.speed(5, 140, step=5, least_kmh=1), help=help, **binding)
    binding = ui.shown_as(session, "trip.speed_advice.max_wait_minutes", advice.max_wait_minutes)
    ui.slider("May wait at the origin", scales.Duration(range(0, 121, 5), most=scales.DAY_MINUTES), **binding)


def _foresight(_: Session, __: PathComparison) -> None:
    blocks.note(
        f"Both want to arrive soonest. {wording.LABELS['reactive']} plans again each minute on the speeds of that "
        f"minute; {wording.LABELS['foreseeing']} knows the whole day (both after Xu and Li)."
    )


# By question: what draws its own controls, and what a click on a point of its chart does.
CONTROLS = {"when": _when, "trade_off": _trade_off, "advice": _advice, "foresight": _foresight}
PICKS: dict[str, Callable[[Session, PathComparison, int], None]] = {"when": _leave_at, "trade_off": _take_route}
