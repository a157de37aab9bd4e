"""How a race of fleet methods stands, and the picture of each method's idea.

Standings come best first, and so do the runs and the outcomes within each.
"""

from collections.abc import Sequence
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
from dashboard.findings.method_wording import in_plain_words, name_of, quoted
from dashboard.map.scene import Clock, Item, Scene, Switch, only_in
from engine.analysis.verdict import Figure, Measure, Outcome, Result, Shortfall, judge
from engine.arrays import Floats
from engine.clock import format_time
from engine.fleet.plans import Plan
from engine.lab.arenas import Arena, InstanceArena, RoadArena
from engine.lab.race import Race, Standing
from engine.paths.driving import Drive, Objective
from engine.wording import counted

_MOST_CARDS = 4
_COLOURS = "A customer’s colours are the vehicles that may serve it."
# A ripple is drawn for as long as it takes to cross about one block.
_RIPPLE_ARCS = 1.2


def finding(race: Race, *, running: bool) -> Finding:
    """Return how a race stands. While it is `running`, the best method leads, but has not won."""
    arena = race.arena
    standings = race.standings
    cards = [_card(race, standing, leader=standings[0]) for standing in standings[:_MOST_CARDS]]
    aside = [_progress_chart(race)]
    if isinstance(arena, RoadArena):
        scene = _scene(race, arena, standings)
    else:
        scene = Scene(hidden=True)
        aside.insert(0, _routes_chart(arena, standings))
    exhibits = partial(_exhibits, race, standings, running)
    note = _COLOURS if any(standing.offline_performance for standing in standings) else ""
    return Finding(_headline(race, standings, running), scene, cards, exhibits, aside, note=note)


def _cost_text(arena: Arena, cost: float) -> str:
    """Return a cost as text. On roads it has the objective's unit, and in a benchmark instance none."""
    if isinstance(arena, InstanceArena):
        return f"{cost:,.2f}"
    return wording.amount(cost, arena.planner.deliveries.objective)


def _faults(standing: Standing) -> str:
    """Say how many of a method's runs left stops out or broke a rule, if any did."""
    left_out = sum(outcome.unserved > 0 for outcome in standing.outcomes)
    broke_a_rule = sum(outcome.breaks_a_rule for outcome in standing.outcomes)
    faults = []
    if left_out:
        faults.append(f"{left_out} left stops out")
    if broke_a_rule:
        faults.append(f"{broke_a_rule} broke a rule")
    return ", ".join(faults)


def _card(race: Race, standing: Standing, leader: Standing) -> Card:
    cost = standing.mean_cost
    detail = f"mean of {counted(len(standing.runs), 'run')}"
    if standing.offline_performance:
        cost = standing.offline_performance
        detail = f"over all generations, {detail}"
    return Card(
        title=name_of(standing.method.name),
        value=_cost_text(race.arena, cost),
        detail=detail,
        badge=words.badge(standing.against(leader)),
        result=lab_charts.series_of(race)[standing.method.name],
        warning=_faults(standing),
    )


def _headline(race: Race, standings: Sequence[Standing], running: bool) -> str:
    if not standings:
        if running:
            return "The race is on…"
        return next((in_plain_words(run.error) for run in race.runs if run.error), "No run finished.")
    first = standings[0]
    name = quoted(first.method.name)
    if len(standings) == 1:
        faults = f" Of its runs, {_faults(first)}." if _faults(first) else ""
        return f"{name} finds {_cost_text(race.arena, first.mean_cost)}.{faults}"

    second = standings[1]
    runner_up = quoted(second.method.name)
    verdict = second.against(first)
    verb = "leads" if running else "wins"
    if verdict.outcome is Outcome.SAME:
        return _tie(standings)
    if verdict.outcome is Outcome.MIXED:
        return f"{name} serves more stops, but {runner_up} breaks a rule less often."
    if verdict.service_lost:
        return f"{name} {verb}: {runner_up} leaves out more stops, or breaks a rule more often."
    behind = words.size(verdict.changes[Measure.COST], Measure.COST)
    if first.offline_performance and second.offline_performance:
        return f"{name} follows the changing colours best. On average, {runner_up} is {behind} behind."
    return f"{name} {verb}. On average, {runner_up} is {behind} behind."


