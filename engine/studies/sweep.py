"""A sweep: the study of every combination of some values of some settings."""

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

# The settings that say which files are read, and how.
_FILE_SETTINGS = ("format", "network", "network_options", "traffic.observed", "traffic.observed_columns")


def parse_values(text: str) -> list[Any]:
    """The distinct values in a list such as "4,8,07:30,true".

    Numbers, true, false and null are read as in JSON, and all else is text.
    """
    words = [word.strip() for word in text.split(",") if word.strip()]
    if not words:
        raise InputError("it has no values. List some, as in 5,10,20.")
    # 10 and 10.0 are one value, though written differently.
    return list(dict.fromkeys(map(_parse_value, words)))


def _parse_value(word: str) -> Any:
    try:
        # NaN and Infinity stay text.
        parsed = json.loads(word, parse_constant=str)
    except (ValueError, RecursionError):
        return word
    return word if isinstance(parsed, list | dict) else parsed


def sweep(scenario: Scenario, values: Mapping[str, Sequence[Any]], planning: Planning) -> Study:
    """A study with a case for each combination of values.

    Args:
        scenario: What the cases change.
        values: The values to try, by the path of their setting, such as "trip.depart". A wrong path is refused here.
            A wrong value only fails its own rows.
        planning: How each case is measured.
    """
    for path in values:
        section = path.split(".")[0]
        with located(path):
            if path in _FILE_SETTINGS or section in _FILE_SETTINGS:
                raise InputError("all cases share the scenario's files. Run one sweep for each.")
            check_path(scenario.settings, path)
    check_count(prod(len(choices) for choices in values.values()), "combinations")
    cases = []
    for combination in product(*values.values()):
        changes = dict(zip(values, combination, strict=True))
        cases.append(Case(labels=changes, changes=changes))
    return Study(scenario, cases, planning, planning.columns(scenario.settings))
