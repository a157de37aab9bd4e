"""How a race of fleet methods stands, and the picture of each method's idea."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from dashboard import wording
from dashboard.display import palette, units
from dashboard.findings import fleet
from dashboard.findings import verdict_wording as words
from dashboard.findings.charts import lab as lab_charts
from dashboard.findings.finding import Card, Chart, Exhibit, Finding, Table
from dashboard.map.scene import Clock, Item, Scene, Switch, only_in
from engine.analysis.verdict import Figure, Measure, Outcome, Result, Shortfall, judge
from engine.arrays import Floats
from engine.clock import format_time
from engine.lab.arenas import Arena, InstanceArena, RoadArena
from engine.lab.race import Race, Standing
from engine.paths.driving import Objective

_MOST_CARDS = 4
# A ripple is drawn for as long as it takes to cross about one block.
_RIPPLE_LEGS = 1.2


def _cost_text(arena: Arena) -> Callable[[float], str]:
    if isinstance(arena, InstanceArena):
        return "{:,.2f}".format
    return partial(wording.amount, objective=arena.planner.deliveries.objective)


def _axis(arena: Arena) -> tuple[str, float]:
    objective = arena.planner.deliveries.objective if isinstance(arena, RoadArena) else Objective.COST
    return ((units().long, units().long_m), ("Minutes", 60), ("kg CO₂", 1000), ("Cost", 1))[objective]


def _places(arena: Arena) -> Floats:
    if isinstance(arena, InstanceArena):
        return arena.instance.places
    deliveries = arena.planner.deliveries
    lonlat = arena.scenario.network.node_lonlat[[*deliveries.depots, *(stop.node for stop in deliveries.stops)]]
    places: Floats = lonlat * (np.cos(np.radians(lonlat[0, 1])), 1)
    return places


def _faults(standing: Standing) -> str:
    unserved, broken = (sum(bool(outcome.rank[part]) for outcome in standing.outcomes) for part in (0, 1))
    faults = {f"{unserved} left stops out": unserved, f"{broken} broke a rule": broken}
    return ", ".join(text for text, count in faults.items() if count)


def _headline(race: Race, standings: Sequence[Standing], running: bool) -> str:
    if not standings:
        return "The race is on…" if running else next((run.error for run in race.runs if run.error), "No run finished.")
    first = standings[0]
    name = first.method.name
    if len(standings) == 1:
        faults = f" Of its runs, {_faults(first)}." if _faults(first) else ""
        return f"{name} finds {_cost_text(race.arena)(first.mean_cost)}.{faults}"

    second = standings[1]
    verdict = second.against(first)
    verb = "leads" if running else "wins"
    if verdict.outcome is Outcome.SAME:
        level = [standing for standing in standings if standing.against(first).outcome is Outcome.SAME]
        *others, last = (standing.method.name for standing in level)
        exactly = all(standing.against(first).changes[Measure.COST].is_negligible for standing in level)
        return f"{', '.join(others)} and {last} are level{'' if exactly else ', within the spread of their seeds'}."
    if verdict.outcome is Outcome.MIXED:
        return f"{name} serves more stops, but {second.method.name} breaks a rule less often."
    if verdict.service_lost:
        return f"{name} {verb}: {second.method.name} leaves out more stops, or breaks a rule more often."
    behind = words.size(verdict.changes[Measure.COST], Measure.COST)
    if first.offline_performance and second.offline_performance:
        return f"{name} follows the changing colours best. On average, {second.method.name} is {behind} behind."
    return f"{name} {verb}. On average, {second.method.name} is {behind} behind."


def _ripples(arena: RoadArena, standing: Standing) -> list[Item]:
    """Each of the winner's races, until its ripples reach the next stop."""
    if (races := standing.runs[0].pictures.get("ripples")) is None or not (plan := standing.outcomes[0].plan):
        return []
    network, legs = arena.scenario.network, plan.routes[0].legs
    points = [
        np.column_stack([network.node_lonlat[reached], times_s[reached]])
        for times_s, leg in zip(races, legs, strict=False)
        for reached in [(leg.depart_s <= times_s) & (times_s <= leg.arrive_s)]
    ]
    arcs = sum(len(leg.arcs) for leg in legs) or 1
    size = {"radiusM": plan.distance_m / arcs, "lastsS": _RIPPLE_LEGS * sum(leg.duration_s for leg in legs) / arcs}
    return [{"name": "Ripples", "colour": palette().blue, "points": np.vstack(points).round(6).tolist(), **size}]


