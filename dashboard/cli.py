"""The `greenlane` command."""

import argparse
import io
import json
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import engine
from dashboard import tables
from dashboard.server import serve
from engine.errors import InputError, located
from engine.fleet.instances.instance import ROUNDINGS
from engine.fleet.instances.loading import load_instance, solve_instance
from engine.fleet.methods.catalogue import METHODS, method_named
from engine.scenario import exports
from engine.scenario.editing import with_changes
from engine.scenario.fleet import PlanComparison
from engine.scenario.scenario import Scenario
from engine.scenario.settings import NetworkOptions
from engine.scenario.stops import read_stops

_NETWORK_OPTIONS = [name for name in NetworkOptions.model_fields if name != "class_speeds"]
_TRIP_FLAGS = {
    "--method": ("trip.method.name", "default, gpa, heuristic2, dot or ip"),
    "--arrive-by": ("trip.arrive_by", "add each path at its last departure that arrives by HH:MM"),
    "--extra-minutes": ("trip.extra_minutes", "add the greenest path within this of the fastest"),
}
_SCENARIO_HELP = "a scenario file, or a bundled network's name for its example"


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    if not words or (words[0].startswith("--") and words[0] != "--help"):
        words.insert(0, "serve")
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A stop's name may hold letters that the terminal cannot show.
        sys.stdout.reconfigure(errors="backslashreplace")
    arguments = _parser().parse_args(words)
    try:
        if getattr(arguments, "out", None):
            exports.check_format(arguments.out, arguments.formats)
        arguments.run(arguments)
    except InputError as error:
        print(f"greenlane: {error}", file=sys.stderr)
        return 2
    except BrokenPipeError:
        # The reader, such as `head`, has all it wants. Python would otherwise complain again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return 130
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="greenlane", description="Congestion and routing what-ifs.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    command = commands.add_parser("serve", help="open the dashboard (the default)")
    command.add_argument("scenario", nargs="?", help=_SCENARIO_HELP)
    command.add_argument("--port", type=int, help="default: the first free one from 8501")
    command.add_argument("--host", default="127.0.0.1", help="default: %(default)s")
    command.add_argument("--no-browser", action="store_true", help="do not open a browser")
    command.set_defaults(run=_serve)

    def add(
        name: str, run: Any, summary: str, formats: Sequence[str], subject: str = "scenario"
    ) -> argparse.ArgumentParser:
        command = commands.add_parser(name, help=summary, description=summary)
        command.add_argument(subject, help=_SCENARIO_HELP if subject == "scenario" else "a file or a bundled name")
        command.add_argument("--json", action="store_true", help="print JSON only")
        command.add_argument("--out", type=Path, metavar="FILE", help=f"also write {', '.join(formats)}")
        command.set_defaults(run=run, formats=formats)
        return command

    command = add("inspect", _inspect, "read a network and report on it", exports.NETWORK_FORMATS, "network")
    for option in _NETWORK_OPTIONS:
        command.add_argument(f"--{option.replace('_', '-')}", help=f"as network_options.{option} in a scenario")
    command = add("speeds", _speeds, "print every arc's speed, or write the whole day's", exports.SPEED_FORMATS)
    command.add_argument("--at", metavar="HH:MM")
    command = add("paths", _paths, "compare the shortest, fastest and greenest path", exports.LINE_FORMATS)
    for flag, (path, summary) in _TRIP_FLAGS.items():
        command.add_argument(flag, dest=path, metavar=flag.split("-")[-1].upper(), help=summary)
    command.add_argument(
        "--speed-advice",
        dest="trip.speed_advice",
        action="store_const",
        const={},
        help="add the path with advised speeds",
    )
    command.add_argument(
        "--reactive",
        dest="trip.reactive",
        action="store_const",
        const=True,
        help="add a driver who plans again each minute",
    )
    formats = exports.LINE_FORMATS + exports.SCHEDULE_FORMATS
    command = add("fleet", _fleet, "compare fixed, rerouted and time-dependent delivery plans", formats)
    command.add_argument("--stops", type=Path, metavar="FILE", help="use these stops: CSV, Excel or GeoJSON")
    _add_search_options(command)
    command = commands.add_parser("solve", help="solve a benchmark file")
    command.add_argument("instance", type=Path, help="VRPLIB, Solomon, Cordeau, Golden/Taillard or Dabia")
    command.add_argument("--json", action="store_true", help="print JSON only")
    command.add_argument("--rounding", choices=ROUNDINGS, help="of each distance; default: the format's custom")
    command.add_argument("--colours", type=Path, metavar="FILE", help="makes INSTANCE a list of cities (Meng)")
    _add_search_options(command)
    command.set_defaults(run=_solve)
    command = commands.add_parser("report", help="write a report that opens offline")
    command.add_argument("scenario", help=_SCENARIO_HELP)
    command.add_argument("--out", type=Path, metavar="FILE.html", required=True)
    command.add_argument("--miles", action="store_true", help="show miles and mph")
    _add_search_options(command)
    command.set_defaults(run=_report, formats=(".html", ".htm"))
    return parser


