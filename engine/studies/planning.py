"""Measuring a scenario by choosing its paths and plans afresh."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from engine.analysis.fleet import PlanComparison, plan_fleet
from engine.analysis.trip import PATH_NAMES, compare_paths
from engine.analysis.verdict import Shortfall
from engine.fleet.methods.catalogue import method_named
from engine.fleet.plans import Plan
from engine.fleet.search.solve import Budget
from engine.scenario.scenario import Scenario
from engine.scenario.settings import Settings
from engine.studies.rows import NOISE_COLUMNS, PLAN_NAMES, columns_of, noise_figures, path_figures, plan_figures
from engine.studies.study import Row, StopSignal
from engine.traffic.summary import summarise_day


@dataclass(frozen=True)
class Planning:
    """How each case's fleet is searched. A case has one core, so no number of workers changes its row."""

    seconds: float | None = None
    iterations: int | None = None
    seed: int = 0
    method: str = "sisr"
    parameters: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        """Refuse a senseless method or budget before any case runs."""
        method_named(self.method, self.parameters)
        Budget.checked(self.seconds, self.iterations, 1, self.seed, 1)

    @property
    def asked(self) -> "Planning":
        """All of it is the user's choice."""
        return self

    @staticmethod
    def columns(settings: Settings) -> list[str]:
        """The figures that a case of this scenario has."""
        columns = ["slowed_km"]
        if settings.trip:
            columns += [column for name in PATH_NAMES for column in (*columns_of(name), f"{name}_is_late")]
            columns.append("trip_verdict")
        if settings.stop_count:
            columns += [column for name in PLAN_NAMES for column in columns_of(name)]
            columns += ["fleet_verdict", "saving_least", "saving_most", *NOISE_COLUMNS.values()]
        return columns

    def plans(self, scenario: Scenario, stop: StopSignal) -> PlanComparison:
        """The scenario's plans, on one core."""
        method = method_named(self.method, self.parameters)
        usual = method.usual_iterations(scenario.settings.stop_count)
        budget = Budget.checked(self.seconds and self.seconds / 2, self.iterations, usual, self.seed, 1)
        return plan_fleet(scenario, budget, lambda *_: stop(), method=method)

    def __call__(self, scenario: Scenario, stop: StopSignal) -> Row:
        """One case's figures."""
        return self.measure(scenario, stop, None)

    def measure(self, scenario: Scenario, stop: StopSignal, also_try: Plan | None) -> Row:
        """One case's figures. `also_try` stands in for the time-dependent plan if it does better here."""
        row: Row = {"slowed_km": summarise_day(scenario.network, scenario.speeds).peak_km}
        if scenario.settings.trip:
            paths = compare_paths(scenario)
            for name, path in paths.paths.items():
                row |= path_figures(name, path)
                row[f"{name}_is_late"] = paths.result_of(path).shortfalls[Shortfall.LATE]
            row["trip_verdict"] = paths.verdict.outcome.value
        if scenario.settings.stop_count:
            plans = self.plans(scenario, stop)
            if also_try:
                plans = plans.with_time_dependent(plans.adopted(also_try))
            for name, plan in plans.plans.items():
                row |= plan_figures(name, plan, plans.deliveries)
            row["fleet_verdict"] = plans.verdict.outcome.value
            row["saving_least"], row["saving_most"] = plans.saving_range
            row |= noise_figures(plans.noise)
        return row
