"""Changing settings by path, such as "traffic.congestion.0.expansions"."""

from collections.abc import Mapping
from typing import Any

from engine.scenario.settings import Settings
from engine.scenario.text import check_settings


def value_at(settings: Settings, path: str) -> Any:
    value: Any = settings
    for step in path.split("."):
        value = value[int(step)] if step.isdigit() else getattr(value, step)
    return value


def with_changes(settings: Settings, changes: Mapping[str, Any]) -> Settings:
    """A checked copy. A missing part is made, the index just past a list's end appends, and None removes."""
    document = settings.model_dump(mode="json", exclude_none=True)
    for path, value in changes.items():
        *parents, last = (int(step) if step.isdigit() else step for step in path.split("."))
        owner: Any = document
        for step in parents:
            owner = owner[step] if isinstance(step, int) else owner.setdefault(step, {})
        if isinstance(last, int):
            owner[last : last + 1] = [] if value is None else [value]
        elif value is None:
            owner.pop(last, None)
        else:
            owner[last] = value
    return check_settings(document)
