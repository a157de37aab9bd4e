"""Searches for fleets' plans, which all tabs share.

Tabs that ask for the same plans follow one search, as when a class opens one example. A search that has lost its last
follower is dropped. The latest finished ones are kept, so that undoing an edit brings back the same plans at once.
"""

import math
import secrets
import threading
from collections import OrderedDict
from weakref import WeakSet

from dashboard import wording
from dashboard.session.work import Progress, Work, cores_free
from engine.analysis.live import LivePlans
from engine.fingerprints import fingerprint
from engine.fleet.search.solve import Budget, usual_iterations
from engine.scenario.scenario import Scenario

_MOST_KEPT = 24
# A kept search keeps its network in memory, so all together may have only so many arcs.
_MOST_ARCS_KEPT = 1_000_000

# By their inputs, and by those of the cold start that they descend from. The one used last comes last.
_shared: OrderedDict[tuple[str, str], "Search"] = OrderedDict()
_lock = threading.Lock()


def inputs_of(scenario: Scenario) -> str:
    """A fingerprint of all that the plans depend on: the conditions and the fleet."""
    fleet = scenario.settings.fleet
    return fingerprint(scenario.conditions_fingerprint, fleet.without_extras() if fleet else None)


class Search(Work):
    """One search for a fleet's plans. Its scenario may be another user's, so a tab shows the plans under its own.

    Args:
        scenario: The scenario to plan.
        earlier: Plans to go on from.
        lineage: Names the whole search that the fixed plan comes from.
        effort: A multiple of the usual number of iterations, or None for a warm start.
        seed: Decides the random choices.

    Attributes:
        inputs: The fingerprint of what is planned.
        plans: The result, or None until there is one.
        followers: Those who wait for it.
    """

    def __init__(
        self, scenario: Scenario, earlier: LivePlans | None, lineage: str, effort: float | None, seed: int = 0
    ) -> None:
        self.scenario = scenario
        self.inputs = inputs_of(scenario)
        self.lineage = lineage
        self.seed = seed
        self.plans: LivePlans | None = None
        self.followers: WeakSet[object] = WeakSet()
        self.is_brief = effort is None
        self._earlier = earlier
        self._effort = effort
        self._stage = "Starting"
        self._share = 0.0
        self._best_cost = math.nan
        super().__init__()

    def run(self) -> None:
        """Plan the fleet."""
        # Letting go of the earlier plans keeps a long chain of edits from filling the memory.
        earlier, self._earlier = self._earlier, None
        if self._effort is None:
            assert earlier
            self.plans = earlier.warm(self.scenario, cores_free(), self._note_progress)
            return
        iterations = round(self._effort * usual_iterations(self.scenario.settings.stop_count))
        budget = Budget(iterations, seed=self.seed, workers=cores_free())
        start = earlier.comparison if earlier else None
        self.plans = LivePlans.cold(self.scenario, budget, self._note_progress, start)

    @property
    def progress(self) -> Progress:
        """The search's stage, and the best cost so far."""
        return Progress(self._share, wording.progress(self.scenario, self._stage, self._best_cost))

    def join(self, follower: object) -> None:
        """Count someone among those who wait for the result."""
        with _lock:
            self.followers.add(follower)

    def leave(self, follower: object) -> None:
        """Stop waiting for the result. If nobody else waits for it, the search is dropped."""
        with _lock:
            self.followers.discard(follower)
            if not self.followers and self.unfinished:
                self.cancel()

    def _note_progress(self, stage: str, share: float, best_cost: float | None) -> bool:
        self._stage = stage
        self._share = share
        self._best_cost = math.nan if best_cost is None else best_cost
        return self.should_stop()


def shared_search(follower: object, scenario: Scenario, earlier: LivePlans | None = None, lineage: str = "") -> Search:
    """Follow the search for a scenario's plans, and start it unless it is running or kept.

    With `earlier` plans and their `lineage` it is a warm start, and otherwise a cold one.
    """
    inputs = inputs_of(scenario)
    lineage = lineage or inputs
    # The search at the head of a lineage is always a cold one, so that it gives what the command line gives.
    is_cold = lineage == inputs
    with _lock:
        search = _shared.get((inputs, lineage))
        if search is None or search.cancelled or search.stopped or search.error:
            search = Search(scenario, None if is_cold else earlier, lineage, effort=1 if is_cold else None)
        _follow(follower, search)
    return search


def own_search(follower: object, scenario: Scenario, earlier: LivePlans | None, effort: float, seed: int) -> Search:
    """Start and follow a whole search that begins a lineage of its own. The arguments are as for `Search`."""
    search = Search(scenario, earlier, secrets.token_hex(), effort, seed)
    with _lock:
        _follow(follower, search)
    return search


def _follow(follower: object, search: Search) -> None:
    """Add a follower, and keep the search as the one used last. The caller holds the lock."""
    search.want()
    search.followers.add(follower)
    key = (search.inputs, search.lineage)
    _shared[key] = search
    _shared.move_to_end(key)
    _forget_the_oldest()


def _forget_the_oldest() -> None:
    def arcs_kept() -> int:
        networks = {id(search.scenario.network): search.scenario.network for search in _shared.values()}
        return sum(network.arc_count for network in networks.values())

    while len(_shared) > _MOST_KEPT or arcs_kept() > _MOST_ARCS_KEPT:
        _shared.popitem(last=False)
