"""Studies as tables: many variations of one scenario, a row for each."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from dashboard.findings import study_wording
from dashboard.findings import verdict_wording as words
from engine.analysis.verdict import Measure
from engine.errors import InputError
from engine.studies import robustness as robustness_study
from engine.studies import sweep as sweep_study
from engine.studies import weak_points as weak_points_study
from engine.studies.planning import Planning
from engine.studies.robustness import Following, spread
from engine.studies.rows import PAIRS, result_in
from engine.studies.running import local_rows
from engine.studies.study import Row, Study
from engine.studies.weak_points import Replanning, ranked_by_harm
from greenlane.scenarios import ScenarioLike, as_scenario

_MOST_EXAMPLES = 5


def sweep(
    scenario: ScenarioLike, vary: Mapping[str, Iterable[Any]], *, workers: int | None = None, **search: Any
) -> pd.DataFrame:
    """Find the paths and plans afresh for every combination of some values.

    Args:
        scenario: A scenario, or anything that `load_scenario` reads.
        vary: The values to try by their paths, such as `{"trip.depart": ["07:00", "08:00"]}`.
        workers: How many cases run at once. The default is all cores.
        **search: How each case's fleet is planned: `seconds`, `iterations`, `seed`, `method` and `parameters`.

    Returns:
        A row for each combination, with the columns of `greenlane sweep`. A case that fails has its reason under
        `error`. The table's `attrs["findings"]` are sentences on any case that leaves something undone.
    """
    values = {}
    for path, given in vary.items():
        if isinstance(given, str) or not isinstance(given, Iterable):
            raise InputError(f"{path}: its values are no list. Write them like [5, 10, 20].")
        values[path] = [value.item() if isinstance(value, np.generic) else value for value in given]
    return _table(sweep_study.sweep(as_scenario(scenario), values, Planning(**search)), workers)


def weak_points(scenario: ScenarioLike, roads: int = 30, *, workers: int | None = None, **search: Any) -> pd.DataFrame:
    """Put a copy of the scenario's first jam on each main road in turn, and plan round it.

    Args:
        scenario: A scenario with a trip or deliveries, or anything that `load_scenario` reads.
        roads: How many roads to try.
        workers: How many cases run at once. The default is all cores.
        **search: How each case's fleet is planned: `seconds`, `iterations`, `seed`, `method` and `parameters`.

    Returns:
        A row without the extra jam, then one for each road, with the columns of `greenlane weak-points`.
        `trip_rank` and `fleet_rank` number the roads from the most harmful: by lost service, and then by CO2. They
        are empty for a road whose jam does no harm. The table's `attrs["findings"]` name the weakest point.
    """
    study = weak_points_study.weak_points(as_scenario(scenario), roads, Planning(**search))
    rows = _rows(study, workers)
    table = _frame(study, rows)
    network = study.scenario.network
    arcs = [None, *(network.find_arc(row["from"], row["to"], row["arc_key"]) for row in rows[1:])]
    for subject, (_, name) in PAIRS.items():
        if points := ranked_by_harm(study, rows, name, Measure.CO2):
            hurting = [point.arc for point in points if study_wording.hurts(point.verdict)]
            ranks = [hurting.index(arc) + 1 if arc in hurting else None for arc in arcs]
            table[f"{subject}_rank"] = pd.array(ranks, "Int64")
    return table


def robustness(
    scenario: ScenarioLike,
    draws: int = 200,
    *,
    shift_minutes: float = 20,
    strength: float = 0.25,
    workers: int | None = None,
    **search: Any,
) -> pd.DataFrame:
    """Drive the paths and plans that were chosen for the scenario through jams that differ from its own.

    Args:
        scenario: A scenario with a jam, and a trip or deliveries, or anything that `load_scenario` reads.
        draws: How many other days to try.
        shift_minutes: The standard deviation of how much later or earlier each jam comes.
        strength: The standard deviation of the logarithm of each jam's strength.
        workers: How many draws run at once. The default is all cores.
        **search: How the fleet is planned: `seconds`, `iterations`, `seed`, `method` and `parameters`. The seed also
            makes the draws.

    Returns:
        A row for the forecast itself, then one for each draw, with the columns of `greenlane robustness`. The table's
        `attrs["findings"]` sum them up.
    """
    study = robustness_study.robustness(as_scenario(scenario), draws, shift_minutes, strength, Planning(**search))
    return _table(study, workers)


def findings(study: Study, rows: Sequence[Row]) -> Iterator[str]:
    """What the rows say about the trip and about the fleet, as the Studies view would put it."""
    for subject, (_, name) in PAIRS.items():
        if isinstance(study.measure, Following):
            finding = _of_robustness(study.measure, rows, subject)
        elif isinstance(study.measure, Replanning):
            finding = _of_weak_points(study, rows, name)
        else:
            finding = _of_sweep(rows, name)
        if finding:
            yield finding


def check_workers(workers: int | None) -> None:
    """Refuse a number of workers that could do nothing."""
    if workers is not None and workers < 1:
        raise InputError(f"workers is {workers}. Give a number above 0.")


def _of_robustness(following: Following, rows: Sequence[Row], subject: str) -> str:
    found = spread(rows, subject)
    if found is None:
        return ""
    savings, which_draws = study_wording.middle_savings(found)
    return words.sentences(
        study_wording.robustness(following, subject, found),
        f"It saves {savings} {which_draws}." if found.savings else "",
        study_wording.lateness(subject, found),
        study_wording.meaning_of_late(following, subject),
    )


def _of_weak_points(study: Study, rows: Sequence[Row], name: str) -> str:
    points = ranked_by_harm(study, rows, name, Measure.CO2)
    if not points:
        return ""
    network = study.scenario.network
    start, end, _ = network.arc_ids(points[0].arc)
    arc = f"That is the arc from {start} to {end}." if study_wording.hurts(points[0].verdict) else ""
    return words.sentences(study_wording.weakest_point(network, points, name), arc)


def _of_sweep(rows: Sequence[Row], name: str) -> str:
    results = [result for row in rows if (result := result_in(row, name))]
    undone = [text for result in results if (text := words.briefly(result.shortfalls))]
    if not undone:
        return ""
    cases = words.some_of(len(undone), len(results), "case")
    examples = "; ".join(list(dict.fromkeys(undone))[:_MOST_EXAMPLES])
    return f"In {cases}, {study_wording.whose(name)} leaves something undone ({examples})."


def _rows(study: Study, workers: int | None) -> list[Row]:
    """In the order of the cases."""
    check_workers(workers)
    by_key = {row["key"]: row for row in local_rows(study, range(len(study.cases)), workers)}
    return [by_key[key] for key in study.keys]


def _frame(study: Study, rows: Sequence[Row]) -> pd.DataFrame:
    table = pd.DataFrame(rows, columns=study.columns).drop(columns="key")
    table.attrs["findings"] = list(findings(study, rows))
    return table


def _table(study: Study, workers: int | None) -> pd.DataFrame:
    return _frame(study, _rows(study, workers))