def _scene(race: Race, arena: RoadArena, standings: Sequence[Standing]) -> Scene:
    """The best plans of the two leading methods."""
    scenario, shown = arena.scenario, [(s, plan) for s in standings[:2][::-1] if (plan := s.outcomes[0].plan)]
    routes, dots = list[Item](), list[Item]()
    for (standing, plan), mode in zip(shown, ("before", "after")[-len(shown) :], strict=False):
        series, lane = lab_charts.series_of(race)[standing.method.name], -0.5 if mode == "before" else 0.5
        own = [
            item | {"name": standing.method.name, "lane": lane} for item in fleet.routes(scenario.network, series, plan)
        ]
        routes += only_in(own, mode, "together")
        dots += only_in(_ripples(arena, standing), mode, "together")
    return Scene(
        clock=Clock.of_rounds([leg for _, plan in shown for planned in plan.routes for leg in planned.legs]),
        markers=fleet.markers(scenario),
        routes=routes,
        dots=dots,
        switch=Switch(shown[0][0].method.name, shown[1][0].method.name, "Both") if len(shown) == 2 else None,
    )


def finding(race: Race, *, running: bool) -> Finding:
    arena, standings, series = race.arena, race.standings, lab_charts.series_of(race)
    cards = [
        Card(
            standing.method.name,
            _cost_text(arena)(standing.offline_performance or standing.mean_cost),
            f"{'offline, ' * bool(standing.offline_performance)}mean of {len(standing.runs)}",
            words.badge(standing.against(standings[0])),
            series[standing.method.name],
            warning=_faults(standing),
        )
        for standing in standings[:_MOST_CARDS]
    ]
    aside = [Chart("Best cost so far, for each seed", lab_charts.convergence(race, *_axis(arena)))]
    if period := next((run.pictures["tracking"][1] for run in race.runs if run.outcome and run.tracked), 0):
        aside = [Chart("Cost as the colours change", lab_charts.tracking(race, period))]
    scene = _scene(race, arena, standings) if isinstance(arena, RoadArena) else None
    if scene is None:
        title, tours = (
            (f"{standings[0].method.name}’s best routes", standings[0].outcomes[0].tours)
            if standings
            else ("The problem", ())
        )
        aside.insert(0, Chart(title, lab_charts.routes(arena.problem, _places(arena), tours)))
    exhibits = partial(_exhibits, race, standings, running)
    return Finding(_headline(race, standings, running), scene or Scene(hidden=True), cards, exhibits, aside)


def _gap(standing: Standing, reference: Result) -> str:
    """How far the mean cost lies above a reference. Runs that do less of the job have no gap."""
    result = replace(standing.result, figures={Measure.COST: Figure.exact(standing.mean_cost)})
    verdict = judge(reference, result, [Measure.COST])
    saved = verdict.changes[Measure.COST].share_saved
    return f"{0 - saved:.2%}" if verdict.totals_compare and saved is not None else "—"


def _exhibits(race: Race, standings: Sequence[Standing], running: bool) -> list[Exhibit]:
    text, known, rows = _cost_text(race.arena), race.arena.best_known, []
    best_run = min((standing.outcomes[0] for standing in standings), key=lambda outcome: outcome.rank, default=None)
    unserved, broke_a_rule, least = (0, False, known or 0.0) if known or not best_run else best_run.rank
    reference = Result(
        {Measure.COST: Figure.exact(least)}, {Shortfall.UNSERVED: unserved, Shortfall.LATE: broke_a_rule}
    )
    for standing in standings:
        offline = standing.offline_performance
        rows.append(
            {
                "Method": f"{standing.method.name}: {standing.method.title} ({standing.method.source})",
                "Runs": len(standing.runs),
                "Best": text(standing.outcomes[0].cost),
                "Mean": text(standing.mean_cost),
                "Worst": text(standing.outcomes[-1].cost),
                "Mean gap": _gap(standing, reference),
                "Seconds": round(float(np.mean([run.seconds for run in standing.runs])), 2),
                **({"Offline performance": text(offline)} if offline else {}),
                **({"Faults": _faults(standing)} if _faults(standing) else {}),
            }
        )
    notes = [f"Gaps are to {'the best known' if known else 'the best run'}."] * bool(rows)
    notes += ["Costs are of the plans as driven; the curves show the timetable’s."] * isinstance(race.arena, RoadArena)
    notes += ["Best, mean and worst are under the first colours."] * any(s.offline_performance for s in standings)
    notes += dict.fromkeys(run.error for run in race.runs if run.error)
    exhibits: list[Exhibit] = [Table("Results", pd.DataFrame(rows), " ".join(notes))]
    return exhibits if running else [*exhibits, *_pheromone(race.arena, standings)]


def _pheromone(arena: Arena, standings: Sequence[Standing]) -> list[Chart]:
    if not (standing := next((s for s in standings if "pheromone" in s.runs[0].pictures), None)):
        return []
    trails, (first_s, last_s) = standing.runs[0].pictures["pheromone"]
    times_s = np.linspace(first_s, last_s, len(trails) + 1).tolist()
    ends = [format_time(time_s // 60 * 60) if isinstance(arena, RoadArena) else f"{time_s:.0f}" for time_s in times_s]
    draw = partial(lab_charts.pheromone, strongest=trails.max(), places=_places(arena), depots=arena.problem.first_stop)
    return [
        Chart(f"Pheromone {layer + 1}: {ends[layer]} to {ends[layer + 1]}", draw(trail), half=True)
        for layer, trail in enumerate(trails)
    ]
