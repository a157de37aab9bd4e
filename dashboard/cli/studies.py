"""The commands that run a study into a CSV file."""

import argparse
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from dashboard.cli import options
from engine.errors import InputError, located
from engine.scenario.scenario import Scenario
from engine.studies.planning import Planning
from engine.studies.results_file import run_to_file
from engine.studies.robustness import PAIRS, robustness, spread
from engine.studies.running import Runner, local_rows
from engine.studies.study import Study
from engine.studies.sweep import parse_values, sweep
from engine.studies.weak_points import harm, weak_points
from engine.wording import counted

Maker = Callable[[Scenario, Planning, argparse.Namespace], Study]


def add_commands(commands: Any) -> None:
    def add(name: str, summary: str, make: Maker) -> argparse.ArgumentParser:
        command: argparse.ArgumentParser = commands.add_parser(name, help=summary, description=summary)
        command.add_argument("scenario", help=options.SCENARIO_HELP)
        command.add_argument("--out", type=Path, metavar="FILE.csv", required=True, help="an interrupted one goes on")
        command.add_argument("--fresh", action="store_true", help="replace whatever that file holds")
        command.add_argument("--scheduler", metavar="ADDRESS", help="run on this dask.distributed cluster")
        options.add_search_options(command)
        command.set_defaults(run=partial(_run, make), formats=(".csv",))
        return command

    command = add("sweep", "run every combination of some settings", _sweep)
    command.add_argument("--vary", action="append", required=True, metavar="PATH=A,B,C", help="may be repeated")
    command = add("weak-points", "put the same jam on each main road in turn", _weak_points)
    command.add_argument("--roads", type=int, default=30, help="default: %(default)s")
    command = add("robustness", "drive the chosen routes through jams that differ from the forecast", _robustness)
    command.add_argument("--draws", type=int, default=200, help="default: %(default)s")
    command.add_argument("--shift-minutes", type=float, default=20, help="standard deviation; default: %(default)s")
    command.add_argument("--strength", type=float, default=0.25, help="standard deviation; default: %(default)s")


def _sweep(scenario: Scenario, planning: Planning, arguments: argparse.Namespace) -> Study:
    values: dict[str, list[Any]] = {}
    for path, _, text in (given.partition("=") for given in arguments.vary):
        with located(f"--vary {path}"):
            if path in values:
                raise InputError("it is given twice. List all its values in one.")
            values[path] = parse_values(text)
    return sweep(scenario, values, planning)


def _weak_points(scenario: Scenario, planning: Planning, arguments: argparse.Namespace) -> Study:
    return weak_points(scenario, arguments.roads, planning)


def _robustness(scenario: Scenario, planning: Planning, arguments: argparse.Namespace) -> Study:
    return robustness(scenario, arguments.draws, arguments.shift_minutes, arguments.strength, planning)


def _runner(arguments: argparse.Namespace) -> Runner:
    if arguments.workers is not None and arguments.workers < 1:
        raise InputError(f"workers is {arguments.workers}. Give a number above 0.")
    if not arguments.scheduler:
        return partial(local_rows, workers=arguments.workers)
    from engine.studies.cluster import cluster_rows

    return partial(cluster_rows, address=arguments.scheduler)


def _run(make: Maker, arguments: argparse.Namespace) -> None:
    scenario, runner = options.load(arguments.scenario), _runner(arguments)
    planning = Planning(
        arguments.seconds, arguments.iterations, arguments.seed, arguments.method, options.parameters(arguments)
    )
    with located(arguments.scenario):
        study = make(scenario, planning, arguments)
    total = len(study.cases)
    with options.progress_line() as show:
        rows = run_to_file(
            study, arguments.out, runner, lambda done: show(f"{done} of {total}", done / total), fresh=arguments.fresh
        )
    if failed := [row for row in rows if row.get("error")]:
        print(f"warning: {counted(len(failed), 'case')} failed. The first: {failed[0]['error']}", file=sys.stderr)
    figures = [
        row | {name: float(row[name]) for name in (*study.figures, "draw") if name in row}
        for row in rows
        if not row.get("error")
    ]
    print("\n".join([f"{arguments.out}: {counted(len(rows), 'row')}", *_summary(make, figures)]))


def _summary(make: Maker, rows: list[dict[str, Any]]) -> list[str]:
    lines = []
    for subject, (before, after) in PAIRS.items():
        if make is _robustness and (found := spread(rows, subject)):
            low, high = found.savings.quantile([0.05, 0.95])
            late = f"{after} is late in {found.late_after:.0%} of draws, and {before} in {found.late_before:.0%}"
            lines.append(f"The {subject} saves {low:.1%} to {high:.1%} in nine draws of ten; {late}.")
        if make is _weak_points and len(roads := harm(rows, f"{after}_co2_g")):
            worst = roads.iloc[0]
            lines.append(
                f"The {subject} is hurt most by a jam from {worst['from']} to {worst['to']}: "
                f"{worst['added']:+,.0f} g CO2."
            )
    return lines
