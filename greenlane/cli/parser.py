"""The commands and their flags. Each command names the module and the function that run it.

Nothing of the engine is imported here, since that takes seconds. So the lists of choices are written out, and a test
keeps them equal to the engine's.
"""

import argparse
from collections.abc import Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any

METHODS = (
    *("sisr", "savings", "insertion", "tbas", "mathant", "haga-els", "saga", "ega"),
    *("ito", "aco", "gvnsb", "gvns", "vnsb", "vns", "frsa", "ga-replanning"),
)
NETWORK_OPTIONS = (
    *("crs", "layer", "speed_column", "speed_unit"),
    *("direction_column", "two_way", "name_column", "class_column"),
)
PLANS = ("fixed", "rerouted", "time_dependent")
ROUNDINGS = ("none", "nearest", "truncate")
LINE_FORMATS = (".geojson", ".gpkg")
SCHEDULE_FORMATS = (".csv", ".xlsx")
GPX_FORMATS = (".gpx",)
NETWORK_FORMATS = (".parquet", ".graphml")
SPEED_FORMATS = (".csv", ".parquet")

_SCENARIO_HELP = "a scenario file, or a bundled network's name for its example"
_DEFAULT = "default: %(default)s"


def build_parser() -> argparse.ArgumentParser:
    """The parser of the whole command line."""
    parser = argparse.ArgumentParser(prog="greenlane", description="Congestion and routing what-ifs.")
    parser.add_argument("--version", action="version", version=f"greenlane {version('greenlane')}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for add in (
        _serve,
        _inspect,
        _speeds,
        _paths,
        _fleet,
        _solve,
        _assign,
        _compare,
        _report,
        _sweep,
        _weak_points,
        _robustness,
    ):
        add(commands)
    return parser


def _command(commands: Any, name: str, module: str, summary: str) -> argparse.ArgumentParser:
    command: argparse.ArgumentParser = commands.add_parser(name, help=summary, description=summary)
    command.set_defaults(run=(module, name.replace("-", "_")))
    return command


def _json_flag(command: argparse.ArgumentParser) -> None:
    command.add_argument("--json", action="store_true", help="print JSON only")


def _output_flags(command: argparse.ArgumentParser, formats: Sequence[str]) -> None:
    _json_flag(command)
    command.add_argument("--out", type=Path, metavar="FILE", help=f"also write {', '.join(formats)}")
    command.set_defaults(formats=formats)


def _search_flags(command: argparse.ArgumentParser) -> None:
    command.add_argument("--method", choices=METHODS, default="sisr", metavar="M", help=", ".join(METHODS))
    command.add_argument("--parameter", action="append", default=[], metavar="NAME=VALUE", help="one of the method's")
    either = command.add_mutually_exclusive_group()
    either.add_argument("--seconds", type=float, help="search time in all")
    either.add_argument("--iterations", type=int, help="iterations of each search; repeats exactly")
    command.add_argument("--seed", type=int, default=0, help=_DEFAULT)
    command.add_argument("--workers", type=int, help="threads; default: all cores")


def _serve(commands: Any) -> None:
    command = _command(commands, "serve", "server", "open the dashboard (the default)")
    command.add_argument("scenario", nargs="?", help=_SCENARIO_HELP)
    command.add_argument("--port", type=int, help="default: the first free one from 8501")
    command.add_argument("--host", default="127.0.0.1", help=_DEFAULT)
    command.add_argument("--no-browser", action="store_true", help="do not open a browser")
    command.add_argument("--base-path", default="", metavar="PATH", help="serve under this path, behind a proxy")


def _inspect(commands: Any) -> None:
    command = _command(commands, "inspect", "results", "read a network and report on it")
    command.add_argument("network", help="a file or a bundled name")
    _output_flags(command, NETWORK_FORMATS)
    for option in NETWORK_OPTIONS:
        command.add_argument(f"--{option.replace('_', '-')}", help=f"as network_options.{option} in a scenario")


def _speeds(commands: Any) -> None:
    command = _command(commands, "speeds", "results", "print every arc's speed, or write the whole day's")
    command.add_argument("scenario", help=_SCENARIO_HELP)
    _output_flags(command, SPEED_FORMATS)
    command.add_argument("--at", metavar="HH:MM", help="the time of day")


def _paths(commands: Any) -> None:
    """Each of its own flags is stored under the path of the setting that it stands for."""
    command = _command(commands, "paths", "results", "compare the shortest, fastest and greenest path")
    command.add_argument("scenario", help=_SCENARIO_HELP)
    _output_flags(command, LINE_FORMATS)
    command.add_argument(
        "--method", dest="trip.method.name", metavar="METHOD", help="default, gpa, heuristic2, dot or ip"
    )
    command.add_argument(
        "--arrive-by", dest="trip.arrive_by", metavar="HH:MM", help="add each path at its last departure in time"
    )
    command.add_argument(
        "--extra-minutes",
        dest="trip.extra_minutes",
        metavar="MINUTES",
        help="add the greenest path within this of the fastest",
    )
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


