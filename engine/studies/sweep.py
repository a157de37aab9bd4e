"""Every combination of some values of some settings."""

import json
from collections.abc import Mapping, Sequence
from itertools import product
from math import prod
from typing import Any

from engine.errors import InputError, located
from engine.scenario.editing import check_path
from engine.scenario.scenario import Scenario
from engine.studies.planning import Planning
from engine.studies.study import Case, Study, check_count

_NAMING_FILES = ("format", "network", "network_options", "traffic.observed")


def parse_values(text: str) -> list[Any]:
    """ "4,8,07:30,true": numbers, true, false and null are read as in JSON, and all else is text."""

    def value(word: str) -> Any:
        try:
            parsed = json.loads(word, parse_constant=str)
        except (ValueError, RecursionError):
            return word
        return word if isinstance(parsed, list | dict) else parsed

    if not (words := [word.strip() for word in text.split(",") if word.strip()]):
        raise InputError("it has no values. List some, as in 5,10,20.")
    # 10 and 10.0 are one value, though written differently.
    return list(dict.fromkeys(map(value, words)))


def sweep(scenario: Scenario, values: Mapping[str, Sequence[Any]], planning: Planning) -> Study:
    """A wrong path is refused here. A wrong value only fails its own rows."""
    for path in values:
        with located(path):
            if path in _NAMING_FILES or path.split(".")[0] in _NAMING_FILES:
                raise InputError("all cases share the scenario's files. Run one sweep for each.")
            check_path(scenario.settings, path)
    check_count(prod(map(len, values.values())), "combinations")
    combinations = (dict(zip(values, chosen, strict=True)) for chosen in product(*values.values()))
    return Study(scenario, [Case(each, each) for each in combinations], planning, planning.columns(scenario.settings))
