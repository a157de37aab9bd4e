"""The commands that run a study into a CSV file."""

import argparse
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from engine.errors import InputError, located
from engine.scenario.scenario import Scenario
from engine.studies import robustness as robustness_study
from engine.studies import sweep as sweep_study
from engine.studies import weak_points as weak_points_study
from engine.studies.planning import Planning
from engine.studies.results_file import run_to_file
from engine.studies.running import Runner, local_rows
from engine.studies.study import Study
from engine.wording import counted
from greenlane.cli import options
from greenlane.studies import check_workers, findings


def sweep(arguments: argparse.Namespace) -> None:
    """Run every combination of the values of each `--vary`."""
    _run(arguments, lambda scenario, planning: sweep_study.sweep(scenario, _values(arguments.vary), planning))


def weak_points(arguments: argparse.Namespace) -> None:
    """Put the same jam on each main road in turn."""
    _run(arguments, lambda scenario, planning: weak_points_study.weak_points(scenario, arguments.roads, planning))


def robustness(arguments: argparse.Namespace) -> None:
    """Drive the chosen routes through jams that differ from the forecast."""

    def make(scenario: Scenario, planning: Planning) -> Study:
        spread = (arguments.shift_minutes, arguments.strength)
        return robustness_study.robustness(scenario, arguments.draws, *spread, planning)

    _run(arguments, make)


def _values(varied: list[str]) -> dict[str, list[Any]]:
    """The values to try by their paths, from texts such as "trip.depart=07:00,08:00"."""
    values: dict[str, list[Any]] = {}
    for given in varied:
        path, _, text = given.partition("=")
        with located(f"--vary {path}"):
            if path in values:
                raise InputError("it is given twice. List all its values in one.")
            values[path] = sweep_study.parse_values(text)
    return values


def _runner(arguments: argparse.Namespace) -> Runner:
    check_workers(arguments.workers)
    if not arguments.scheduler:
        return partial(local_rows, workers=arguments.workers)
    # dask is optional.
    from engine.studies.cluster import cluster_rows

    return partial(cluster_rows, address=arguments.scheduler)


def _run(arguments: argparse.Namespace, make: Callable[[Scenario, Planning], Study]) -> None:
    scenario = options.load(arguments.scenario)
    runner = _runner(arguments)
    planning = Planning(
        arguments.seconds, arguments.iterations, arguments.seed, arguments.method, options.parameters(arguments)
    )
    with located(arguments.scenario):
        study = make(scenario, planning)

    def warn_of(stale: Path) -> None:
        options.warn(
            f"{arguments.out}: its rows are stale, as they come from another version or other data. "
            f"They are kept as {stale.name}, and worked out again."
        )

    total = len(study.cases)
    with options.progress_line() as show:
        rows = run_to_file(
            study,
            arguments.out,
            runner,
            lambda done: show(f"{done} of {total}", done / total),
            fresh=arguments.fresh,
            on_stale=warn_of,
        )
    if failed := [row for row in rows if row.get("error")]:
        options.warn(f"{counted(len(failed), 'case')} failed. The first: {failed[0]['error']}")
    print(f"{arguments.out}: {counted(len(rows), 'row')}")
    for finding in findings(study, rows):
        print(finding)
