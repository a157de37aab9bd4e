"""A fleet's plans on the map: one plan at a time, with each vehicle's route and stops in that vehicle's colour."""

from collections.abc import Mapping, Sequence

from dashboard.findings.vehicle_marks import Mark
from dashboard.map.scene import Clock, Item, Scene, Switch, only_in, route
from dashboard.wording import LABELS
from engine.analysis.fleet import PlanComparison
from engine.clock import format_time
from engine.fleet.plans import Plan, Route
from engine.network.network import Network
from engine.scenario.fleet_settings import stop_names
from engine.scenario.scenario import Scenario
from engine.wording import duration

# The mode of the map's switch for each plan, and for the first and the last of them side by side.
MODES = {"fixed": "before", "rerouted": "between", "time_dependent": "after", "split": "split"}
# Routes keep to the right of their street, so that the way out and the way back lie side by side.
_LANE = 0.5


def scene(
    scenario: Scenario,
    plans: PlanComparison,
    markers: Sequence[Item],
    marks: Mapping[str, Mark],
    shown: str,
    vehicle: str | None,
) -> Scene:
    """Return a scene that holds all three plans, so that the browser can change plan and vehicle by itself.

    Args:
        scenario: The scenario that was planned.
        plans: Its plans.
        markers: Its closures, stops and depots, as they are without a plan.
        marks: The mark of each vehicle.
        shown: The plan to show, or "split".
        vehicle: The vehicle that stands out, if any.
    """
    lines = []
    for name, plan in plans.plans.items():
        by_vehicle = {planned.vehicle: planned for planned in plan.routes}
        # The legend lists the routes in this order.
        in_order = [by_vehicle[driver] for driver in marks if driver in by_vehicle]
        own = [_line(scenario.network, name, planned, marks[planned.vehicle]) for planned in in_order]
        lines += only_in(own, MODES[name])
    legs = [leg for plan in plans.plans.values() for planned in plan.routes for leg in planned.legs]
    switch = Switch(
        LABELS["fixed"],
        LABELS["time_dependent"],
        between=LABELS["rerouted"],
        start=MODES[shown],
        cue=f"{shown} {vehicle}",
    )
    return Scene(
        clock=Clock.of_rounds(legs),
        markers=_in_each_plan(scenario, plans, markers, marks),
        routes=lines,
        switch=switch,
        vehicle=vehicle or "",
    )


def _line(network: Network, name: str, planned: Route, mark: Mark) -> Item:
    return route(network, name, planned.legs, _LANE, mark.label) | {
        "name": planned.vehicle,
        "vehicle": planned.vehicle,
        "colour": mark.colour,
        "text": mark.text,
        "dash": mark.dash,
        "servingS": (planned.visits[0].arrive_s, planned.visits[-1].leave_s),
    }


def _in_each_plan(
    scenario: Scenario, plans: PlanComparison, markers: Sequence[Item], marks: Mapping[str, Mark]
) -> list[Item]:
    """Return the markers, with what becomes of each stop in each plan."""
    assert scenario.settings.fleet
    names = {f"stop:{index}": name for index, name in enumerate(stop_names(scenario.settings.fleet))}
    fates = {MODES[name]: _fates(plan, marks) for name, plan in plans.plans.items()}
    items = []
    for marker in markers:
        if marker["kind"] == "stop":
            name = names[marker["id"]]
            items.append(marker | {"inMode": {mode: by_stop[name] for mode, by_stop in fates.items()}})
        else:
            items.append(marker)
    return items


def _fates(plan: Plan, marks: Mapping[str, Mark]) -> dict[str, Item]:
    """Return who serves each stop and when, or why nobody does, by the stop's name."""
    fates: dict[str, Item] = {
        entry.stop: {"warning": True, "remark": f"Unserved: {entry.reason}"} for entry in plan.unserved
    }
    for planned in plan.routes:
        mark = marks[planned.vehicle]
        for order, (stop, visit) in enumerate(zip(planned.stops, planned.visits, strict=True), start=1):
            remark = f"{planned.vehicle} arrives at {format_time(visit.arrive_s)}"
            if visit.late_s:
                remark += f", {duration(visit.late_s)} late"
            fates[stop.name] = {
                "vehicle": planned.vehicle,
                "order": order,
                "colour": mark.colour,
                "text": mark.text,
                "hollow": bool(mark.dash),
                "late": visit.late_s > 0,
                "remark": remark,
            }
    return fates
