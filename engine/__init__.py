"""Greenlane's engine. These names are public and stay stable; every submodule is internal."""

from engine.errors import InputError
from engine.scenario.files import load_network, load_scenario
from engine.scenario.fleet import compare_plans
from engine.scenario.scenario import speeds_at
from engine.scenario.trip import compare_paths

__all__ = ["InputError", "compare_paths", "compare_plans", "load_network", "load_scenario", "speeds_at"]
