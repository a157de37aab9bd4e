"""What a table's columns mean, told from their headers.

A *role* is what a column is used for, such as "lat". A column gets one in the first of three ways that applies: the
user assigns it, its whole header is a usual name for the role, or its header has the role's words in it. So
`dropoff_lat`, `DropoffLat` and `Lat (dropoff)` all give the latitude, without anyone having listed them.
"""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import pandas as pd

from engine.errors import InputError, suggest

# A column's accepted spellings, as `simplify` leaves them, by the role it plays. Earlier ones win.
Aliases = Mapping[str, Sequence[str]]

# A pattern for cells that start like a number, for `Role.holds`.
NUMBERS = r"[-+−]?[.,]?\d.*"

# A shapefile cuts its headers to this many characters.
_CUT_LENGTH = 10
_CELLS_LOOKED_AT = 200
_MOST_QUOTED = 8


def simplify(name: object) -> str:
    """A column's name in lower case, with only its letters and digits."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", str(name))).lower()


def find_columns(columns: Iterable[Any], aliases: Aliases) -> dict[str, str]:
    """The column that plays each role, where there is one. Of columns that are spelled alike, the first is taken."""
    by_spelling: dict[str, Any] = {}
    for column in columns:
        by_spelling.setdefault(simplify(column), column)
    found = {}
    for role, spellings in aliases.items():
        present = [spelling for spelling in spellings if spelling in by_spelling]
        if present:
            found[role] = by_spelling[present[0]]
    return found


@lru_cache(maxsize=10_000)
def words_of(header: str) -> tuple[str, ...]:
    """A header's words and numbers, in lower case. "TimeWindowStart_1" has time, window, start and 1."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", unicodedata.normalize("NFKC", header))
    return tuple(re.findall(r"[^\W\d_]+|\d+", spaced.lower()))


def has_word(header: str, pattern: str) -> bool:
    """Whether one of a header's words fits a pattern, such as "min|minutes?"."""
    return any(re.fullmatch(pattern, word) for word in words_of(header))


@dataclass(frozen=True)
class Role:
    """How to recognise the column for one purpose.

    Attributes:
        label: What the user sees it called.
        names: Whole headers, as `simplify` leaves them, with spaces between. Earlier ones win.
        phrases: A header fits a phrase if it has all of its words, in any order and among any others. Each word is a
            pattern, as in "window start|begin". Earlier phrases win.
        unless: A pattern for the words that rule a phrase out, as "limit" does for a measured speed.
        holds: A pattern that most filled cells must fit for a phrase to count. It keeps `service_type` from being
            taken for a service time.
    """

    label: str
    names: str = ""
    phrases: Sequence[str] = ()
    unless: str = ""
    holds: str = ".*"

    def rank(self, header: str) -> int | None:
        """How well a header's words fit, from 0 for best, or None if they do not."""
        if self.names and simplify(header) == self.names.split()[0]:
            return 0
        if has_word(header, self.unless):
            return None
        for rank, phrase in enumerate(self.phrases):
            if all(has_word(header, pattern) for pattern in phrase.split()):
                return rank
        is_cut = len(header) == _CUT_LENGTH and len(simplify(header)) > _CUT_LENGTH / 2
        if is_cut and any(name.startswith(simplify(header)) for name in self.names.split()):
            return len(self.phrases)
        return None

    def best_fits(self, cells: pd.DataFrame, headers: Iterable[str]) -> list[str]:
        """Those of the headers whose words fit best, of the columns that hold what this role needs."""
        ranks = {header: self.rank(header) for header in headers}
        fitting = {header: rank for header, rank in ranks.items() if rank is not None and self._suits(cells[header])}
        best_rank = min(fitting.values(), default=None)
        return [header for header, rank in fitting.items() if rank == best_rank]

    def _suits(self, cells: pd.Series) -> bool:
        """Whether a column's first filled cells hold what this role needs. An empty column holds nothing."""
        filled = [cell for cell in cells[cells != ""].head(_CELLS_LOOKED_AT) if not re.fullmatch("[-–—]", cell)]
        fitting = [cell for cell in filled if re.fullmatch(self.holds, cell, re.IGNORECASE | re.DOTALL)]
        return 0 < len(filled) <= 2 * len(fitting)


class UnassignedError(InputError):
    """A table lacks a column that it needs, which the user may be able to assign."""


@contextmanager
def assignable_by(way: str) -> Iterator[None]:
    """Tell how to assign a column, such as by a flag, in any UnassignedError that is raised inside."""
    try:
        yield
    except UnassignedError as error:
        error.args = (f"{error} To assign a column, use {way}.",)
        raise


