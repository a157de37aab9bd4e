"""Fingerprints: short texts that change whenever the data behind them does.

A cached or saved result is kept under the fingerprint of its inputs. The inputs are walked field by field, so a
field that is added later is covered without anyone having to remember it. A field stays out only if its dataclass
says `compare=False`, and a value of an unknown type is refused rather than skipped.
"""

import hashlib
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from pydantic import BaseModel

# Large things, such as networks, never change and are equal only to themselves. Each is walked once.
_known: WeakKeyDictionary[object, bytes] = WeakKeyDictionary()


def fingerprint(*parts: object) -> str:
    """64 hexadecimal digits that stand for these values, in any process and on any machine."""
    return _digest(parts).hex()


@cache
def engine_fingerprint() -> str:
    """Stands for the product's version and the engine's code, either of which can change a result."""
    sources = sorted(Path(__file__).parent.rglob("*.py"))
    return fingerprint(version("greenlane"), [source.read_text("utf-8") for source in sources])


def _digest(value: Any) -> bytes:
    is_constant = is_dataclass(value) and type(value).__eq__ is object.__eq__
    if is_constant and value in _known:
        return _known[value]
    digest = hashlib.sha256(_content(value)).digest()
    if is_constant:
        _known[value] = digest
    return digest


def _content(value: Any) -> bytes:
    """The bytes that tell a value from all others. Each kind of value starts with its own word."""
    match value:
        case np.generic():
            return _content(value.item())
        case None | bool() | int() | float() | str() | bytes():
            return f"plain {value!r}".encode()
        case BaseModel():
            return f"settings {value.model_dump_json()}".encode()
        case pd.Categorical():
            return b"labels " + _digest((value.categories, value.codes))
        case pd.Index():
            return f"texts {value.tolist()!r}".encode()
        case np.ndarray() if value.dtype != object:
            return f"array {value.dtype.str} {value.shape} ".encode() + value.tobytes()
        case Mapping():
            return b"mapping " + b"".join(sorted(map(_digest, value.items())))
        case tuple() | list():
            return b"sequence " + b"".join(map(_digest, value))
        case _ if is_dataclass(value):
            parts = {part.name: getattr(value, part.name) for part in fields(value) if part.compare}
            return b"record " + _digest(parts)
    raise TypeError(f"a {type(value).__name__} has no fingerprint")
