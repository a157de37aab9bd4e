"""Small towns with random turn restrictions, and a brute force over their legal walks that shares no engine code."""

from dataclasses import dataclass, replace
from itertools import combinations, groupby
from math import inf

import numpy as np

from tests.towns import network_of

# With no more nodes on their circle, two streets that meet always form a corner, where a driver may turn round.
NODES = 6


@dataclass(frozen=True)
class Point:
    """A place: a node if `far` is None, and else a share of the way along the street from `near` to `far`."""

    near: int
    far: int | None = None
    share: float = 0.0


class RuledTown:
    """A ring with random further streets, some of them one-way, and random bans of two to four arcs."""

    def __init__(self, seed, bans=6, local_streets=0):
        self.random = random = np.random.default_rng(seed)
        rows = []
        for one, other in combinations(range(NODES), 2):
            on_ring = other - one in (1, NODES - 1)
            length_m = float(random.integers(300, 1500))
            kmh = float(random.choice([20, 40, 90]))
            if on_ring or random.random() < 0.3:
                rows += [(one, other, length_m, kmh), (other, one, length_m, kmh)]
            elif random.random() < 0.5:
                rows.append((*random.permutation([one, other]), length_m, kmh))
        plain = network_of(*rows)
        self.arcs = list(zip(plain.graph.tail.tolist(), plain.graph.head.tolist(), strict=True))
        self.banned = {self._random_walk(random.choice([2, 2, 3, 4])) for _ in range(bans)}

        # The ring stays open to all, so every node lies on a through road.
        chords = sorted({tuple(sorted(arc)) for arc in self.arcs if abs(arc[0] - arc[1]) not in (1, NODES - 1)})
        local = [chords[index] for index in random.permutation(len(chords))[:local_streets]]
        no_through = np.array([tuple(sorted(arc)) in local for arc in self.arcs])
        self.network = replace(plain, banned_turns=tuple(sorted(self.banned)), no_through=no_through)

    def _random_walk(self, count):
        walk = [int(self.random.integers(len(self.arcs)))]
        while len(walk) < count:
            walk.append(int(self.random.choice(self._leaving(self.arcs[walk[-1]][1]))))
        return tuple(walk)

    def _leaving(self, node):
        return [arc for arc, (tail, _) in enumerate(self.arcs) if tail == node]

    def random_point(self):
        near, far = self.arcs[self.random.integers(len(self.arcs))]
        return Point(near) if self.random.random() < 0.4 else Point(near, far, self.random.uniform(0.1, 0.9))

    def place(self, point):
        """A point as a scenario's place."""
        if point.far is None:
            return {"node": str(point.near)}
        near, far = self.network.node_lonlat[[point.near, point.far]]
        lon, lat = near + point.share * (far - near)
        return {"lon": lon, "lat": lat}

    def _share_at(self, point, arc, at_end):
        """The share of an arc that lies before a point, or None if the arc does not start or end there, as asked."""
        tail, head = self.arcs[arc]
        if point.far is None:
            return float(at_end) if point.near == (head if at_end else tail) else None
        return {(point.near, point.far): point.share, (point.far, point.near): 1 - point.share}.get((tail, head))

    def is_legal(self, walk):
        """Whether a walk makes no banned turn, and drives local streets only at its start and its end."""
        runs = {tuple(walk[first:last]) for first in range(len(walk)) for last in range(first + 2, len(walk) + 1)}
        stretches = [is_local for is_local, _ in groupby(self.network.no_through[list(walk)])]
        return not runs & self.banned and stretches.count(False) <= 1

    def least(self, start, end, cost_of_arc):
        """The least cost of all legal walks between two points, where part of an arc costs its share."""
        best = 0.0 if start == end else inf

        def extend(walk, cost, from_share):
            nonlocal best
            arc = walk[-1]
            if cost >= best or len(walk) > 12 or not self.is_legal(walk):
                return
            to_share = self._share_at(end, arc, at_end=True)
            if to_share is not None and to_share > from_share:
                best = min(best, cost + (to_share - from_share) * cost_of_arc[arc])
            for following in self._leaving(self.arcs[arc][1]):
                extend([*walk, following], cost + (1 - from_share) * cost_of_arc[arc], 0.0)

        for arc in range(len(self.arcs)):
            from_share = self._share_at(start, arc, at_end=False)
            if from_share is not None:
                extend([arc], 0.0, from_share)
        return best

    def can_stop_at(self, point):
        """Whether the point's street is one that places go to. Bans can leave a street with no way in or out."""
        return self.network.snap(**self.place(point))[1] < 1e-3 if point.far is not None else True
