"""Reading and changing settings by path.

A *path*, such as "traffic.congestion.0.expansions", is keys and list positions with dots between them.
"""

from collections.abc import Mapping
from typing import Any, cast

from engine.errors import InputError, suggest
from engine.scenario.fields import Part
from engine.scenario.settings import Settings
from engine.scenario.text import check_settings


def value_at(settings: Settings, path: str) -> Any:
    """The setting that a path leads to. All its steps must exist, and are named as in Python."""
    value: Any = settings
    for step in path.split("."):
        value = value[int(step)] if step.isdigit() else getattr(value, step)
    return value


def check_path(settings: Settings, path: str) -> None:
    """Refuse a path that leads to no setting. A part that the scenario lacks may still be named."""
    value: Any = settings
    for step in path.split("."):
        if isinstance(value, Part):
            fields = value.field_names_by_key()
            if step not in fields:
                raise InputError(f'"{step}" is not a known key. {suggest(step, fields)}')
            value = getattr(value, fields[step])
        elif isinstance(value, tuple):
            if not (step.isascii() and step.isdigit()):
                raise InputError(f'what comes before "{step}" is a list. Give a position in it, from 0.')
            if int(step) >= len(value):
                raise InputError(f"the list has {len(value)} entries. Give a position below that, from 0.")
            value = value[int(step)]
        elif isinstance(value, dict) or (value is None and not step.isdigit()):
            # A mapping takes any key, and the keys of an absent part are checked once it is made.
            value = None
        else:
            raise InputError(f'what comes before "{step}" has no parts. End the path there.')


def with_changes(settings: Settings, changes: Mapping[str, Any]) -> Settings:
    """A checked copy of the settings, with some of them changed.

    Args:
        settings: The settings to start from.
        changes: The new value for each path, as JSON would hold it. None removes what is there. A missing part is
            made, and the position just past a list's end appends to it.

    Raises:
        InputError: If a path goes through an entry that its list lacks, or the new settings are not valid.
    """
    document = settings.model_dump(mode="json", exclude_none=True)
    for path, value in changes.items():
        _set_value(document, path, value)
    return cast(Settings, _sharing(check_settings(document), settings))


def _set_value(document: dict[str, Any], path: str, value: Any) -> None:
    *parents, last = (int(step) if step.isdigit() else step for step in path.split("."))
    owner: Any = document
    for step in parents:
        if isinstance(step, str):
            owner = owner.setdefault(step, {})
        elif step < len(owner):
            owner = owner[step]
        else:
            raise InputError(f"{path}: the scenario has no such entry. Choose one that it has.")

    if isinstance(last, int):
        # Assigning to a slice replaces, appends or removes, as the case may be.
        owner[last : last + 1] = [] if value is None else [value]
    elif value is None:
        owner.pop(last, None)
    else:
        owner[last] = value


def _sharing(new: Any, old: Any) -> Any:
    """`new`, made of the old one's parts where they are equal, so that a long history of edits stays small."""
    if new == old:
        return old
    if isinstance(new, Part) and type(old) is type(new):
        return new.model_copy(update={name: _sharing(value, getattr(old, name)) for name, value in new})
    if isinstance(new, tuple) and isinstance(old, tuple):
        return (*map(_sharing, new, old), *new[len(old) :])
    return new
