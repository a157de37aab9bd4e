"""The commands that open the dashboard, or work out one scenario's or instance's results."""

import argparse
import json
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import engine
from dashboard.findings import tables
from engine.analysis.comparison import Comparison, Side
from engine.analysis.fleet import PlanComparison
from engine.errors import InputError, located
from engine.fleet.instances.instance import ROUNDINGS
from engine.fleet.instances.loading import load_instance, solve_instance
from engine.fleet.methods.catalogue import method_named
from engine.formats import exports
from engine.scenario.editing import with_changes
from engine.scenario.scenario import Scenario
from engine.scenario.settings import NetworkOptions
from greenlane.cli import options
from greenlane.cli.server import serve

_NETWORK_OPTIONS = [name for name in NetworkOptions.model_fields if name != "class_speeds"]
_TRIP_FLAGS = {
    "--method": ("trip.method.name", "default, gpa, heuristic2, dot or ip"),
    "--arrive-by": ("trip.arrive_by", "add each path at its last departure that arrives by HH:MM"),
    "--extra-minutes": ("trip.extra_minutes", "add the greenest path within this of the fastest"),
}


def add_commands(commands: Any) -> None:
    command = commands.add_parser("serve", help="open the dashboard (the default)")
    command.add_argument("scenario", nargs="?", help=options.SCENARIO_HELP)
    command.add_argument("--port", type=int, help="default: the first free one from 8501")
    command.add_argument("--host", default="127.0.0.1", help="default: %(default)s")
    command.add_argument("--no-browser", action="store_true", help="do not open a browser")
    command.add_argument("--base-path", default="", metavar="PATH", help="serve under this path, behind a proxy")
    command.set_defaults(run=_serve)

    def add(
        name: str, run: Any, summary: str, formats: Sequence[str], subject: str = "scenario"
    ) -> argparse.ArgumentParser:
        command: argparse.ArgumentParser = commands.add_parser(name, help=summary, description=summary)
        command.add_argument(
            subject, help=options.SCENARIO_HELP if subject == "scenario" else "a file or a bundled name"
        )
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
    options.add_search_options(command)
    command = commands.add_parser("solve", help="solve a benchmark file")
    command.add_argument("instance", type=Path, help="VRPLIB, Solomon, Cordeau, Golden/Taillard or Dabia")
    command.add_argument("--json", action="store_true", help="print JSON only")
    command.add_argument("--rounding", choices=ROUNDINGS, help="of each distance; default: the format's custom")
    command.add_argument("--colours", type=Path, metavar="FILE", help="makes INSTANCE a list of cities (Meng)")
    options.add_search_options(command)
    command.set_defaults(run=_solve)
    command = commands.add_parser("compare", help="say what changes from one scenario to another")
    command.add_argument("before", help=options.SCENARIO_HELP)
    command.add_argument("after", help="the scenario to judge")
    command.add_argument("--json", action="store_true", help="print JSON only")
    options.add_search_options(command)
    command.set_defaults(run=_compare)

    command = commands.add_parser("report", help="write a report that opens offline")
    command.add_argument("scenario", help=options.SCENARIO_HELP)
    command.add_argument("--out", type=Path, metavar="FILE.html", required=True)
    command.add_argument("--against", metavar="BEFORE", help="open with the comparison with this scenario")
    command.add_argument("--miles", action="store_true", help="show miles and mph")
    options.add_search_options(command)
    command.set_defaults(run=_report, formats=(".html", ".htm"))


def _solve(arguments: argparse.Namespace) -> None:
    method = method_named(arguments.method, options.parameters(arguments))
    instance = load_instance(arguments.instance, arguments.rounding, arguments.colours)
    with located(arguments.instance):
        result = solve_instance(instance, **options.budget(arguments), method=method)
    print(json.dumps(result) if arguments.json else tables.solution_text(result))


