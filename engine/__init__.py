"""Greenlane's engine. These names are public and stay stable; every submodule is internal."""

from engine.analysis.fleet import compare_plans
from engine.analysis.trip import compare_paths
from engine.errors import InputError
from engine.formats.scenario_files import load_network, load_scenario
from engine.scenario.scenario import speeds_at

__all__ = ["InputError", "compare_paths", "compare_plans", "load_network", "load_scenario", "speeds_at"]
