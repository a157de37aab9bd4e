"""What if the forecast is wrong? The paths and plans chosen for it are driven through jams that differ from it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.analysis.results import baseline_result, measures_for, path_result, plan_result
from engine.analysis.trip import compare_paths, roads_of
from engine.analysis.verdict import Shortfall, Verdict, judge
from engine.clock import DAY_S, format_seconds
from engine.errors import InputError
from engine.fleet.deliveries import Deliveries
from engine.fleet.plans import Plan
from engine.fleet.router import Router
from engine.network.search_graph import SearchGraph
from engine.paths.detours import shortest_round_closures
from engine.paths.driving import Drive, Objective, drive
from engine.scenario.scenario import Scenario
from engine.scenario.traffic_settings import JamSettings
from engine.studies.planning import Planning
from engine.studies.rows import PAIRS, columns_of, path_figures, plan_figures
from engine.studies.study import Case, Row, StopSignal, Study, check_count

# Without a deadline of its own, a trip or a plan is late if it ends this long after it was forecast to.
GRACE_S = 300


@dataclass(frozen=True)
class ChosenPaths:
    """The trip's two paths as they were chosen for the forecast, and when it has to arrive by, if it has to."""

    roads: SearchGraph
    shortest: Drive
    greenest: Drive
    deadline_s: float | None

    def follow(self, scenario: Scenario) -> Row:
        """Drive both through other traffic."""
        assert scenario.settings.trip
        conditions = scenario.conditions_on(self.roads).carrying(scenario.settings.trip.payload_kg)
        row = Row()
        results = []
        for name, chosen in zip(PAIRS["trip"], (self.shortest, self.greenest), strict=True):
            driven = drive(conditions, chosen.origin, chosen.edges, chosen.depart_s)
            driven = shortest_round_closures(conditions, driven, accepted=chosen.closed_arcs)
            due_s = chosen.arrive_s + GRACE_S if self.deadline_s is None else self.deadline_s
            row |= path_figures(name, driven)
            row[f"{name}_is_late"] = path_result(driven, due_s).shortfalls[Shortfall.LATE]
            results.append(path_result(driven, self.deadline_s))
        return row | _verdict_figures("trip", judge(results[0], results[1], measures_for(Objective.CO2)))


@dataclass(frozen=True)
class ChosenPlans:
    """The fleet's two plans as they were made for the forecast.

    `equally_good` are the luckiest and the unluckiest of the good fixed plans, which show the noise in each draw.
    """

    fixed: Plan
    time_dependent: Plan
    equally_good: tuple[Plan, Plan]
    deliveries: Deliveries

    @property
    def has_deadlines(self) -> bool:
        """Whether any stop has a window, or any vehicle a limit on its hours."""
        has_windows = any(stop.windows for stop in self.deliveries.stops)
        return has_windows or any(np.isfinite(kind.last_s) for kind in self.deliveries.kinds)

    def follow(self, scenario: Scenario) -> Row:
        """Drive the plans through other traffic."""
        deliveries = self.deliveries
        router = Router(scenario.conditions_on(deliveries.roads), deliveries, deliveries.objective)

        def followed(planned: Plan) -> Plan:
            return Plan(tuple(map(router.follow, planned.routes)), planned.unserved)

        row = Row()
        driven = []
        for name, planned in zip(PAIRS["fleet"], (self.fixed, self.time_dependent), strict=True):
            driven.append(followed(planned))
            row |= plan_figures(name, driven[-1], deliveries)
            row[f"{name}_is_late"] = int(self._is_late(driven[-1], planned))
        baseline = baseline_result(driven[0], list(map(followed, self.equally_good)), deliveries)
        verdict = judge(baseline, plan_result(driven[1], deliveries), measures_for(deliveries.objective))
        return row | _verdict_figures("fleet", verdict)

    def _is_late(self, driven: Plan, planned: Plan) -> bool:
        if self.has_deadlines:
            return driven.late_s + driven.overtime_s > 0
        return any(new.end_s > old.end_s + GRACE_S for new, old in zip(driven.routes, planned.routes, strict=True))


def _verdict_figures(subject: str, verdict: Verdict) -> Row:
    lead = verdict.measures[0]
    return {
        f"{subject}_saving": verdict.changes[lead].share_saved or 0.0,
        f"{subject}_saves": int(verdict.saves(lead)),
        f"{subject}_comparable": int(verdict.totals_compare),
        f"{subject}_verdict": verdict.outcome.value,
    }


