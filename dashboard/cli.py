"""The `greenlane` command."""

import argparse
import json
import os
import sys
from collections.abc import Sequence
from typing import Any

import engine
from dashboard import tables
from dashboard.server import serve
from engine.errors import InputError, located
from engine.scenario.scenario import Scenario

_SCENARIO_HELP = "a scenario file, or a bundled network's name for its example"


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    if not words or (words[0].startswith("--") and words[0] != "--help"):
        words.insert(0, "serve")
    arguments = _parser().parse_args(words)
    try:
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

    def add(name: str, run: Any, summary: str, subject: str = "scenario") -> argparse.ArgumentParser:
        command = commands.add_parser(name, help=summary, description=summary)
        command.add_argument(
            subject, help=_SCENARIO_HELP if subject == "scenario" else "a file or a bundled name"
        )
        command.add_argument("--json", action="store_true", help="print JSON only")
        command.set_defaults(run=run)
        return command

    add("inspect", _inspect, "read a network and report on it", "network")
    add("speeds", _speeds, "print every arc's speed as CSV").add_argument(
        "--at", required=True, metavar="HH:MM"
    )
    add("paths", _paths, "compare the shortest, fastest and greenest path")
    command = add("fleet", _fleet, "compare fixed, rerouted and time-dependent delivery plans")
    budget = command.add_mutually_exclusive_group()
    budget.add_argument("--seconds", type=float, help="search time in all")
    budget.add_argument("--iterations", type=int, help="iterations of each search; repeats exactly")
    command.add_argument("--seed", type=int, default=0)
    command.add_argument("--workers", type=int, help="threads; default: all cores")
    return parser


def _serve(arguments: argparse.Namespace) -> None:
    if arguments.scenario:
        _load(arguments.scenario)
    serve(arguments.scenario, arguments.host, arguments.port, open_browser=not arguments.no_browser)


def _load(source: str) -> Scenario:
    scenario = engine.load_scenario(source)
    for warning in scenario.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    return scenario


def _inspect(arguments: argparse.Namespace) -> None:
    summary = engine.load_network(arguments.network).summary()
    print(json.dumps(summary) if arguments.json else tables.network_text(summary))


def _speeds(arguments: argparse.Namespace) -> None:
    scenario = _load(arguments.scenario)
    with located("--at"):
        speeds = engine.speeds_at(scenario, arguments.at)
    if arguments.json:
        print(speeds.to_json(orient="records"))
    else:
        speeds.to_csv(sys.stdout, index=False, lineterminator="\n")


def _paths(arguments: argparse.Namespace) -> None:
    scenario = _load(arguments.scenario)
    with located(arguments.scenario):
        comparison = engine.compare_paths(scenario)
    print(json.dumps(comparison.to_dict()) if arguments.json else tables.paths_text(comparison))


def _fleet(arguments: argparse.Namespace) -> None:
    scenario = _load(arguments.scenario)
    budget = {name: getattr(arguments, name) for name in ("seconds", "iterations", "seed", "workers")}
    with located(arguments.scenario):
        comparison = engine.compare_plans(scenario, **budget, progress=_show_progress)
    if sys.stderr.isatty():
        print("\r\033[K", end="", file=sys.stderr)
    print(json.dumps(comparison.to_dict()) if arguments.json else tables.plans_text(comparison))


def _show_progress(stage: str, share: float) -> None:
    if sys.stderr.isatty():
        print(f"\r\033[K{stage} {share:.0%}", end="", file=sys.stderr, flush=True)
