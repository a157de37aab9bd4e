"""The options and the manners that several commands share."""

import argparse
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import engine
from engine.errors import InputError, located
from engine.fleet.methods.catalogue import METHODS
from engine.formats.stops import read_stops
from engine.scenario.editing import with_changes
from engine.scenario.scenario import Scenario

SCENARIO_HELP = "a scenario file, or a bundled network's name for its example"


def add_search_options(command: argparse.ArgumentParser) -> None:
    command.add_argument("--method", choices=METHODS, default="sisr", metavar="M", help=", ".join(METHODS))
    command.add_argument("--parameter", action="append", default=[], metavar="NAME=VALUE", help="one of the method's")
    either = command.add_mutually_exclusive_group()
    either.add_argument("--seconds", type=float, help="search time in all")
    either.add_argument("--iterations", type=int, help="iterations of each search; repeats exactly")
    command.add_argument("--seed", type=int, default=0)
    command.add_argument("--workers", type=int, help="threads; default: all cores")


def budget(arguments: argparse.Namespace) -> dict[str, Any]:
    return {name: getattr(arguments, name) for name in ("seconds", "iterations", "seed", "workers")}


def parameters(arguments: argparse.Namespace) -> dict[str, float]:
    try:
        return {name: float(value) for name, value in (text.split("=") for text in arguments.parameter)}
    except ValueError as error:
        raise InputError("--parameter takes a name and a number. Write it like layers=3.") from error


def load(source: str, stops_file: Path | None = None) -> Scenario:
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


@contextmanager
def progress_line() -> Iterator[Callable[[str, float], None]]:
    """Yields a function that shows a stage and its share on a terminal, on one line, which is wiped at the end."""

    def write(text: str) -> None:
        if sys.stderr.isatty():
            print(f"\r\033[K{text}", end="", file=sys.stderr, flush=True)

    try:
        yield lambda stage, share: write(f"{stage} {share:.0%}")
    finally:
        write("")
