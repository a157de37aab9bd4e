"""Greenlane: congestion and routing what-ifs.

    import greenlane as gl

    before = gl.load_scenario("manhattan")
    after = before.with_changes({"traffic.congestion.0.expansions": 25})
    print(gl.compare(before, after).headline)

The names in `__all__` are public and stay stable. Every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from engine.analysis.assignment import Assignment, assign
    from engine.errors import InputError
    from engine.network.network import Network
    from greenlane.comparing import Comparison, SubjectVerdict, compare
    from greenlane.pages import MapView, report, show
    from greenlane.results import PathComparison, PlanComparison, compare_paths, compare_plans, speeds_at
    from greenlane.scenarios import Scenario, load_network, load_scenario
    from greenlane.studies import robustness, sweep, weak_points

    __version__: str

__all__ = [
    "Assignment",
    "Comparison",
    "InputError",
    "MapView",
    "Network",
    "PathComparison",
    "PlanComparison",
    "Scenario",
    "SubjectVerdict",
    "assign",
    "compare",
    "compare_paths",
    "compare_plans",
    "load_network",
    "load_scenario",
    "report",
    "robustness",
    "show",
    "speeds_at",
    "sweep",
    "weak_points",
]

# The engine takes seconds to import, and `greenlane --help` must not wait for it. So each name loads on first use.
_NAMES_IN = {
    "engine.analysis.assignment": ("Assignment", "assign"),
    "engine.errors": ("InputError",),
    "engine.network.network": ("Network",),
    "greenlane.comparing": ("Comparison", "SubjectVerdict", "compare"),
    "greenlane.pages": ("MapView", "report", "show"),
    "greenlane.results": ("PathComparison", "PlanComparison", "compare_paths", "compare_plans", "speeds_at"),
    "greenlane.scenarios": ("Scenario", "load_network", "load_scenario"),
    "greenlane.studies": ("robustness", "sweep", "weak_points"),
}

# Type checkers are not shown this, or they would accept any misspelt name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name == "__version__":
            return import_module("importlib.metadata").version("greenlane")
        for module, names in _NAMES_IN.items():
            if name in names:
                return getattr(import_module(module), name)
        raise AttributeError(f"module 'greenlane' has no attribute '{name}'")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
