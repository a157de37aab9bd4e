"""Measuring a scenario by choosing its paths and plans afresh."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from engine.fleet.methods.catalogue import method_named
from engine.fleet.plans import Plan
from engine.fleet.search.solve import Budget
from engine.paths.driving import Drive, Objective
from engine.scenario.fleet import PlanComparison, plan_fleet
from engine.scenario.scenario import Scenario
from engine.scenario.settings import Settings
from engine.scenario.trip import PATH_NAMES, compare_paths
from engine.studies.study import Row, Stop
from engine.traffic.summary import summarise_day

PLAN_NAMES = ("fixed", "rerouted", "time_dependent")
_OF_A_PATH = ("distance_m", "duration_s", "co2_g")
_OF_A_PLAN = (*_OF_A_PATH, "cost", "late_s", "late_stops", "unserved")


def columns_of(name: str) -> list[str]:
    return [f"{name}_{figure}" for figure in (_OF_A_PLAN if name in PLAN_NAMES else _OF_A_PATH)]


def figures_of(name: str, result: Drive | Plan) -> Row:
    values = [result.distance_m, result.duration_s, result.co2_g]
    if isinstance(result, Plan):
        values += [result.cost(Objective.COST), result.late_s, len(result.late_stops), len(result.unserved)]
    return dict(zip(columns_of(name), values, strict=True))


@dataclass(frozen=True)
class Planning:
    """How each case's fleet is searched. A case has one core, so no number of workers changes its row."""

    seconds: float | None = None
    iterations: int | None = None
    seed: int = 0
    method: str = "sisr"
    parameters: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        method_named(self.method, self.parameters)
        Budget.checked(self.seconds, self.iterations, 1, self.seed, 1)

    @staticmethod
    def columns(settings: Settings) -> list[str]:
        names = [*PATH_NAMES * bool(settings.trip), *PLAN_NAMES * bool(settings.stop_count)]
        return ["slowed_km", *(column for name in names for column in columns_of(name))]

    def plans(self, scenario: Scenario, stop: Stop) -> PlanComparison:
        method = method_named(self.method, self.parameters)
        usual = method.usual_iterations(scenario.settings.stop_count)
        budget = Budget.checked(self.seconds and self.seconds / 2, self.iterations, usual, self.seed, 1)
        return plan_fleet(scenario, budget, lambda *_: stop(), method=method)

    def __call__(self, scenario: Scenario, stop: Stop) -> Row:
        results: dict[str, Drive | Plan] = {}
        if scenario.settings.trip:
            results |= compare_paths(scenario).paths
        if scenario.settings.stop_count:
            results |= self.plans(scenario, stop).plans
        row = {"slowed_km": summarise_day(scenario.network, scenario.speeds).peak_km}
        return row | {
            column: value for name, result in results.items() for column, value in figures_of(name, result).items()
        }