def _serve(arguments: argparse.Namespace) -> None:
    if arguments.scenario:
        options.load(arguments.scenario)
    serve(
        arguments.scenario, arguments.host, arguments.port, arguments.base_path, open_browser=not arguments.no_browser
    )


def _inspect(arguments: argparse.Namespace) -> None:
    network = engine.load_network(arguments.network, **{name: getattr(arguments, name) for name in _NETWORK_OPTIONS})
    if arguments.out:
        exports.export_network(network, arguments.out)
    print(json.dumps(network.summary()) if arguments.json else tables.network_text(network.summary()))


def _speeds(arguments: argparse.Namespace) -> None:
    if (arguments.at is None) == (arguments.out is None):
        raise InputError("speeds takes one of --at HH:MM, for a moment, and --out FILE, for the whole day.")
    scenario = options.load(arguments.scenario)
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
    scenario = options.load(arguments.scenario)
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
        exports.export_paths(scenario.network, comparison.asked, arguments.out)
    print(
        json.dumps(comparison.to_dict())
        if arguments.json
        else tables.paths_text(comparison, scenario.settings.emission_model)
    )


def _fleet(arguments: argparse.Namespace) -> None:
    scenario = options.load(arguments.scenario, arguments.stops)
    comparison = _plan(scenario, arguments.scenario, arguments)
    if arguments.out:
        exports.export_plans(scenario.network, comparison.plans, arguments.out)
    print(
        json.dumps(comparison.to_dict())
        if arguments.json
        else tables.plans_text(comparison, scenario.settings.emission_model)
    )


def _compare(arguments: argparse.Namespace) -> None:
    from dashboard.findings import comparison, comparison_wording

    before, after = _sides(arguments.before, arguments.after, arguments, plan_after=False)
    compared = Comparison([before, after])
    result = comparison_wording.to_dict(compared, before, after)
    if arguments.json:
        print(json.dumps(result))
        return
    for subject in comparison_wording.verdicts(compared, before, after):
        said = result[subject]
        print(f"{subject.title()}: {said['verdict'].replace('_', ' ')}. {said['headline']} {said['note']}".rstrip())
    print(f"\n{comparison.figures(compared, before).set_index('Figure').rename_axis(None).to_string()}")


def _report(arguments: argparse.Namespace) -> None:
    from dashboard.report.document import write_report

    if arguments.against:
        against, own = _sides(arguments.against, arguments.scenario, arguments, plan_after=True)
    else:
        scenario = options.load(arguments.scenario)
        plans = _plan(scenario, arguments.scenario, arguments) if scenario.settings.stop_count else None
        against, own = None, Side(scenario.settings.name, scenario, plans)
    write_report(own, arguments.out, against=against, miles=arguments.miles)


def _sides(before: str, after: str, arguments: argparse.Namespace, *, plan_after: bool) -> tuple[Side, Side]:
    """Fleets are planned if both scenarios have one, and with `plan_after` the later one's in any case."""
    from dashboard.findings.comparison_wording import side_names

    old = options.load(before)
    new = options.load(after)
    for source, scenario in ((before, old), (after, new)):
        if trip := scenario.settings.trip:
            with located(source):
                scenario.node_near(trip.origin, "trip.origin")
                scenario.node_near(trip.destination, "trip.destination")
    both = bool(old.settings.fleet and new.settings.fleet and (old.settings.stop_count or new.settings.stop_count))
    old_plans = _plan(old, before, arguments) if both else None
    new_plans = _plan(new, after, arguments) if both or (plan_after and new.settings.stop_count) else None
    old_name, new_name = side_names(old, new)
    return Side(old_name, old, old_plans), Side(new_name, new, new_plans)


def _plan(scenario: Scenario, source: str, arguments: argparse.Namespace) -> PlanComparison:
    with located(source), options.progress_line() as show:
        chosen: dict[str, Any] = {"method": arguments.method, "parameters": options.parameters(arguments)}
        return engine.compare_plans(scenario, **options.budget(arguments), **chosen, progress=show)
