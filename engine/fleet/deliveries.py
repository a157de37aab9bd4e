"""A delivery job on a road network: the depots, the stops, the vehicles and the prices.

Times of day are in seconds after midnight. Demands and capacities are in any one unit, and prices in any one currency.
"""

from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from engine.emissions import EmissionCurve
from engine.fleet.problem import Window
from engine.fleet.rules import start_in_window
from engine.network.search_graph import SearchGraph
from engine.network.spots import Spot
from engine.paths.driving import Objective

# How many seconds or metres a route as driven may be over a limit, so that rounding does not break a rule.
# The search, which drives on a timetable, keeps to the smaller `evaluation.SLACK_S`, so what it accepts passes here.
TOLERANCE = 1e-6


class Visit(NamedTuple):
    """What happens at one stop.

    Attributes:
        arrive_s: When the vehicle arrives.
        start_s: When service starts, after any wait for a window.
        leave_s: When service ends.
        late_s: How long after the close of the last window that it could use it arrived, or 0.
        satisfaction: The customer's, from 0 to 1.
    """

    arrive_s: float
    start_s: float
    leave_s: float
    late_s: float
    satisfaction: float


@dataclass(frozen=True)
class Stop:
    """A customer.

    Attributes:
        name: No other stop of the job has it.
        spot: Where it is served on the network.
        node: That spot's node in the job's search graph.
        demand: How much it is brought.
        service_s: How long that takes.
        windows: When service may start, in rising order. With none, any time will do.
        kinds: The kinds of vehicle that may serve it, as positions in `Deliveries.kinds`.
    """

    name: str
    spot: Spot
    node: int
    demand: float
    service_s: float
    windows: tuple[Window, ...]
    kinds: tuple[int, ...]

    @property
    def fuzzy(self) -> bool:
        """Whether some times within its windows satisfy it less than others."""
        return any(
            window.opens_s < window.good_from_s or window.good_until_s < window.closes_s for window in self.windows
        )

    def visit(self, arrive_s: float, shift_end_s: float = inf) -> Visit:
        """What happens when a vehicle arrives at a time. `Window` says how satisfied the customer is when.

        An early vehicle waits for the next window. It ignores those that open after its shift has ended, unless the
        stop has no others. The search chooses a window in `evaluation.serve`, so a new rule belongs in both.
        """
        if not self.windows:
            return Visit(arrive_s, arrive_s, arrive_s + self.service_s, late_s=0.0, satisfaction=1.0)
        windows = [window for window in self.windows if window.opens_s <= shift_end_s] or self.windows
        for window in windows:
            if arrive_s <= window.closes_s + TOLERANCE:
                # On a slope of the window, `gained` is the seconds from its foot, and `whole` the slope's length.
                start_s, gained, _, whole = start_in_window(arrive_s, *window)
                return Visit(arrive_s, start_s, start_s + self.service_s, late_s=0.0, satisfaction=gained / whole)
        late_s = arrive_s - windows[-1].closes_s
        return Visit(arrive_s, arrive_s, arrive_s + self.service_s, late_s, satisfaction=0.0)


@dataclass(frozen=True, eq=False)
class Kind:
    """A kind of vehicle. A limit that is not set is infinite.

    Attributes:
        name: What its vehicles are called.
        row: Its position in the scenario's list `fleet.vehicles`, which tells apart two kinds that look alike.
        count: How many vehicles there are.
        capacity: How much demand each can carry.
        depot: Where they start, as a position in `Deliveries.depots`.
        depot_spot: Where that is on the network.
        returns: Whether they drive back there after their last stop.
        start_s: The earliest departure.
        latest_start_s: The latest departure.
        shift_end_s: When a route must have ended.
        most_m: The greatest length of a route.
        most_s: The greatest duration of a route.
        fixed_price: The price of using a vehicle at all.
        per_m: The price of a metre.
        per_s: The price of a second, whether driving or standing.
        model: The name of its emission model.
        curve: Its CO₂ at each speed.
    """

    name: str
    row: int
    count: int
    capacity: float
    depot: int
    depot_spot: Spot
    returns: bool
    start_s: float
    latest_start_s: float
    shift_end_s: float
    most_m: float
    most_s: float
    fixed_price: float
    per_m: float
    per_s: float
    model: str
    curve: EmissionCurve

    @property
    def last_s(self) -> float:
        """The last moment at which it may still be at work. Infinite if nothing limits its hours."""
        return min(self.shift_end_s, self.latest_start_s + self.most_s)


@dataclass(frozen=True)
class Prices:
    """The prices that are the same for all vehicles.

    Attributes:
        per_g: Of a gram of CO₂.
        soft_windows: Whether a window may be missed at a price. Only then are the next two set.
        early: Of a second of waiting for a window to open.
        late: Of a second of lateness.
    """

    per_g: float = 0.0
    soft_windows: bool = False
    early: float = 0.0
    late: float = 0.0


@dataclass(frozen=True)
class Unserved:
    """The name of a stop that a plan leaves out, and the reason in words."""

    stop: str
    reason: str


@dataclass(frozen=True)
class Deliveries:
    """A whole delivery job.

    Attributes:
        roads: The search graph that joins its depots and stops.
        depots: Their nodes in that graph.
        stops: The stops to plan for.
        kinds: The fleet.
        objective: What a plan minimises.
        prices: The prices that are the same for all vehicles.
        min_satisfaction: The least mean satisfaction of the fuzzy stops, from 0 to 1.
        kg_per_unit: What a unit of demand weighs.
        refused: The stops that no vehicle could serve even on its own. They are not among `stops`, and every
            plan lists them as unserved, together with any that it could not fit in.
    """

    roads: SearchGraph
    depots: tuple[int, ...]
    stops: tuple[Stop, ...]
    kinds: tuple[Kind, ...]
    objective: Objective
    prices: Prices
    min_satisfaction: float
    kg_per_unit: float
    refused: tuple[Unserved, ...]
