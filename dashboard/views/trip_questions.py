"""The questions that the Trip view can ask of one trip. Each has an answer and, perhaps, controls."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from math import ceil

import streamlit as st

from dashboard import blocks, trip_charts, trip_wording, wording
from dashboard import controls as ui
from dashboard.map.scene import Item, speed_signs
from dashboard.state import Session
from engine.clock import DAY_S, format_time, parse_time
from engine.paths.driving import Drive, Objective
from engine.scenario.trip import PathComparison
from engine.scenario.trip_settings import SpeedAdviceSettings


@dataclass(frozen=True)
class Answer:
    """The first of `paths` is what the others are set against. `aside` draws a chart beside the map."""

    headline: str
    paths: dict[str, Drive]
    objective: Objective = Objective.CO2
    proof: str = ""
    markers: list[Item] = field(default_factory=list)
    aside: Callable[[], None] | None = None
    controls: Callable[[], None] | None = None


def _compare(_: Session, found: PathComparison) -> Answer:
    return Answer(trip_wording.three_paths(found), found.paths, proof=trip_wording.proof(found.gap))


def _when(session: Session, found: PathComparison) -> Answer:
    def leave_at(time_s: float) -> None:
        session.change({"trip.depart": format_time(time_s)})

    def aside() -> None:
        for title, objective in (
            ("CO₂ by departure time", Objective.CO2),
            ("Minutes by departure time", Objective.TIME),
        ):
            blocks.chart(title, trip_charts.by_departure(found, objective), lambda minute: leave_at(60 * minute))

    def controls() -> None:
        first_s, last_s = found.window_s
        window = (round(first_s / 60), round(last_s / 60))
        st.select_slider(
            "Leave between",
            sorted({*range(0, 1441, 15), *window}),
            window,
            format_func=lambda minute: format_time(minute * 60) if minute != 1440 else "24:00",
            **ui.bound("window", window, set_window),
        )
        best_s = found.best_departure.depart_s
        st.button(f"Leave at {format_time(best_s)}, the best time", on_click=leave_at, args=(best_s,), width="stretch")
        if ui.switch(session, "Arrive by a set time", "trip.arrive_by", format_time(found.greenest.depart_s + 3600)):
            assert session.settings.trip
            arrive_s = parse_time(session.settings.trip.arrive_by or "")
            ui.time_slider(
                "Arrive by",
                "arrive_by",
                arrive_s,
                lambda time_s: session.change({"trip.arrive_by": format_time(time_s)}),
            )

    def set_window(minutes: tuple[int, int]) -> None:
        first, last = minutes
        session.change(
            {"trip.depart_window": [format_time(60 * first), "24:00" if 60 * last == DAY_S else format_time(60 * last)]}
        )

    return Answer(trip_wording.when_to_leave(found), found.latest or found.paths, aside=aside, controls=controls)


def _trade_off(session: Session, found: PathComparison) -> Answer:
    assert session.settings.trip
    front, allowed = found.trade_off, session.settings.trip.extra_minutes
    chosen = front[len(front) // 2] if allowed is None else found.within.path
    extra_minutes = [(path.duration_s - front[0].duration_s) / 60 for path in front]

    def allow(minutes: float) -> None:
        session.change({"trip.extra_minutes": minutes})

    def aside() -> None:
        figure = trip_charts.trade_off(front, chosen)
        blocks.chart("Click a route to take it", figure, lambda index: allow(ceil(extra_minutes[index] * 1e4) / 1e4))

    def controls() -> None:
        shown = round(extra_minutes[front.index(chosen)] if allowed is None else allowed, 2)
        most = float(max(1, ceil(extra_minutes[-1]), shown))
        st.slider("Extra minutes allowed", 0.0, most, step=0.05, **ui.bound("extra_minutes", float(shown), allow))

    paths = {"fastest": front[0], "within": chosen, "greenest": front[-1]}
    return Answer(trip_wording.trade_off(front, chosen), paths, aside=aside, controls=controls)


def _advice(session: Session, found: PathComparison) -> Answer:
    assert session.settings.trip
    wanted, advised = session.settings.trip.speed_advice or SpeedAdviceSettings(), found.advised

    def set_limits(kmh: tuple[int, int]) -> None:
        session.change({"trip.speed_advice.min_kmh": kmh[0], "trip.speed_advice.max_kmh": kmh[1]})

    def controls() -> None:
        limits, wait = (round(wanted.min_kmh), round(wanted.max_kmh)), round(wanted.max_wait_minutes)
        help = "The driver chooses no speed outside these. Traffic can still force a lower one."
        st.slider(
            "Speeds to choose from (km/h)",
            min(5, *limits),
            max(140, *limits),
            limits,
            5,
            help=help,
            **ui.bound("limits", limits, set_limits),
        )
        binding = ui.bound(
            "wait", wait, lambda minutes: session.change({"trip.speed_advice.max_wait_minutes": minutes})
        )
        st.slider("May wait at the origin (min)", 0, max(120, wait), step=5, **binding)

    signs = speed_signs(session.scenario, advised.path)
    paths = {"greenest": found.greenest, "advised": advised.path}
    headline = trip_wording.advice(found.greenest, advised.path, eases_off=bool(signs))
    return Answer(headline, paths, proof=trip_wording.proof(advised.gap), markers=signs, controls=controls)


def _foresight(_: Session, found: PathComparison) -> Answer:
    paths = {"reactive": found.reactive, "foreseeing": found.fastest}
    note = (
        f"Both want to arrive soonest. {wording.LABELS['reactive']} plans again each minute on the speeds of that "
        f"minute; {wording.LABELS['foreseeing']} knows the whole day (Xu and Li’s OLRO and CEPO)."
    )
    return Answer(trip_wording.foresight(found), paths, Objective.TIME, controls=partial(blocks.note, note))


QUESTIONS: dict[str, Callable[[Session, PathComparison], Answer]] = {
    "Which route is greenest?": _compare,
    "When should I leave?": _when,
    "What is a little time worth?": _trade_off,
    "How fast should I drive?": _advice,
    "Does a forecast help?": _foresight,
}
