"""What a closure costs a driver who would have gone from one end of it to the other."""

from typing import NamedTuple

from engine.analysis.comparison import Comparison, Side, Subject
from engine.analysis.verdict import Verdict
from engine.clock import format_time
from engine.network.stretches import ends_of
from engine.scenario.editing import with_changes
from engine.scenario.scenario import Scenario


class WayRound(NamedTuple):
    """The greenest drive between a closure's two ends.

    Attributes:
        depart_s: When it leaves, which is half-way through the closure's hours.
        waiting_s: How long it stands at closures, for want of a better way round.
        verdict: The verdict on it, against the same drive with no closures at all.
    """

    depart_s: float
    waiting_s: float
    verdict: Verdict


def way_round(scenario: Scenario, index: int) -> WayRound:
    """Drive from end to end of one of a scenario's closures, with the closures and without them."""
    closure = scenario.closures[index]
    depart_s = (closure.start_s + closure.end_s) / 2
    origin, destination = (scenario.network.node_ids[node] for node in ends_of(scenario.network, closure.arcs))
    trip = {"origin": {"node": origin}, "destination": {"node": destination}, "depart": format_time(depart_s)}
    with_closures = with_changes(scenario.settings, {"trip": trip, "fleet": None})
    without = with_changes(with_closures, {"traffic.closures": None})
    opened = Side("open", scenario.with_settings(without))
    closed = Side("closed", scenario.with_settings(with_closures))
    verdict = Comparison([opened, closed]).verdict(Subject.TRIP, opened, closed)
    assert verdict, "both sides have the trip"
    return WayRound(depart_s, closed.paths.greenest.waiting_s if closed.paths else 0.0, verdict)
