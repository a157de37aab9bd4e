"""Turn restrictions from the two ways that files list them: as allowed turns, or as banned runs of links."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence

import pandas as pd

from engine.errors import InputError
from engine.network.turns import Step, TurnRule
from engine.wording import counted

MOST_TURNS = 3_000_000


def check_turn_count(count: int) -> None:
    """Refuse a network with more turn restrictions than the limit."""
    if count > MOST_TURNS:
        raise InputError(f"it has more than the limit of {MOST_TURNS:,} banned turns. Use a smaller area.")


def note_unknown_links(count: int, warnings: list[str]) -> None:
    """Say how many restrictions could not be followed through the file's links."""
    if count:
        warnings.append(f"Left out {counted(count, 'turn rule')} whose links are missing or do not meet.")


class LinkEnds:
    """The nodes at which a file's links start and end."""

    def __init__(self, from_ids: pd.Series, to_ids: pd.Series) -> None:
        self._from: list[str] = from_ids.tolist()
        self._to: list[str] = to_ids.tolist()

    def start(self, step: Step) -> str:
        """The node that a step leaves."""
        row, is_forward = step
        return self._from[row] if is_forward else self._to[row]

    def end(self, step: Step) -> str:
        """The node that a step enters."""
        row, is_forward = step
        return self._to[row] if is_forward else self._from[row]

    def runs_along(self, rows: Sequence[int]) -> list[tuple[Step, ...]]:
        """Each way to drive these links one after another, where any of them may be driven backwards."""
        runs: list[tuple[Step, ...]] = []
        for starts_forward in (True, False):
            run = [(rows[0], starts_forward)]
            for row in rows[1:]:
                step = (row, self._from[row] == self.end(run[-1]))
                if self.start(step) == self.end(run[-1]):
                    run.append(step)
            if len(run) == len(rows):
                runs.append(tuple(run))
        return runs

    def all_but(self, allowed: Mapping[Step, Collection[Step]], *, backwards_too: bool = False) -> list[TurnRule]:
        """A ban on each turn from these steps that is not listed as allowed.

        Args:
            allowed: For each step whose turns are restricted, the steps that may follow it.
            backwards_too: Whether some links may be driven backwards.
        """
        leaving = defaultdict(list)
        for is_forward in (True, False) if backwards_too else (True,):
            for row in range(len(self._from)):
                leaving[self.start((row, is_forward))].append((row, is_forward))
        check_turn_count(sum(len(leaving[self.end(step)]) - len(onward) for step, onward in allowed.items()))
        return [
            TurnRule((step, following))
            for step, onward in allowed.items()
            for following in leaving[self.end(step)]
            if following not in onward
        ]