@dataclass
class Columns:
    """What a table's columns were taken for.

    Attributes:
        by_role: The header of each role that has a column.
        guessed: The roles that were told only from some words of a header.
        rivals: The headers that fit a role but did not get it: because they fit equally well, so that it has no column,
            or because a usual name went first, as `amount` does before `base_demand`.
    """

    by_role: dict[str, str] = field(default_factory=dict)
    guessed: list[str] = field(default_factory=list)
    rivals: dict[str, list[str]] = field(default_factory=dict)

    def guesses(self) -> str:
        """A sentence on the roles that were guessed, or "" if none was."""
        guessed = {role: header for role, header in self.by_role.items() if role in self.guessed}
        guesses = [f'"{header}" for {role}' for role, header in guessed.items() if simplify(header) != simplify(role)]
        return f"Took {', '.join(guesses)}." if guesses else ""

    def account(self) -> list[str]:
        """Sentences on what was guessed, and on what could not be."""
        sentences = [self.guesses()] if self.guesses() else []
        for role, headers in self.rivals.items():
            if role in self.by_role:
                sentences.append(f'Took "{self.by_role[role]}" for {role}, rather than {quoted(headers)}.')
            else:
                sentences.append(f"Took no column for {role}, as several fit: {quoted(headers)}. Assign one.")
        return sentences

    def missing(self, roles: Sequence[str], headers: Iterable[str]) -> "UnassignedError":
        """The error for a table that lacks one of the roles that it needs."""
        for role in roles:
            if role in self.rivals and role not in self.by_role:
                return UnassignedError(f"several columns could be {role}: {quoted(self.rivals[role])}. Assign one.")
        needed = " and ".join(f'"{role}"' for role in roles)
        return UnassignedError(f"it needs the columns {needed}, but has: {quoted(headers)}. Rename or assign them.")


def match_columns(cells: pd.DataFrame, roles: Mapping[str, Role], assigned: Mapping[str, str]) -> Columns:
    """Give each role at most one column, and each column at most one role.

    Args:
        cells: A table's texts.
        roles: What to look for. Of two roles that a header's words fit, the earlier gets it.
        assigned: The user's own choice of a header for some roles. An empty one says that there is no such column.
    """
    columns = Columns(_assigned_columns(list(cells.columns), roles, assigned))

    def free_headers() -> list[str]:
        return [header for header in cells.columns if header not in columns.by_role.values()]

    open_roles = {name: role for name, role in roles.items() if name not in assigned}
    columns.by_role |= find_columns(free_headers(), {name: role.names.split() for name, role in open_roles.items()})
    for name, role in open_roles.items():
        named = columns.by_role.get(name)
        best = role.best_fits(cells, [*free_headers(), named] if named else free_headers())
        if len(best) == 1 and not named:
            columns.by_role[name] = best[0]
            columns.guessed.append(name)
        elif best and named not in best:
            columns.rivals[name] = best
    return columns


def _assigned_columns(headers: list[str], roles: Mapping[str, Role], assigned: Mapping[str, str]) -> dict[str, str]:
    """The user's choices, checked, and spelled as in the table."""
    by_role: dict[str, str] = {}
    for role, header in assigned.items():
        if role not in roles:
            raise InputError(f'"{role}" is nothing that a column can be assigned to. {suggest(role, roles)}')
        if not header:
            continue
        alike = [header] if header in headers else [own for own in headers if simplify(own) == simplify(header)]
        if not alike:
            raise InputError(f'it has no column "{header}" to take for {role}. {suggest(str(header), headers)}')
        if alike[0] in by_role.values():
            raise InputError(f'the column "{header}" is assigned twice. Give it one role.')
        by_role[role] = alike[0]
    return by_role


def quoted(texts: Iterable[str]) -> str:
    """The first few of some headers or names, for a message."""
    listed = [f'"{text}"' for text in texts]
    more = f" and {len(listed) - _MOST_QUOTED:,} more" if len(listed) > _MOST_QUOTED else ""
    return ", ".join(listed[:_MOST_QUOTED]) + more


def distinct(headers: Iterable[str], taken: Iterable[str] = ()) -> list[str]:
    """The headers, with "(2)" or the like after any that repeats another or one of `taken`, in any letter case."""
    seen = {header.lower() for header in taken}
    result = []
    for header in headers:
        unique, number = header, 1
        while unique.lower() in seen:
            number += 1
            unique = f"{header} ({number})"
        seen.add(unique.lower())
        result.append(unique)
    return result
