"""The commands that work out the results of one network, scenario or benchmark file."""

import argparse
import json
import sys

import engine
from dashboard.findings import tables
from dashboard.report import sheets
from engine.analysis.fleet import PlanComparison
from engine.errors import InputError, located
from engine.fleet.instances.loading import load_instance, solve_instance
from engine.fleet.methods.catalogue import method_named
from engine.formats import exports
from engine.formats.stops import stop_extras
from engine.scenario.editing import with_changes
from engine.scenario.scenario import Scenario
from greenlane.cli import options
from greenlane.cli.parser import NETWORK_OPTIONS


def inspect(arguments: argparse.Namespace) -> None:
    """Read a network, and say what it holds and what was assumed."""
    network = engine.load_network(arguments.network, **{name: getattr(arguments, name) for name in NETWORK_OPTIONS})
    if arguments.out:
        exports.export_network(network, arguments.out)
    print(json.dumps(network.summary()) if arguments.json else tables.network_text(network.summary()))


def speeds(arguments: argparse.Namespace) -> None:
    """Print every arc's speed at one time, or write those of the whole day."""
    if (arguments.at is None) == (arguments.out is None):
        raise InputError("speeds takes one of --at HH:MM, for a moment, and --out FILE, for the whole day.")
    scenario = options.load(arguments.scenario)
    if arguments.out:
        exports.export_speeds(scenario, arguments.out)
        return
    with located("--at"):
        table = engine.speeds_at(scenario, arguments.at)
    if arguments.json:
        print(table.to_json(orient="records"))
    else:
        table.to_csv(sys.stdout, index=False, lineterminator="\n")


def paths(arguments: argparse.Namespace) -> None:
    """Compare the trip's paths."""
    scenario = options.load(arguments.scenario)
    with located(arguments.scenario):
        scenario = _with_trip_flags(scenario, arguments)
        comparison = engine.compare_paths(scenario)
    if arguments.out:
        exports.export_paths(scenario.network, comparison.asked, arguments.out)
    if arguments.json:
        print(json.dumps(comparison.to_dict()))
    else:
        print(tables.paths_text(comparison, scenario.settings.emission_model))


def fleet(arguments: argparse.Namespace) -> None:
    """Compare the fleet's plans."""
    if arguments.sheets:
        exports.check_format(arguments.sheets, sheets.SHEET_FORMATS)
    scenario = options.load(arguments.scenario, arguments.stops, options.columns(arguments), arguments.layer)
    comparison = options.plan(scenario, arguments.scenario, arguments)
    _write_plans(scenario, comparison, arguments)
    if arguments.json:
        print(json.dumps(comparison.to_dict()))
    else:
        print(tables.plans_text(comparison, scenario.settings.emission_model))


def _write_plans(scenario: Scenario, comparison: PlanComparison, arguments: argparse.Namespace) -> None:
    """Write the files that the flags ask for. Those for drivers hold one plan, even if none is named."""
    name = arguments.plan or sheets.PLAN_TO_DRIVE
    if arguments.sheets:
        sheets.write_sheets(scenario, comparison, arguments.sheets, name, miles=arguments.miles)
    if not arguments.out:
        return
    if arguments.out.suffix.lower() in exports.GPX_FORMATS:
        sheets.write_gpx(scenario, comparison, arguments.out, name)
    else:
        plans = {name: comparison.plans[name]} if arguments.plan else comparison.plans
        exports.export_plans(scenario.network, plans, arguments.out, stop_extras(scenario))


def solve(arguments: argparse.Namespace) -> None:
    """Solve a benchmark file."""
    method = method_named(arguments.method, options.parameters(arguments))
    instance = load_instance(arguments.instance, arguments.rounding, arguments.colours)
    with located(arguments.instance):
        result = solve_instance(instance, **options.budget(arguments), method=method)
    print(json.dumps(result) if arguments.json else tables.solution_text(result))


def _with_trip_flags(scenario: Scenario, arguments: argparse.Namespace) -> Scenario:
    trip = scenario.settings.trip
    if trip is None:
        return scenario
    asked = {path: value for path, value in vars(arguments).items() if path.startswith("trip.") and value is not None}
    if trip.speed_advice:
        # The flag asks for advice with the default limits, which must not replace the scenario's own.
        asked.pop("trip.speed_advice", None)
    return scenario.with_settings(with_changes(scenario.settings, asked))