def _add_search_options(command: argparse.ArgumentParser) -> None:
    command.add_argument("--method", choices=METHODS, default="sisr", metavar="M", help=", ".join(METHODS))
    command.add_argument("--parameter", action="append", default=[], metavar="NAME=VALUE", help="one of the method's")
    budget = command.add_mutually_exclusive_group()
    budget.add_argument("--seconds", type=float, help="search time in all")
    budget.add_argument("--iterations", type=int, help="iterations of each search; repeats exactly")
    command.add_argument("--seed", type=int, default=0)
    command.add_argument("--workers", type=int, help="threads; default: all cores")


def _budget(arguments: argparse.Namespace) -> dict[str, Any]:
    return {name: getattr(arguments, name) for name in ("seconds", "iterations", "seed", "workers")}


def _parameters(arguments: argparse.Namespace) -> dict[str, float]:
    try:
        return {name: float(value) for name, value in (text.split("=") for text in arguments.parameter)}
    except ValueError as error:
        raise InputError("--parameter takes a name and a number. Write it like layers=3.") from error


def _solve(arguments: argparse.Namespace) -> None:
    method = method_named(arguments.method, _parameters(arguments))
    instance = load_instance(arguments.instance, arguments.rounding, arguments.colours)
    with located(arguments.instance):
        result = solve_instance(instance, **_budget(arguments), method=method)
    print(json.dumps(result) if arguments.json else tables.solution_text(result))


def _serve(arguments: argparse.Namespace) -> None:
    if arguments.scenario:
        _load(arguments.scenario)
    serve(arguments.scenario, arguments.host, arguments.port, open_browser=not arguments.no_browser)


def _load(source: str, stops_file: Path | None = None) -> Scenario:
    scenario, warnings = engine.load_scenario(source), list[str]()
    if stops_file:
        if not scenario.settings.fleet:
            raise InputError(f'{source}: fleet: the scenario has none. Add a "fleet" with "depots" and "vehicles".')
        with located(stops_file):
            stops, warnings = read_stops(stops_file, scenario.network)
            scenario = scenario.with_settings(with_changes(scenario.settings, {"fleet.stops": stops}))
    for warning in (*warnings, *scenario.warnings):
        print(f"warning: {warning}", file=sys.stderr)
    return scenario


def _inspect(arguments: argparse.Namespace) -> None:
    network = engine.load_network(arguments.network, **{name: getattr(arguments, name) for name in _NETWORK_OPTIONS})
    if arguments.out:
        exports.export_network(network, arguments.out)
    print(json.dumps(network.summary()) if arguments.json else tables.network_text(network.summary()))


def _speeds(arguments: argparse.Namespace) -> None:
    if (arguments.at is None) == (arguments.out is None):
        raise InputError("speeds takes one of --at HH:MM, for a moment, and --out FILE, for the whole day.")
    scenario = _load(arguments.scenario)
    if arguments.out:
        exports.export_speeds(scenario, arguments.out)
        return
    with located("--at"):
        speeds = engine.speeds_at(scenario, arguments.at)
    if arguments.json:
        print(speeds.to_json(orient="records"))
    else:
        speeds.to_csv(sys.stdout, index=False, lineterminator="\n")


def _paths(arguments: argparse.Namespace) -> None:
    scenario = _load(arguments.scenario)
    with located(arguments.scenario):
        asked = {
            path: value for path, value in vars(arguments).items() if path.startswith("trip.") and value is not None
        }
        if scenario.settings.trip:
            if scenario.settings.trip.speed_advice:
                asked.pop("trip.speed_advice", None)
            scenario = scenario.with_settings(with_changes(scenario.settings, asked))
        comparison = engine.compare_paths(scenario)
    if arguments.out:
        exports.export_paths(scenario, comparison, arguments.out)
    print(
        json.dumps(comparison.to_dict())
        if arguments.json
        else tables.paths_text(comparison, scenario.settings.emission_model)
    )


def _fleet(arguments: argparse.Namespace) -> None:
    scenario = _load(arguments.scenario, arguments.stops)
    comparison = _plan(scenario, arguments)
    if arguments.out:
        exports.export_plans(scenario, comparison, arguments.out)
    print(
        json.dumps(comparison.to_dict())
        if arguments.json
        else tables.plans_text(comparison, scenario.settings.emission_model)
    )


def _report(arguments: argparse.Namespace) -> None:
    from dashboard.report.document import write_report

    scenario = _load(arguments.scenario)
    plans = _plan(scenario, arguments) if scenario.settings.fleet and scenario.settings.fleet.stops else None
    write_report(scenario, plans, arguments.out, miles=arguments.miles)


def _plan(scenario: Scenario, arguments: argparse.Namespace) -> PlanComparison:
    with located(arguments.scenario):
        plans = engine.compare_plans(
            scenario,
            **_budget(arguments),
            progress=_show_progress,
            method=arguments.method,
            parameters=_parameters(arguments),
        )
    if sys.stderr.isatty():
        print("\r\033[K", end="", file=sys.stderr)
    return plans


def _show_progress(stage: str, share: float) -> None:
    if sys.stderr.isatty():
        print(f"\r\033[K{stage} {share:.0%}", end="", file=sys.stderr, flush=True)