def _tie(standings: Sequence[Standing]) -> str:
    """Name the methods that are level with the first."""
    first = standings[0]
    level = [standing for standing in standings if standing.against(first).outcome is Outcome.SAME]
    *others, last = (quoted(standing.method.name) for standing in level)
    names = f"{', '.join(others)} and {last}"
    if all(standing.against(first).changes[Measure.COST].is_negligible for standing in level):
        return f"{names} are level."
    return f"{names} are level, within the spread of their runs."


def _scene(race: Race, arena: RoadArena, standings: Sequence[Standing]) -> Scene:
    """Return the best plans of the two leading methods. The runner-up is the switch's first side."""
    series = lab_charts.series_of(race)
    names = []
    routes: list[Item] = []
    dots: list[Item] = []
    legs: list[Drive] = []
    shown = [standing for standing in reversed(standings[:2]) if standing.outcomes[0].plan]
    for standing in shown:
        name = name_of(standing.method.name)
        plan = standing.outcomes[0].plan
        assert plan
        mode, lane = ("after", 0.5) if standing is shown[-1] else ("before", -0.5)
        lines = fleet.routes(arena.scenario.network, series[standing.method.name], plan)
        routes += only_in([line | {"name": name, "lane": lane} for line in lines], mode, "together")
        dots += only_in(_ripples(arena, standing, plan), mode, "together")
        legs += [leg for planned in plan.routes for leg in planned.legs]
        names.append(name)
    switch = None
    if len(names) == 2:
        runner_up, leader = names
        switch = Switch(runner_up, leader, "Both")
    markers = fleet.markers(arena.scenario)
    return Scene(clock=Clock.of_rounds(legs), markers=markers, routes=routes, dots=dots, switch=switch)


def _ripples(arena: RoadArena, standing: Standing, plan: Plan) -> list[Item]:
    """Return the ripples that spread during each leg of the best run, if the method is one that has ripples."""
    arrivals_by_leg = standing.runs[0].pictures.get("ripples")
    if arrivals_by_leg is None:
        return []
    legs = plan.routes[0].legs
    layout = arena.planner.deliveries.roads.layout
    points = []
    for arrivals_s, leg in zip(arrivals_by_leg, legs, strict=False):
        reached = np.flatnonzero((leg.depart_s <= arrivals_s) & (arrivals_s <= leg.arrive_s))
        lonlat = arena.scenario.network.node_lonlat[layout.node_of[reached]]
        points.append(np.column_stack([lonlat, arrivals_s[reached]]))
    arc_count = sum(len(leg.arcs) for leg in legs) or 1
    ripples = {
        "name": "Ripples",
        "colour": palette().blue,
        "points": np.vstack(points).round(6).tolist(),
        "radiusM": plan.distance_m / arc_count,
        "lastsS": _RIPPLE_ARCS * sum(leg.duration_s for leg in legs) / arc_count,
    }
    return [ripples]


def _progress_chart(race: Race) -> Chart:
    """Return the cost by generation if the colours change during the race, and else the best cost by time."""
    for run in race.runs:
        if run.outcome and run.tracked:
            _, period = run.pictures["tracking"]
            return Chart("Cost as the colours change", lab_charts.tracking(race, period))
    unit, per_unit = _cost_unit(race.arena)
    return Chart("Best cost so far, in each run", lab_charts.convergence(race, unit, per_unit))


def _cost_unit(arena: Arena) -> tuple[str, float]:
    """Return the title of an axis of costs, and what to divide a cost by for it."""
    objective = arena.planner.deliveries.objective if isinstance(arena, RoadArena) else Objective.COST
    return {
        Objective.DISTANCE: (units().long, units().long_m),
        Objective.TIME: ("Minutes", 60),
        Objective.CO2: ("kg CO₂", 1000),
        Objective.COST: ("Cost", 1),
    }[objective]


def _places(arena: Arena) -> Floats:
    """Return a row of x and y for each depot and then each stop, with one scale for both."""
    if isinstance(arena, InstanceArena):
        return arena.instance.places
    deliveries = arena.planner.deliveries
    nodes = np.array([*deliveries.depots, *(stop.node for stop in deliveries.stops)], np.int32)
    lonlat = deliveries.roads.layout.lonlat(arena.scenario.network, nodes)
    _, depot_latitude = lonlat[0]
    places: Floats = lonlat * (np.cos(np.radians(depot_latitude)), 1)
    return places


