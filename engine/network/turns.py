"""Turn restrictions, from the rules that a file states to the runs of arcs that nobody may drive.

A file says either "not from this link into that one" or "from this link, only into that one". Either may pass along
further links on the way, as a ban on turning round across a central reservation does. All become *banned turns*: runs
of two or more arcs that may not be driven one straight after another.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise

from engine.arrays import Ints
from engine.wording import counted

# A row of a reader's links, by position, and whether it is driven forwards, from its `from` to its `to`.
Step = tuple[int, bool]
# Arcs by position, each of which starts where the one before it ends.
Turn = tuple[int, ...]


@dataclass(frozen=True)
class TurnRule:
    """One restriction, as a reader finds it.

    Attributes:
        steps: The link that is left, any that are passed along, and the link that is entered.
        only: If false, these steps may not be driven in a row. If true, a driver who takes the first must take all.
    """

    steps: tuple[Step, ...]
    only: bool = False


def banned_turns(
    rules: Iterable[TurnRule], arc_of_step: Mapping[Step, int], tail: Ints, head: Ints, warnings: list[str]
) -> tuple[Turn, ...]:
    """The runs of arcs that the rules forbid, in sorted order.

    Args:
        rules: What the file says.
        arc_of_step: The arc that each step became. A step that cannot be driven has none.
        tail: (arcs,) The node that each arc leaves, in rising order.
        head: (arcs,) The node that each arc enters.
        warnings: It gains a sentence if some rules cannot be followed.
    """
    banned: set[Turn] = set()
    required: set[Turn] = set()
    unusable = 0
    for rule in rules:
        arcs = tuple(arc_of_step[step] for step in rule.steps if step in arc_of_step)
        if len(arcs) < len(rule.steps):
            # A ban on what cannot be driven is kept anyway. An order to drive it cannot be.
            unusable += rule.only and rule.steps[0] in arc_of_step
        elif len(arcs) < 2 or any(head[arc] != tail[following] for arc, following in pairwise(arcs)):
            unusable += 1
        else:
            (required if rule.only else banned).add(arcs)
    if unusable:
        warnings.append(f"Left out {counted(unusable, 'turn restriction')} whose roads do not lead into each other.")
    return tuple(sorted(banned | set(_ways_off(required, tail, head))))


def _ways_off(required: set[Turn], tail: Ints, head: Ints) -> Iterator[Turn]:
    """Every way to leave a required run before its end. Where several start alike, any one of them may be taken."""
    allowed = {arcs[:count] for arcs in required for count in range(1, len(arcs) + 1)}
    begun = {arcs[:count] for arcs in required for count in range(1, len(arcs))}
    for so_far in begun:
        node = head[so_far[-1]]
        for arc in range(tail.searchsorted(node), tail.searchsorted(node, side="right")):
            if (*so_far, arc) not in allowed:
                yield (*so_far, arc)
