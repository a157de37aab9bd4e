"""A sample of the distinct good solutions that a search meets.

Many solutions cost nearly the same, and which of them a search ends on is luck. Keeping some of the others shows how
much of a finding is that luck. Each solution has a hash, which picks its place in a small table. Of two that want
one place, the lower hash stays, so every good solution is as likely to be kept as any other, however often it is met.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.arrays import Floats, Ints
from engine.compiled import lean_kernel
from engine.fleet.problem import Problem, Solution, Tour
from engine.fleet.search.routes import Routes, scrambled

# A solution is good if it costs at most this share more than the best.
GOOD_WITHIN = 0.005


class Archive(NamedTuple):
    """Each array has a row for each place.

    Attributes:
        keys: The solution's hash, or 0 while the place is empty.
        unserved: Its number of unserved stops.
        cost: Its cost.
        sites: (places, stops) The sites of all its routes, end to end.
        sizes: (places, routes) Each route's number of stops, which may be 0.
        kinds: (places, routes) Each route's kind of vehicle.
        depart_s: (places, routes) Each route's departure.
    """

    keys: NDArray[np.uint64]
    unserved: Ints
    cost: Floats
    sites: Ints
    sizes: Ints
    kinds: Ints
    depart_s: Floats

    @classmethod
    def empty(cls, problem: Problem, routes: Routes, places: int) -> "Archive":
        """Room for solutions that are laid out like `routes`."""
        by_route = (places, len(routes.summaries))
        return cls(
            keys=np.zeros(places, np.uint64),
            unserved=np.zeros(places, np.int32),
            cost=np.full(places, np.inf),
            sites=np.zeros((places, problem.stop_count), np.int32),
            sizes=np.zeros(by_route, np.int32),
            kinds=np.zeros(by_route, np.int32),
            depart_s=np.zeros(by_route),
        )

    def solutions(self, problem: Problem) -> list[Solution]:
        """All that were kept. Some may no longer be good, if the search has since found far better."""
        solutions = []
        for place in np.flatnonzero(self.keys):
            stops = np.split(self.sites[place] - problem.first_stop, self.sizes[place].cumsum())
            tours = [
                Tour(int(self.kinds[place, route]), tuple(stops[route].tolist()), float(self.depart_s[place, route]))
                for route in np.flatnonzero(self.sizes[place])
            ]
            solutions.append(Solution(tuple(sorted(tours)), int(self.unserved[place]), float(self.cost[place])))
        return solutions


@lean_kernel
def _hash(routes: Routes) -> np.uint64:
    """The same for the same routes, in whatever order they are stored."""
    total = np.uint64(0)
    for route in range(routes.slots_used[0]):
        size = routes.summaries[route]["size"]
        if size == 0:
            continue
        key = np.uint64(routes.summaries[route]["kind"] + 1)
        for position in range(1, size + 1):
            key = key * np.uint64(1_000_003) + np.uint64(routes.sites[route, position])
        total += scrambled(key)
    return total


@lean_kernel
def keep(archive: Archive, routes: Routes, unserved: int, cost: float, best_cost: float) -> None:
    """Offer a good solution. It overwrites its place in the archive, unless a good one with a lower hash is there."""
    key = _hash(routes)
    place = key % np.uint64(len(archive.keys))
    holder_is_good = archive.unserved[place] == unserved and archive.cost[place] <= best_cost * (1 + GOOD_WITHIN)
    if holder_is_good and archive.keys[place] <= key:
        return
    archive.keys[place] = key
    archive.unserved[place] = unserved
    archive.cost[place] = cost
    stored = 0
    for route in range(archive.sizes.shape[1]):
        summary = routes.summaries[route]
        archive.sizes[place, route] = summary["size"]
        archive.kinds[place, route] = summary["kind"]
        archive.depart_s[place, route] = summary["depart_s"]
        for position in range(1, summary["size"] + 1):
            archive.sites[place, stored] = routes.sites[route, position]
            stored += 1
