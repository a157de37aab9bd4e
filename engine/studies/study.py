"""What all studies share: cases that change a scenario, and a row of figures for each."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Protocol

from engine.errors import InputError
from engine.fingerprints import engine_fingerprint, fingerprint
from engine.scenario.editing import with_changes
from engine.scenario.scenario import Scenario

Row = dict[str, Any]
# Gets True once the work should end early.
StopSignal = Callable[[], bool]

MOST_CASES = 100_000
# Version 0.1 wrote one fingerprint, which left some inputs out.
_FIRST_KEY = re.compile(r"k[0-9a-f]{12}")


class Measurement(Protocol):
    """Gives the figures of a changed scenario. It is a dataclass, whose fields are all else that they depend on."""

    @property
    def asked(self) -> object:
        """What the user chose, as opposed to what was worked out from that."""

    def __call__(self, scenario: Scenario, stop: StopSignal, /) -> Row:
        """One case's figures."""


@dataclass(frozen=True)
class Case:
    """Some changes to the scenario. `labels` open its row."""

    labels: Row
    changes: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Study:
    """A scenario, the cases that change it, and how each is measured. `figures` are the columns that this gives."""

    scenario: Scenario
    cases: Sequence[Case]
    measure: Measurement
    figures: Sequence[str]

    @property
    def columns(self) -> list[str]:
        """The header of its file."""
        return [*self.cases[0].labels, *self.figures, "error", "key"]

    @cached_property
    def keys(self) -> list[str]:
        """For each case, fingerprints of all that its row depends on, by which an interrupted study knows its rows.

        The first is of the question, the second of what the answer rests on, and the third of the case.
        """
        return [f"{self._question}-{self._basis}-{fingerprint(case)[:12]}" for case in self.cases]

    def has_outdated(self, key: str) -> bool:
        """Whether a key is of this same question, but from other files, other plans or another version."""
        question, _, rest = key.partition("-")
        return bool(_FIRST_KEY.fullmatch(key)) or (question == self._question and not rest.startswith(self._basis))

    @cached_property
    def _question(self) -> str:
        # The letter keeps a spreadsheet from reading the key as a number.
        return "k" + fingerprint(self.scenario.settings.without_labels(), self.measure.asked)[:8]

    @cached_property
    def _basis(self) -> str:
        return fingerprint(self.scenario.fingerprint, self.measure, engine_fingerprint())[:8]

    def row(self, index: int, stop: StopSignal = lambda: False) -> Row:
        """Measure one case. If its settings are wrong, or memory runs out, the row has an error instead of figures."""
        try:
            changed = self.scenario.with_settings(with_changes(self.scenario.settings, self.cases[index].changes))
            return self.cases[index].labels | self.measure(changed, stop) | {"key": self.keys[index]}
        except (InputError, MemoryError) as error:
            return self.failed(index, str(error) or "it needs more memory than there is.")

    def failed(self, index: int, reason: str) -> Row:
        """The row of a case that gave no figures, with the reason on one line."""
        return self.cases[index].labels | {"error": " ".join(reason.split()), "key": self.keys[index]}


def check_count(count: int, noun: str) -> None:
    """Refuse a number of cases that is too small or too large. `noun` is what the user calls them."""
    if not 1 <= count <= MOST_CASES:
        raise InputError(f"a study takes 1 to {MOST_CASES:,} {noun}, and this has {count:,}. Change their number.")
