"""The published fleet methods in plain words. Their short names, such as `tbas`, are for commands and for Python."""

import re
from typing import NamedTuple

from engine.fleet.methods.shared.method import Method, Parameter


class _Words(NamedTuple):
    """A method's name on the page, and its idea in a sentence or two."""

    name: str
    idea: str


_GENETIC = "A genetic algorithm (GA) breeds new plans from good ones."
_NEIGHBOURHOODS = "Variable neighbourhood search (VNS) shakes a plan harder each time that it fails to improve."
_GREEDY_START = "It starts from greedy plans."
_IMMIGRANTS = "Copies of the best plan, called immigrants, replace the worse half."
_METHODS = {
    "sisr": _Words(
        "Greenlane’s own", "It takes runs of stops out of their routes, and puts them back where they add least."
    ),
    "savings": _Words("Savings", "Each stop starts in a route of its own. Routes are joined where that saves most."),
    "insertion": _Words("Sequential insertion", "It fills one route after another, a stop at a time."),
    "tbas": _Words(
        "Time-based ants", "Ants build plans along trails of pheromone, with a layer for each part of the day."
    ),
    "mathant": _Words(
        "Ants with route picking", "The time-based ants collect routes, and an integer program picks the cheapest set."
    ),
    "haga-els": _Words(
        "Adaptive genetic with elite", f"{_GENETIC} Its rates adapt, and its best plans, the elite, are polished."
    ),
    "saga": _Words("Adaptive genetic", f"{_GENETIC} Its rates of crossing and mutating adapt as it goes."),
    "ega": _Words(
        "Genetic with elite", f"{_GENETIC} Its rates are fixed, and its best plans, the elite, are polished."
    ),
    "ito": _Words(
        "Drifting particles", "Each plan drifts towards the best one and is shaken, like a speck in a liquid."
    ),
    "aco": _Words("Ant colony", "Ants build plans along trails of pheromone, which the good plans strengthen."),
    "gvnsb": _Words("Greedy shaking with immigrants", f"{_NEIGHBOURHOODS} {_GREEDY_START} {_IMMIGRANTS}"),
    "gvns": _Words("Greedy shaking", f"{_NEIGHBOURHOODS} {_GREEDY_START}"),
    "vnsb": _Words("Shaking with immigrants", f"{_NEIGHBOURHOODS} {_IMMIGRANTS}"),
    "vns": _Words("Shaking", _NEIGHBOURHOODS),
    "frsa": _Words("Ripple spreading", "Ripples race along the roads and split at each stop. The first one home wins."),
    "ga-replanning": _Words("Genetic with re-planning", f"{_GENETIC} The driver plans again on the way."),
}
# Where the engine's messages name a method: as their subject, as a suggestion, or as being compiled.
_NAMED_IN_A_MESSAGE = re.compile(rf"(?:^|(?<=such as )|(?<=^Compiling ))({'|'.join(_METHODS)})(?![\w-])")
_SYMBOL = re.compile(r" \(([^()]+)\)")


def name_of(method: str) -> str:
    """Return what the page calls a method, given its short name."""
    return _METHODS[method].name


def quoted(method: str) -> str:
    """Return a method's name as it stands in a sentence."""
    return f"“{name_of(method)}”"


def about(method: Method) -> str:
    """Return a method's idea, where it comes from, and its short name."""
    name, idea = _METHODS[method.name]
    titled = "" if method.title == name else f", where it is “{method.title}”"
    return f"{idea} After {method.source}{titled}. Commands call it {method.name}."


def in_plain_words(message: str) -> str:
    """Return one of the engine's messages, with the page's names for the methods in it."""
    return _NAMED_IN_A_MESSAGE.sub(lambda found: quoted(found[1]), message)


def label_and_symbol(parameter: Parameter) -> tuple[str, str]:
    """Return a parameter's label without the paper's symbol, and that symbol or nothing."""
    found = _SYMBOL.search(parameter.label)
    return _SYMBOL.sub("", parameter.label), found[1] if found else ""
