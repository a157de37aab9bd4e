"""What all studies share: cases that change a scenario, and a row of figures for each."""

import hashlib
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from engine.errors import InputError
from engine.scenario.editing import with_changes
from engine.scenario.scenario import Scenario

Row = dict[str, Any]
# Gets True once the work should end early.
Stop = Callable[[], bool]
MOST_CASES = 100_000


@dataclass(frozen=True)
class Case:
    """`labels` open its row."""

    labels: Row
    changes: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Study:
    """`measure` gives the `figures` of a changed scenario. Its repr must name all else that they depend on."""

    scenario: Scenario
    cases: Sequence[Case]
    measure: Callable[[Scenario, Stop], Row]
    figures: Sequence[str]

    @property
    def columns(self) -> list[str]:
        return [*self.cases[0].labels, *self.figures, "error", "key"]

    @cached_property
    def keys(self) -> list[str]:
        """A fingerprint of all that each row depends on, by which an interrupted study knows its own rows."""
        network, observed = self.scenario.network, self.scenario.observed
        settings = self.scenario.settings.model_dump_json(exclude={"name", "year"})
        base = hashlib.sha256(f"{settings} {self.measure!r}".encode())
        arrays: list[Any] = [network.graph.head, network.length_m, network.free_flow_kmh]
        for array in [*arrays, *[self.scenario.speeds.multiplier] * bool(observed)]:
            base.update(array.tobytes())
        cases = (json.dumps([case.labels, case.changes], sort_keys=True).encode() for case in self.cases)
        # The letter keeps a spreadsheet from reading it as a number.
        return ["k" + hashlib.sha256(base.digest() + case).hexdigest()[:12] for case in cases]

    def row(self, index: int, stop: Stop = lambda: False) -> Row:
        try:
            changed = self.scenario.with_settings(with_changes(self.scenario.settings, self.cases[index].changes))
            return self.cases[index].labels | self.measure(changed, stop) | {"key": self.keys[index]}
        except (InputError, MemoryError) as error:
            return self.failed(index, str(error) or "it needs more memory than there is.")

    def failed(self, index: int, reason: str) -> Row:
        return self.cases[index].labels | {"error": " ".join(reason.split()), "key": self.keys[index]}


def check_count(count: int, noun: str) -> None:
    if not 1 <= count <= MOST_CASES:
        raise InputError(f"a study takes 1 to {MOST_CASES:,} {noun}, and this has {count:,}. Change their number.")
