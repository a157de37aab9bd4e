"""Merging the pieces of a street that carry on from each other, so that only its junctions are nodes.

OpenStreetMap splits a street wherever any tag changes, even one that is of no use for routing. A *chain* is a run of
pieces of one kind that meet end to end, where nothing else joins them.
"""

from collections import defaultdict
from typing import Any

import numpy as np

from engine.network.geometry import Polylines

# The two sides of a piece, which are also the columns of an array of ends.
_START = 0
_END = 1
_OTHER_SIDE = {_START: _END, _END: _START}

# A piece, and one of its sides.
_Tip = tuple[int, int]


def merge_chains(pieces: Polylines, ends: Any, kind: list[int], one_way: list[bool]) -> Polylines:
    """Merge each chain of pieces into one line.

    Args:
        pieces: The lines to merge.
        ends: (pieces, 2) The vertices at which each piece starts and ends.
        kind: A number for each piece. Only pieces with the same one are merged.
        one_way: For each piece, whether it is one-way. Such a piece is never turned round.

    Returns:
        The merged lines. Each runs in the direction of its lowest-numbered piece.
    """
    chains = _Chains(ends.tolist(), kind, one_way)
    members = []
    for leader in range(len(ends)):
        if not chains.used[leader]:
            members += [(piece, backwards, leader) for piece, backwards in chains.through(leader)]
    piece, backwards, leader_of_member = np.array(members).T
    return pieces.take(piece, backwards.astype(bool)).merged(leader_of_member)


class _Chains:
    """Follows chains from piece to piece, and uses each piece only once."""

    def __init__(self, ends: list[list[int]], kind: list[int], one_way: list[bool]) -> None:
        self.ends = ends
        self.kind = kind
        self.one_way = one_way
        self.used = [False] * len(ends)
        self.tips_at: dict[int, list[_Tip]] = defaultdict(list)
        for piece, (start, end) in enumerate(ends):
            self.tips_at[start].append((piece, _START))
            self.tips_at[end].append((piece, _END))

    def through(self, leader: int) -> list[tuple[int, bool]]:
        """The pieces of the leader's chain in order, each with whether it has to be turned round."""
        self.used[leader] = True
        before = self._beyond(leader, _START, far_vertex=self.ends[leader][_END])
        first_piece, first_side = before[-1] if before else (leader, _START)
        after = self._beyond(leader, _END, far_vertex=self.ends[first_piece][first_side])

        chain = [(piece, outer_side == _END) for piece, outer_side in reversed(before)]
        chain.append((leader, False))
        chain += [(piece, outer_side == _START) for piece, outer_side in after]
        return chain

    def _beyond(self, piece: int, side: int, far_vertex: int) -> list[_Tip]:
        """The pieces beyond one side of a piece, each with its side that leads on.

        They stop short of `far_vertex`, the chain's other end, since a loop would be dropped from the network.
        """
        found: list[_Tip] = []
        while True:
            meeting = self.tips_at[self.ends[piece][side]]
            if len(meeting) != 2:
                return found
            one_tip, other_tip = meeting
            following, entry = other_tip if one_tip == (piece, side) else one_tip
            exit_side = _OTHER_SIDE[entry]

            is_alike = self.kind[following] == self.kind[piece]
            is_opposed = self.one_way[piece] and entry == side
            closes_loop = self.ends[following][exit_side] == far_vertex
            if self.used[following] or not is_alike or is_opposed or closes_loop:
                return found
            self.used[following] = True
            piece = following
            side = exit_side
            found.append((piece, side))