@dataclass(frozen=True)
class Following:
    """Measures a scenario by keeping to the roads, the order and the departures that were chosen before."""

    asked: Planning
    trip: ChosenPaths | None
    fleet: ChosenPlans | None

    @property
    def columns(self) -> list[str]:
        """The figures that a draw has."""
        subjects = [subject for subject, chosen in (("trip", self.trip), ("fleet", self.fleet)) if chosen]
        names = [name for subject in subjects for name in PAIRS[subject]]
        return [
            *(f"{subject}_saving" for subject in subjects),
            *(column for name in names for column in (*columns_of(name), f"{name}_is_late")),
            *(f"{subject}_{figure}" for subject in subjects for figure in ("saves", "comparable", "verdict")),
        ]

    def __call__(self, scenario: Scenario, _: StopSignal) -> Row:
        """One draw's figures."""
        row = Row()
        for chosen in (self.trip, self.fleet):
            if chosen:
                row |= chosen.follow(scenario)
        return row


def robustness(
    scenario: Scenario,
    draws: int,
    shift_minutes: float,
    strength: float,
    planning: Planning,
    stop: StopSignal = lambda: False,
) -> Study:
    """A study in which each jam is shifted and scaled at random, on its own. Draw 0 is the forecast itself.

    Args:
        scenario: The forecast.
        draws: How many other days to try.
        shift_minutes: The standard deviation of a jam's shift in time.
        strength: The standard deviation of the logarithm of its strength.
        planning: How the forecast's plans are made. Its seed also makes the draws.
        stop: May end that planning early.
    """
    settings = scenario.settings
    if not scenario.jams or not (settings.trip or settings.stop_count):
        raise InputError("this study needs a jam to vary, and a trip or deliveries to drive. Add what is missing.")
    check_count(draws, "draws")
    if not (0 <= shift_minutes <= 720 and 0 <= strength <= 3):
        raise InputError("the spread is out of range. Give a shift of 0 to 720 minutes, and a strength of 0 to 3.")
    following = Following(
        planning,
        _chosen_paths(scenario) if settings.trip else None,
        _chosen_plans(scenario, planning, stop) if settings.stop_count else None,
    )

    random = np.random.default_rng(planning.seed % 2**64)
    cases = [Case({"draw": 0})]
    for draw in range(1, draws + 1):
        changes: dict[str, Any] = {}
        for index, jam in enumerate(settings.traffic.congestion):
            later, stronger = random.standard_normal(2).tolist()
            drawn = _drawn(jam, 60 * round(later * shift_minutes), float(np.exp(stronger * strength)))
            changes |= {f"traffic.congestion.{index}.{name}": value for name, value in drawn.items()}
        cases.append(Case({"draw": draw}, changes))
    return Study(scenario, cases, following, following.columns)


def _chosen_paths(scenario: Scenario) -> ChosenPaths:
    paths = compare_paths(scenario)
    return ChosenPaths(roads_of(paths), paths.shortest, paths.greenest, paths.deadline_s)


def _chosen_plans(scenario: Scenario, planning: Planning, stop: StopSignal) -> ChosenPlans:
    plans = planning.plans(scenario, stop)
    by_cost = sorted(plans.good_fixed, key=lambda plan: plan.cost(plans.deliveries.objective))
    return ChosenPlans(plans.fixed, plans.time_dependent, (by_cost[0], by_cost[-1]), plans.deliveries)


def _drawn(jam: JamSettings, shift_s: float, strength: float) -> dict[str, Any]:
    """`strength` scales the number of times that the jam takes its share of the speed."""
    times = (format_seconds((time_s + shift_s) % DAY_S) for time_s in jam.times_s)
    decrease = min(1 - (1 - jam.speed_decrease) ** strength, 0.999999)
    return dict(zip(("onset", "full", "offset", "clear"), times, strict=True)) | {"speed_decrease": round(decrease, 6)}


@dataclass(frozen=True)
class Spread:
    """How the trip or the fleet fares over the draws.

    Attributes:
        forecast: The share saved in the forecast itself, once that row is in.
        draws: How many other draws there are.
        savings: The share saved in each of them in which the two do the same work.
        saving_draws: In how many draws the saving is real: beyond the noise, and with no service given up.
        late_before: In how many the shortest path or the fixed plan is late.
        late_after: In how many the greenest path or the time-dependent plan is.
    """

    forecast: float | None
    draws: int
    savings: list[float]
    saving_draws: int
    late_before: int
    late_after: int


def spread(rows: Sequence[Row], subject: str) -> Spread | None:
    """Sum up the rows so far for "trip" or "fleet". None until there is a draw that has it."""
    measured = [row for row in rows if not row.get("error") and f"{subject}_saving" in row]
    drawn = [row for row in measured if int(row["draw"]) > 0]
    if not drawn:
        return None
    before, after = PAIRS[subject]
    return Spread(
        forecast=next((row[f"{subject}_saving"] for row in measured if int(row["draw"]) == 0), None),
        draws=len(drawn),
        savings=[row[f"{subject}_saving"] for row in drawn if row[f"{subject}_comparable"]],
        saving_draws=sum(row[f"{subject}_saves"] for row in drawn),
        late_before=sum(row[f"{before}_is_late"] for row in drawn),
        late_after=sum(row[f"{after}_is_late"] for row in drawn),
    )
