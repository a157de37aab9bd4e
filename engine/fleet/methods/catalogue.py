"""Every fleet method by its name. Each one's own file explains it, and spells out its abbreviation.

A method's `search` takes a problem and a `Run`, and hands each better solution to `run.offer`. To offer a new one,
list it in METHODS here, and its name in `greenlane/cli/parser.py`. Listing a method costs nothing, because numba
compiles its code only when it first runs.
"""

from collections.abc import Mapping

from engine.errors import InputError, suggest
from engine.fleet.methods.constructive import INSERTION, SAVINGS
from engine.fleet.methods.frsa import FRSA
from engine.fleet.methods.ga_replanning import GA_REPLANNING
from engine.fleet.methods.gvnsb import GVNS, GVNSB, VNS, VNSB
from engine.fleet.methods.haga_els import EGA, HAGA_ELS, SAGA
from engine.fleet.methods.ito import ACO, ITO
from engine.fleet.methods.mathant import MATHANT
from engine.fleet.methods.shared.method import Method, Run
from engine.fleet.methods.tbas import TBAS
from engine.fleet.problem import Problem
from engine.fleet.search.solve import solve


def _sisr(problem: Problem, run: Run) -> None:
    """Slack induction by string removals, the default search, which is in engine/fleet/search.

    That search minds the budget and prices its solutions itself, so it fills `run.found` in place of making offers.
    """
    run.found = solve(problem, run.budget, run.start, run.executor, run.watch, run.met)


SISR = Method(
    name="sisr",
    title="Greenlane’s own",
    source="Christiaens and Vanden Berghe 2020",
    search=_sisr,
    # No fixed number: the usual iterations grow with the stops.
    iterations=0,
)
# Menus and the command line's help list them in this order.
METHODS = {
    method.name: method
    for method in (
        SISR,
        SAVINGS,
        INSERTION,
        TBAS,
        MATHANT,
        HAGA_ELS,
        SAGA,
        EGA,
        ITO,
        ACO,
        GVNSB,
        GVNS,
        VNSB,
        VNS,
        FRSA,
        GA_REPLANNING,
    )
}


def method_named(name: str, settings: Mapping[str, float] | None = None) -> Method:
    """The method of this name, with `settings` in place of its parameters' defaults.

    Raises:
        InputError: If there is no such method, or it does not take one of the settings.
    """
    if name not in METHODS:
        raise InputError(f'there is no method "{name}". {suggest(name, METHODS)}')
    return METHODS[name].with_settings(settings or {})
