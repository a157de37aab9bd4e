"""Settings to and from JSON, with one plain sentence for whatever is wrong."""

import json
from typing import Any, TypeVar

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from engine.errors import InputError
from engine.scenario.fields import Part
from engine.scenario.settings import FORMAT, Settings

Checked = TypeVar("Checked", bound=Part)

_LONGEST_QUOTED_VALUE = 60
# By pydantic's type of error.
_REMEDIES = {
    "missing": "it is missing. Add it.",
    "model_type": "it should be an object. Write it between {{ and }}.",
    "tuple_type": "it should be a list. Write it between [ and ].",
    "too_short": "it is empty. Give at least {min_length}.",
    "too_long": "it has {actual_length} entries, and the limit is {max_length}. Remove some.",
}


def parse_settings(content: bytes | str) -> Settings:
    """The settings in the text of a scenario file. Raises InputError for the first fault."""
    try:
        document = json.loads(content)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: this is not valid JSON ({error.msg}). Correct it there.") from error
    except (ValueError, RecursionError) as error:
        raise InputError("this is not readable JSON. Save the scenario as UTF-8 text.") from error
    return check_settings(document)


def check_settings(document: Any) -> Settings:
    """The settings in a parsed JSON document. Raises InputError for the first fault."""
    if not isinstance(document, dict):
        raise InputError('this is not a scenario. One starts like {"format": 1, "network": "manhattan"}.')
    version = document.get("format")
    if isinstance(version, int) and version > FORMAT:
        raise InputError(f"format {version} is newer than format {FORMAT}, which is read here. Upgrade Greenlane.")
    return checked(Settings, document)


def checked(kind: type[Checked], document: Any) -> Checked:
    """A part of the settings, of the given class, from parsed JSON. Raises InputError for the first fault."""
    try:
        return kind.model_validate(document)
    except ValidationError as error:
        raise InputError(_explain(error.errors()[0])) from error


def settings_json(settings: Settings) -> str:
    """The text of a scenario file. Fields that are None are left out."""
    return settings.model_dump_json(indent=2, exclude_none=True) + "\n"


def _explain(error: ErrorDetails) -> str:
    """One of pydantic's errors as its path in the settings, its cause and its remedy."""
    context = error.get("ctx", {})
    if error["type"] == "value_error":
        sentence = str(context["error"])
    elif error["type"] in _REMEDIES:
        sentence = _REMEDIES[error["type"]].format(**context)
    else:
        wanted = error["msg"].removeprefix("Input ").removeprefix("String ").split(", unable")[0]
        given = json.dumps(error["input"], default=str)[:_LONGEST_QUOTED_VALUE]
        sentence = f"{given} is not allowed. It {wanted}."
    place = ".".join(map(str, error["loc"]))
    return f"{place}: {sentence}" if place else sentence
