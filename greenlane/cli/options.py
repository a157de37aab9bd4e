"""What several commands share: reading the search's flags, loading a scenario, and showing progress."""

import argparse
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import engine
from engine.analysis.fleet import PlanComparison
from engine.errors import InputError, located
from engine.formats.stops import read_stops
from engine.network.loading import is_built_in
from engine.scenario.editing import with_changes
from engine.scenario.scenario import Scenario
from engine.tables.headers import assignable_by

_WIPE_LINE = "\r\033[K"


def budget(arguments: argparse.Namespace) -> dict[str, Any]:
    """How long to search, as keyword arguments."""
    return {name: getattr(arguments, name) for name in ("seconds", "iterations", "seed", "workers")}


def parameters(arguments: argparse.Namespace) -> dict[str, float]:
    """The method's own settings, from each `--parameter NAME=VALUE`."""
    try:
        return {name: float(value) for name, value in (text.split("=") for text in arguments.parameter)}
    except ValueError as error:
        raise InputError("--parameter takes a name and a number. Write it like layers=3.") from error


def columns(arguments: argparse.Namespace) -> dict[str, str]:
    """The header that the user gives each role of the stops, from each `--column ROLE=HEADER`."""
    if (arguments.column or arguments.layer) and not arguments.stops:
        raise InputError("--column and --layer say how to read a file of stops. Give that with --stops.")
    if not all("=" in text for text in arguments.column):
        raise InputError("--column takes a role and a header. Write it like demand=Boxes.")
    return dict(text.split("=", 1) for text in arguments.column)


def load(
    source: str, stops_file: Path | None = None, assigned: dict[str, str] | None = None, layer: str | None = None
) -> Scenario:
    """Read a scenario, perhaps with other stops, and print its warnings. The last two go to `read_stops`."""
    scenario = engine.load_scenario(source)
    warnings: list[str] = []
    if stops_file:
        if not scenario.settings.fleet:
            raise InputError(f'{source}: fleet: the scenario has none. Add a "fleet" with "depots" and "vehicles".')
        with located(stops_file), assignable_by("--column ROLE=HEADER"):
            stops, warnings = read_stops(stops_file, scenario.network, assigned, layer)
            scenario = scenario.with_settings(with_changes(scenario.settings, {"fleet.stops": stops}))
    on_import = () if is_built_in(scenario.settings.network) else scenario.network.warnings
    for warning in (*on_import, *warnings, *scenario.warnings):
        warn(warning)
    return scenario


def plan(scenario: Scenario, source: str, arguments: argparse.Namespace) -> PlanComparison:
    """Plan a scenario's fleet as the flags say. `source` names it in any error."""
    with located(source), progress_line() as show:
        return engine.compare_plans(
            scenario, **budget(arguments), method=arguments.method, parameters=parameters(arguments), progress=show
        )


def warn(text: str) -> None:
    """Print a warning where it cannot get into the command's output."""
    print(f"warning: {text}", file=sys.stderr)


@contextmanager
def progress_line() -> Iterator[Callable[[str, float], None]]:
    """Yield a function that shows a stage and its share on a terminal, on one line, which is wiped at the end."""

    def write(text: str) -> None:
        if sys.stderr.isatty():
            print(_WIPE_LINE + text, end="", file=sys.stderr, flush=True)

    try:
        yield lambda stage, share: write(f"{stage} {share:.0%}")
    finally:
        write("")
