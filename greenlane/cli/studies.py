"""The commands that run a study into a CSV file."""

import argparse
import sys
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from dashboard.findings import study_wording
from dashboard.findings import verdict_wording as words
from engine.analysis.verdict import Measure
from engine.errors import InputError, located
from engine.scenario.scenario import Scenario
from engine.studies.planning import Planning
from engine.studies.results_file import run_to_file
from engine.studies.robustness import Following, robustness, spread
from engine.studies.rows import PAIRS, result_in
from engine.studies.running import Runner, local_rows
from engine.studies.study import Row, Study
from engine.studies.sweep import parse_values, sweep
from engine.studies.weak_points import Replanning, ranked_by_harm, weak_points
from engine.wording import counted
from greenlane.cli import options

Maker = Callable[[Scenario, Planning, argparse.Namespace], Study]
_MOST_EXAMPLES = 5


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

    def warn_of(stale: Path) -> None:
        print(
            f"warning: {arguments.out}: its rows are stale, as they come from another version or other data. "
            f"They are kept as {stale.name}, and worked out again.",
            file=sys.stderr,
        )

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
        print(f"warning: {counted(len(failed), 'case')} failed. The first: {failed[0]['error']}", file=sys.stderr)
    print("\n".join([f"{arguments.out}: {counted(len(rows), 'row')}", *_summary(study, rows)]))


def _summary(study: Study, rows: Sequence[Row]) -> Iterator[str]:
    """What the Studies view would say of these rows."""
    for subject, (_, name) in PAIRS.items():
        if isinstance(study.measure, Following):
            if found := spread(rows, subject):
                yield words.sentences(
                    study_wording.robustness(study.measure, subject, found),
                    "It saves {} {}.".format(*study_wording.middle_savings(found)) if found.savings else "",
                    study_wording.lateness(subject, found),
                    study_wording.meaning_of_late(study.measure, subject),
                )
        elif isinstance(study.measure, Replanning):
            if points := ranked_by_harm(study, rows, name, Measure.CO2):
                start, end, _ = study.scenario.network.arc_ids(points[0].arc)
                arc = f"That is the arc from {start} to {end}." if study_wording.hurts(points[0].verdict) else ""
                yield words.sentences(study_wording.weakest_point(study.scenario.network, points, name), arc)
        else:
            undone = [words.briefly(result.shortfalls) for row in rows if (result := result_in(row, name))]
            if short := [text for text in undone if text]:
                cases = words.some_of(len(short), len(undone), "case")
                examples = "; ".join(list(dict.fromkeys(short))[:_MOST_EXAMPLES])
                yield f"In {cases}, {study_wording.whose(name)} leaves something undone ({examples})."