def _routes_chart(arena: Arena, standings: Sequence[Standing]) -> Chart:
    """Return what stands in for the map of a problem without roads."""
    if not standings:
        return Chart("The problem", lab_charts.routes(arena.problem, _places(arena), ()))
    leader = standings[0]
    figure = lab_charts.routes(arena.problem, _places(arena), leader.outcomes[0].tours)
    return Chart(f"The best routes of {quoted(leader.method.name)}", figure)


def _exhibits(race: Race, standings: Sequence[Standing], running: bool) -> list[Exhibit]:
    reference = _reference(race.arena, standings)
    rows = pd.DataFrame([_row(race.arena, standing, reference) for standing in standings])
    exhibits: list[Exhibit] = [Table("Results", rows, _table_note(race, standings))]
    if not running:
        exhibits += _pheromone_charts(race.arena, standings)
    return exhibits


def _reference(arena: Arena, standings: Sequence[Standing]) -> Result:
    """Return what gaps are measured to: the best known cost, or else the best run of the race."""
    if arena.best_known or not standings:
        cost = Figure.exact(arena.best_known or 0.0)
        return Result({Measure.COST: cost}, {Shortfall.UNSERVED: 0, Shortfall.LATE: 0})
    best = min((standing.outcomes[0] for standing in standings), key=lambda outcome: outcome.rank)
    shortfalls = {Shortfall.UNSERVED: best.unserved, Shortfall.LATE: best.breaks_a_rule}
    return Result({Measure.COST: Figure.exact(best.cost)}, shortfalls)


def _row(arena: Arena, standing: Standing, reference: Result) -> dict[str, object]:
    method = standing.method
    row = {
        "Method": f"{name_of(method.name)} ({method.source})",
        "Runs": len(standing.runs),
        "Best": _cost_text(arena, standing.outcomes[0].cost),
        "Mean": _cost_text(arena, standing.mean_cost),
        "Worst": _cost_text(arena, standing.outcomes[-1].cost),
        "Mean gap": _gap(standing, reference),
        "Seconds": round(float(np.mean([run.seconds for run in standing.runs])), 2),
    }
    if standing.offline_performance:
        row["Over all generations"] = _cost_text(arena, standing.offline_performance)
    if faults := _faults(standing):
        row["Faults"] = faults
    return row


def _gap(standing: Standing, reference: Result) -> str:
    """Say how far the mean cost lies above a reference. Runs that do less of the job have no gap."""
    result = replace(standing.result, figures={Measure.COST: Figure.exact(standing.mean_cost)})
    verdict = judge(reference, result, [Measure.COST])
    saved = verdict.changes[Measure.COST].share_saved
    if not verdict.totals_compare or saved is None:
        return "—"
    # Negating a saving of zero would print "-0.00%".
    return f"{0 - saved:.2%}"


def _table_note(race: Race, standings: Sequence[Standing]) -> str:
    notes = []
    if standings:
        notes.append("Gaps are to the best known." if race.arena.best_known else "Gaps are to the best run.")
    if isinstance(race.arena, RoadArena):
        notes.append("Costs are of the plans as driven; the curves show the timetable’s.")
    if any(standing.offline_performance for standing in standings):
        notes.append("Best, mean and worst are under the first colours.")
    distinct_errors = dict.fromkeys(in_plain_words(run.error) for run in race.runs if run.error)
    return " ".join([*notes, *distinct_errors])


def _pheromone_charts(arena: Arena, standings: Sequence[Standing]) -> list[Chart]:
    """Return a chart for each layer of pheromone in the best ant colony, if one took part."""
    best_runs = [standing.runs[0] for standing in standings]
    colonies = [run for run in best_runs if "pheromone" in run.pictures]
    if not colonies:
        return []
    layers, (first_s, last_s) = colonies[0].pictures["pheromone"]
    bounds = [_time_text(arena, time_s) for time_s in np.linspace(first_s, last_s, len(layers) + 1).tolist()]
    places = _places(arena)
    charts = []
    for index, layer in enumerate(layers):
        figure = lab_charts.pheromone(layer, layers.max(), places, arena.problem.first_stop)
        charts.append(Chart(f"Pheromone {index + 1}: {bounds[index]} to {bounds[index + 1]}", figure, half=True))
    return charts


def _time_text(arena: Arena, time_s: float) -> str:
    """Return a time of day on roads, and a bare number in a benchmark instance."""
    if isinstance(arena, RoadArena):
        return format_time(time_s // 60 * 60)
    return f"{time_s:.0f}"
