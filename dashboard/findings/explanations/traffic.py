"""How a jam's settings become speeds, and those the figures of the Traffic view."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from dashboard import wording
from dashboard.findings import verdict_wording as words
from dashboard.findings.explanations.driving import pace
from dashboard.findings.finding import Equation, Explanation, Passage, Table, Worked
from engine.arrays import Floats, Ints
from engine.clock import DAY_S, format_time
from engine.scenario.editing import with_changes
from engine.scenario.scenario import Scenario
from engine.traffic.circles import circle_effect
from engine.traffic.congestion import Jam
from engine.traffic.field import during
from engine.traffic.main_road import main_road
from engine.traffic.summary import BANDS, summarise_day
from engine.wording import counted, duration

# The equation is worked out for this many rings, from the first to the last.
_WORKED_RINGS = 4
# The map has room for far fewer numbers than a large queue has roads.
_MOST_NUMBERED = 1500
# Other jams that take less than this share of a road's speed would print as "× 1.000".
_LEAST_OTHER_LOSS = 0.0005


@dataclass(frozen=True)
class _Queue:
    """One jam in one time bin.

    Attributes:
        scenario: The scenario that it is in.
        index: Its place among the jams.
        start_s: When the bin starts.
        arcs: The arcs that it reaches, those of its own road first and then from the inside out.
        rings: The ring of each.
        own_road: How many of the arcs are its own road.
    """

    scenario: Scenario
    index: int
    start_s: float
    arcs: Ints
    rings: Ints
    own_road: int

    @property
    def jam(self) -> Jam:
        return self.scenario.jams[self.index]

    @property
    def middle_s(self) -> Floats:
        """The moment whose speeds the whole bin has."""
        return np.array([self.start_s + self.scenario.speeds.bin_s / 2])

    @property
    def stage(self) -> float:
        return float(self.jam.stage(self.middle_s)[0])

    @property
    def spares_side_roads(self) -> bool:
        return bool(self.jam.side_road_relief) and not self.scenario.circles


def explain_traffic(scenario: Scenario, jam: int | None, time_s: float | None = None) -> Explanation:
    """Work out the speeds behind a jam, if there is one, and the figures on the cards.

    Args:
        scenario: The scenario that is shown.
        jam: The index of the selected jam. If none is selected, the first is explained.
        time_s: The time of day that the cards are of, if that is not the peak.
    """
    cards_s = summarise_day(scenario.network, scenario.speeds).peak_s if time_s is None else time_s
    totals = _totals(scenario, cards_s)
    if not scenario.jams:
        return Explanation([_without_jams(scenario), *totals])

    index = jam or 0
    selected = scenario.jams[index]
    at_its_worst = during(selected.full_s, selected.offset_s, np.array([cards_s]))[0]
    queue = _queue(scenario, index, cards_s if at_its_worst or time_s is not None else selected.full_s % DAY_S)
    numbered = np.column_stack([queue.arcs, queue.rings])
    # A thinned queue keeps its own road, along which the numbers are easiest to follow.
    side_roads = numbered[queue.own_road :: 1 + len(numbered) // _MOST_NUMBERED]
    rings = [(arc, ring) for arc, ring in np.vstack([numbered[: queue.own_road], side_roads]).tolist()]
    return Explanation([_slowing(queue), _growing(queue), *totals], rings)


def _queue(scenario: Scenario, index: int, time_s: float) -> _Queue:
    jam = scenario.jams[index]
    arcs, rings = scenario.reach(jam)
    own_road = main_road(scenario.network, jam.arc, arcs)
    order = np.lexsort((rings, arcs != jam.arc, ~np.isin(arcs, own_road)))
    start_s = scenario.speeds.bin_at(time_s) * scenario.speeds.bin_s
    return _Queue(scenario, index, start_s, arcs[order], rings[order], len(own_road))


def _slowing(queue: _Queue) -> Passage:
    """Say what a ring is, and work out the speed in some of them."""
    jam = queue.jam
    loss = f"{100 * jam.speed_decrease:.4g}%"
    how = (
        f"It grows by a ring with each stage, and at {format_time(queue.start_s)} it is at stage {queue.stage:.4g} of "
        f"{jam.expansions}. Each stage also takes {loss} of the speed that is left in every ring reached, so the "
        "queue is slowest at its head."
    )
    worked, remarks = _worked_speeds(queue)
    rule = Equation("speed = usual speed × (1 − slowdown)^(stage − ring)", worked)
    return Passage(f"How jam {queue.index + 1} slows the roads", [_what_a_ring_is(queue), how, rule, *remarks])


def _what_a_ring_is(queue: _Queue) -> str:
    jam = queue.jam
    if queue.scenario.circles:
        rings = f"Its circle is cut into {counted(jam.expansions, 'ring')} of equal width, with ring 0 in the middle."
    elif jam.ring_length_m:
        step = wording.distance(jam.ring_length_m)
        rings = f"The first {step} of road behind its head are ring 0, the next {step} are ring 1, and so on."
    else:
        rings = "That is ring 0. The roads that lead into it are ring 1, those that lead into them ring 2, and so on."
    network = queue.scenario.network
    road = wording.describe_arc(network, jam.arc, brief=bool(network.name[jam.arc]))
    return f"It starts on {road}. {rings} The map shows their numbers."


def _worked_speeds(queue: _Queue) -> tuple[list[Worked], list[str]]:
    """Work out the speed of one road in each of a few rings. Also return a remark on each factor that came in."""
    scenario = queue.scenario
    jam = queue.jam
    floor_kmh = scenario.settings.traffic.min_speed_kmh
    without_jams = with_changes(scenario.settings, {"traffic.congestion": None, "traffic.closures": None})
    usual_kmh = scenario.with_settings(without_jams).speeds.at(queue.start_s)
    kmh = scenario.speeds.at(queue.start_s)
    kept_by_others = _kept_by_other_jams(queue)

    cases = []
    remarks = {}
    for place in _examples(queue):
        arc = int(queue.arcs[place])
        ring = int(queue.rings[place])
        label = f"Ring {ring}"
        if kmh[arc] == 0:
            remarks["closed"] = "A closed road has no speed at all, and is left out here."
            continue
        share = f"{1 - jam.speed_decrease:.6g}^({queue.stage:.4g} − {ring})"
        if queue.spares_side_roads and place >= queue.own_road:
            share = f"(1 − (1 − {share}) × {1 - jam.side_road_relief:.6g})"
            remarks["side"] = f"A side road is spared {wording.percent(jam.side_road_relief)} of the loss."
        numbers = f"{pace(usual_kmh[arc])} × {share}"
        if kept_by_others[arc] < 1 - _LEAST_OTHER_LOSS:
            numbers += f" × {kept_by_others[arc]:.3f}"
            remarks["others"] = "Where other jams reach the same road, the share that they leave is the last factor."
        if kmh[arc] <= floor_kmh:
            numbers = f"max({numbers}, {pace(min(floor_kmh, usual_kmh[arc]))})"
            remarks["floor"] = f"No jam slows a road below {wording.speed(floor_kmh)}: “max” takes the larger speed."
        cases.append(Worked(label, numbers, pace(kmh[arc])))
    usual = "The usual speed is that of the road without jams. Each line is for one road of its ring."
    return cases, [words.sentences(usual, *remarks.values())]


def _examples(queue: _Queue) -> list[int]:
    """Return the places in the queue of one arc each in a few of the rings that are slowed."""
    rings, first_places = np.unique(queue.rings, return_index=True)
    slowed = first_places[rings < queue.stage]
    spread = np.linspace(0, len(slowed) - 1, min(len(slowed), _WORKED_RINGS)).round().astype(int)
    return [int(place) for place in slowed[spread]]


def _kept_by_other_jams(queue: _Queue) -> Floats:
    """Return the share of its speed that the other jams leave each arc."""
    scenario = queue.scenario
    jam_effect = circle_effect if scenario.circles else Jam.effect
    kept = np.ones(scenario.network.arc_count)
    for index, other in enumerate(scenario.jams):
        if index != queue.index:
            effect = jam_effect(other, scenario.network, queue.middle_s)
            kept[effect.arcs] *= effect.multiplier[effect.row, 0]
    return kept


def _growing(queue: _Queue) -> Passage:
    """Say how the stage follows the clock."""
    jam = queue.jam
    last = jam.expansions
    phases = (
        (jam.onset_s, jam.full_s, "Builds", f"rises from 0 to {last}"),
        (jam.full_s, jam.offset_s, "Holds", f"stays at {last}"),
        (jam.offset_s, jam.clear_s, "Clears", f"falls from {last} to 0"),
    )
    rows = pd.DataFrame(
        {"Time": f"{format_time(start_s)} to {format_time(end_s)}", "The jam": does, "Its stage": stage}
        for start_s, end_s, does, stage in phases
        if end_s > start_s
    )
    quickening = f"Each stage builds {wording.percent(jam.time_decrease)} quicker than the one before."
    text = words.sentences(
        "A ring is slowed once the stage passes its number, so the queue grows backwards and clears from its tail.",
        quickening if jam.time_decrease else "",
        f"Speeds change every {duration(queue.scenario.speeds.bin_s)}, and take the stage of the middle of that time.",
    )
    return Passage("How it grows and clears", [Table("", rows), text])


def _without_jams(scenario: Scenario) -> Passage:
    traffic = scenario.settings.traffic
    text = words.sentences(
        "Each road has a free-flow speed, which is its speed when it is empty.",
        "Everyday traffic leaves it a share of that, which changes through the day." if traffic.background else "",
        "A speed that was observed takes its place, for as long as it holds." if scenario.observed else "",
        "A closed road has no speed at all: a vehicle waits for it, or goes round." if traffic.closures else "",
        "There is no jam, so nothing spreads from one road to the next.",
    )
    return Passage("Where the speeds come from", [text])


def _totals(scenario: Scenario, time_s: float) -> list[Passage]:
    """Work out the cards' figures from the speeds at one time. If nothing is slowed, there are none."""
    network = scenario.network
    kmh = scenario.speeds.at(time_s)
    is_slowed = 1 - kmh / network.free_flow_kmh > BANDS[0]
    if not is_slowed.any():
        return []
    slowed_m = network.length_m[is_slowed].sum()
    all_m = network.length_m.sum()
    share = Worked(
        "Slowed", f"{wording.distance(slowed_m)} ÷ {wording.distance(all_m)}", wording.percent(slowed_m / all_m)
    )
    parts: list[str | Equation] = [
        "Every road that is below its free-flow speed counts as slowed, and each direction counts by itself.",
        Equation("share of the network = slowed road ÷ all road", [share]),
    ]
    is_open = is_slowed & (kmh > 0)
    if is_open.any():
        now_s = (3.6 * network.length_m[is_open] / kmh[is_open]).sum()
        free_s = (3.6 * network.length_m[is_open] / network.free_flow_kmh[is_open]).sum()
        extra = Worked(
            "Extra time", f"{now_s / 60:,.2f} min ÷ {free_s / 60:,.2f} min − 1", wording.percent(now_s / free_s - 1)
        )
        parts.append("The extra time is that of driving each slowed road once, if it is open.")
        parts.append(Equation("extra time = time now ÷ time at free flow − 1", [extra]))
    return [Passage(f"The totals at {format_time(time_s)}", parts)]
