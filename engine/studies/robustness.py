"""What if the forecast is wrong? The paths and plans chosen for it are driven through jams that differ from it."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from engine.clock import DAY_S, format_seconds, parse_time
from engine.errors import InputError
from engine.fleet.deliveries import Deliveries
from engine.fleet.plans import Plan
from engine.fleet.router import Router
from engine.paths.driving import Drive, Objective, drive
from engine.scenario.scenario import Scenario
from engine.scenario.traffic_settings import JamSettings
from engine.scenario.trip import compare_paths
from engine.studies.planning import Planning, columns_of, figures_of
from engine.studies.study import Case, Row, Stop, Study, check_count

# Without a deadline of its own, a trip or a plan is late if it ends this long after it was forecast to.
GRACE_S = 300
# What is saved on what, for the trip and for the fleet.
PAIRS = {"trip": ("shortest", "greenest"), "fleet": ("fixed", "time_dependent")}


def has_deadlines(deliveries: Deliveries) -> bool:
    limits = [min(kind.shift_end_s, kind.most_s) for kind in deliveries.kinds]
    return any(stop.windows for stop in deliveries.stops) or bool(np.isfinite(limits).any())


@dataclass(frozen=True)
class Following:
    """Measures a scenario by keeping to the roads, the order and the departures that were chosen before."""

    planning: Planning
    paths: dict[str, Drive] = field(repr=False)
    plans: dict[str, Plan] = field(repr=False)
    deliveries: Deliveries | None = field(repr=False)

    @property
    def columns(self) -> list[str]:
        savings = ["trip_saving"] * bool(self.paths) + ["fleet_saving"] * bool(self.plans)
        return savings + [
            column for name in (*self.paths, *self.plans) for column in (*columns_of(name), f"{name}_is_late")
        ]

    def __call__(self, scenario: Scenario, _: Stop) -> Row:
        row, costs, trip = Row(), {}, scenario.settings.trip
        for name, chosen in self.paths.items():
            assert trip
            driven = drive(scenario.conditions.carrying(trip.payload_kg), chosen.origin, chosen.arcs, chosen.depart_s)
            allowed_s = (
                (parse_time(trip.arrive_by) - chosen.depart_s) % DAY_S
                if trip.arrive_by
                else chosen.duration_s + GRACE_S
            )
            row |= figures_of(name, driven) | {f"{name}_is_late": int(driven.duration_s > allowed_s + 1e-6)}
            costs[name] = driven.co2_g
        for name, planned in self.plans.items():
            assert self.deliveries
            router = Router(scenario.conditions, self.deliveries, Objective.TIME)
            plan = Plan(tuple(map(router.follow, planned.routes)), planned.unserved)
            behind = any(new.end_s > old.end_s + GRACE_S for new, old in zip(plan.routes, planned.routes, strict=True))
            late = plan.late_s + plan.overtime_s > 0 if has_deadlines(self.deliveries) else behind
            row |= figures_of(name, plan) | {f"{name}_is_late": int(late)}
            costs[name] = plan.cost(self.deliveries.objective)
        for subject, (before, after) in PAIRS.items():
            if before in costs:
                row[f"{subject}_saving"] = 1 - costs[after] / costs[before] if costs[before] else 0.0
        return row


def _drawn(jam: JamSettings, shift_s: float, strength: float) -> dict[str, Any]:
    """`strength` scales the number of times that the jam takes its share of the speed."""
    times = (format_seconds((time_s + shift_s) % DAY_S) for time_s in jam.times_s)
    decrease = min(1 - (1 - jam.speed_decrease) ** strength, 0.999999)
    return dict(zip(("onset", "full", "offset", "clear"), times, strict=True)) | {"speed_decrease": round(decrease, 6)}


def robustness(
    scenario: Scenario,
    draws: int,
    shift_minutes: float,
    strength: float,
    planning: Planning,
    stop: Stop = lambda: False,
) -> Study:
    """Each jam is shifted and scaled on its own. Both are normal with these standard deviations, the second in
    its logarithm. Draw 0 is the forecast itself."""
    settings = scenario.settings
    if not scenario.jams or not (settings.trip or settings.stop_count):
        raise InputError("this study needs a jam to vary, and a trip or deliveries to drive. Add what is missing.")
    check_count(draws, "draws")
    if not (0 <= shift_minutes <= 720 and 0 <= strength <= 3):
        raise InputError("the spread is out of range. Give a shift of 0 to 720 minutes, and a strength of 0 to 3.")
    paths = compare_paths(scenario).paths if settings.trip else {}
    plans = planning.plans(scenario, stop) if settings.stop_count else None
    following = Following(
        planning,
        {name: paths[name] for name in PAIRS["trip"] if paths},
        {name: plans.plans[name] for name in PAIRS["fleet"]} if plans else {},
        plans.deliveries if plans else None,
    )
    cases = [Case({"draw": 0})]
    for draw, errors in enumerate(
        np.random.default_rng(planning.seed % 2**64).standard_normal((draws, len(scenario.jams), 2)), 1
    ):
        changes = {
            f"traffic.congestion.{index}.{name}": value
            for index, (jam, (late, strong)) in enumerate(
                zip(settings.traffic.congestion, errors.tolist(), strict=True)
            )
            for name, value in _drawn(jam, 60 * round(late * shift_minutes), float(np.exp(strong * strength))).items()
        }
        cases.append(Case({"draw": draw}, changes))
    return Study(scenario, cases, following, following.columns)


@dataclass(frozen=True)
class Spread:
    """Over the draws: the savings, and how often each of the two is late."""

    forecast: float | None
    savings: pd.Series
    late_before: float
    late_after: float


def spread(rows: list[Row], subject: str) -> Spread | None:
    table = pd.DataFrame([row for row in rows if row.get(f"{subject}_saving") is not None])
    if table.empty or (drawn := table[table["draw"] > 0]).empty:
        return None
    forecast = next(iter(table.loc[table["draw"] == 0, f"{subject}_saving"]), None)
    return Spread(
        forecast, drawn[f"{subject}_saving"], *(float(drawn[f"{name}_is_late"].mean()) for name in PAIRS[subject])
    )