def _fleet(commands: Any) -> None:
    command = _command(commands, "fleet", "results", "compare fixed, rerouted and time-dependent delivery plans")
    command.add_argument("scenario", help=_SCENARIO_HELP)
    _output_flags(command, LINE_FORMATS + SCHEDULE_FORMATS + GPX_FORMATS)
    command.add_argument("--sheets", type=Path, metavar="FILE.html", help="also write a page to print for each vehicle")
    command.add_argument(
        "--plan", choices=PLANS, help="write only this plan; default: time_dependent for sheets and GPX, else all three"
    )
    command.add_argument("--miles", action="store_true", help="show miles on the sheets")
    command.add_argument("--stops", type=Path, metavar="FILE", help="use these stops: a table, or a file of points")
    command.add_argument(
        "--column",
        action="append",
        default=[],
        metavar="ROLE=HEADER",
        help="assign a column of the stops, as in demand=Boxes; may be repeated",
    )
    command.add_argument("--layer", metavar="NAME", help="the layer of the stops, in a file that has several")
    _search_flags(command)


def _solve(commands: Any) -> None:
    command = _command(commands, "solve", "results", "solve a benchmark file")
    command.add_argument("instance", type=Path, help="VRPLIB, Solomon, Cordeau, Golden/Taillard or Dabia")
    _json_flag(command)
    command.add_argument("--rounding", choices=ROUNDINGS, help="of each distance; default: the format's custom")
    command.add_argument("--colours", type=Path, metavar="FILE", help="makes INSTANCE a list of cities (Meng)")
    _search_flags(command)


def _assign(commands: Any) -> None:
    command = _command(commands, "assign", "assignment", "find the user equilibrium of a TNTP network and its trips")
    command.add_argument("net", type=Path, help="the file named _net.tntp")
    command.add_argument("trips", type=Path, help="the file named _trips.tntp")
    _output_flags(command, SCHEDULE_FORMATS)
    command.add_argument("--gap", type=float, default=1e-5, help=f"the relative gap at which to stop; {_DEFAULT}")
    command.add_argument("--distance-weight", type=float, metavar="TIME", help="what a unit of length counts for")
    command.add_argument("--toll-weight", type=float, metavar="TIME", help="what a unit of toll counts for")
    command.add_argument("--workers", type=int, help="threads; default: all cores")


def _compare(commands: Any) -> None:
    command = _command(commands, "compare", "comparisons", "say what changes from one scenario to another")
    command.add_argument("before", help=_SCENARIO_HELP)
    command.add_argument("after", help="the scenario to judge")
    _json_flag(command)
    _search_flags(command)


def _report(commands: Any) -> None:
    command = _command(commands, "report", "comparisons", "write a report that opens offline")
    command.add_argument("scenario", help=_SCENARIO_HELP)
    command.add_argument("--out", type=Path, metavar="FILE.html", required=True, help="the file to write")
    command.add_argument("--against", metavar="BEFORE", help="open with the comparison with this scenario")
    command.add_argument("--miles", action="store_true", help="show miles and mph")
    command.set_defaults(formats=(".html", ".htm"))
    _search_flags(command)


def _study(commands: Any, name: str, summary: str) -> argparse.ArgumentParser:
    command = _command(commands, name, "studies", summary)
    command.add_argument("scenario", help=_SCENARIO_HELP)
    command.add_argument("--out", type=Path, metavar="FILE.csv", required=True, help="an interrupted one goes on")
    command.add_argument("--fresh", action="store_true", help="replace whatever that file holds")
    command.add_argument("--scheduler", metavar="ADDRESS", help="run on this dask.distributed cluster")
    command.set_defaults(formats=(".csv",))
    _search_flags(command)
    return command


def _sweep(commands: Any) -> None:
    command = _study(commands, "sweep", "run every combination of some settings")
    command.add_argument("--vary", action="append", required=True, metavar="PATH=A,B,C", help="may be repeated")


def _weak_points(commands: Any) -> None:
    command = _study(commands, "weak-points", "put the same jam on each main road in turn")
    command.add_argument("--roads", type=int, default=30, help=_DEFAULT)


def _robustness(commands: Any) -> None:
    command = _study(commands, "robustness", "drive the chosen routes through jams that differ from the forecast")
    command.add_argument("--draws", type=int, default=200, help=_DEFAULT)
    command.add_argument("--shift-minutes", type=float, default=20, help=f"standard deviation; {_DEFAULT}")
    command.add_argument("--strength", type=float, default=0.25, help=f"standard deviation; {_DEFAULT}")
