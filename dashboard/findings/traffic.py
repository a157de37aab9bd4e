"""What the jams and closures do to the roads."""

from functools import partial

import numpy as np

from dashboard import wording
from dashboard.findings import verdict_wording as words
from dashboard.findings.charts import traffic as charts
from dashboard.findings.explanations.traffic import explain_traffic
from dashboard.findings.finding import Card, Chart, Finding
from dashboard.map.scene import Clock, Item, Scene, Switch, closure_markers, only_in
from engine.clock import format_time
from engine.scenario.scenario import Scenario
from engine.traffic import circles
from engine.traffic.field import bin_midpoints_s
from engine.traffic.summary import BANDS, DaySummary, summarise_day, summarise_jam
from engine.wording import counted, duration

# A speed at another time gets a note if it is under this share of the lowest speed at the peak.
_MUCH_SLOWER = 0.75


def jam_markers(scenario: Scenario, selected: int | None = None) -> list[Item]:
    """Return a numbered marker for each jam. The `selected` one stands out."""
    return [
        {
            "kind": "jam",
            "id": f"jam:{index}",
            "arc": jam.arc,
            "label": str(index + 1),
            "title": f"Jam {index + 1}: {wording.describe_arc(scenario.network, jam.arc)}",
            "selected": index == selected,
            "radiusM": circles.radius_m(jam, scenario.network) if scenario.circles else 0,
        }
        for index, jam in enumerate(scenario.jams)
    ]


def markers(scenario: Scenario, jam: int | None = None, closure: int | None = None) -> list[Item]:
    """Return the markers of the jams and the closures. `jam` and `closure` are the indices of any that is selected."""
    closures = [marker | {"selected": index == closure} for index, marker in enumerate(closure_markers(scenario))]
    return [*jam_markers(scenario, jam), *closures]


def finding(scenario: Scenario, jam: int | None = None, closure: int | None = None) -> Finding:
    """Return how congested the day is. `jam` and `closure` are the indices of the ones that are selected."""
    network = scenario.network
    day = summarise_day(network, scenario.speeds)
    wrong: list[int] = circles.wrongly_slowed(scenario.jams, network).tolist() if scenario.circles else []
    selected_jam = jam if closure is None else None
    scene = Scene(
        clock=_clock(scenario, day, jam, closure),
        markers=only_in(markers(scenario, selected_jam, closure), "after"),
        switch=Switch("No traffic", "With traffic", before_speeds="free"),
        wrong_arcs=wrong,
    )
    if wrong:
        headline = f"Circles slow {wording.distance(network.length_m[wrong].sum())} of road that no queue would reach."
    else:
        headline = _headline(scenario, day)
    if not day.peak_km:
        return Finding(headline, scene)
    charts_of_day = partial(_charts, scenario, day, jam or 0)
    explain = partial(explain_traffic, scenario, jam)
    note = _other_times(scenario, day)
    return Finding(headline, scene, _cards(scenario, day), charts_of_day, note=note, explain=explain)


def _clock(scenario: Scenario, day: DaySummary, jam: int | None, closure: int | None) -> Clock:
    """Return a clock that shows whatever is being edited at a time when it can be seen."""
    if closure is not None:
        first_s = scenario.closures[closure].start_s
        last_s = scenario.closures[closure].end_s - 1
    elif jam is not None:
        first_s = scenario.jams[jam].full_s
        last_s = scenario.jams[jam].offset_s
    else:
        return Clock(start_s=day.peak_s) if day.peak_km else Clock()
    start_s = day.peak_s if first_s <= day.peak_s <= last_s else first_s
    return Clock(start_s=start_s, keep_s=(first_s, last_s), cue=f"{jam} {closure} {first_s} {last_s}")


def _cards(scenario: Scenario, day: DaySummary) -> list[Card]:
    peak_m = day.peak_km * 1000
    share = wording.percent(peak_m / scenario.network.length_m.sum())
    if day.slowest_kmh is None:
        extra_time = "—"
        on_which = "all are closed"
    else:
        extra_time = f"+{wording.percent(day.extra_time_share)}"
        on_which = "on those still open" if day.closed_km else "on those roads"
    return [
        Card("Road slowed at the peak", wording.distance(peak_m), f"{share} of the network"),
        Card("Extra time on slowed roads", extra_time, on_which),
        Card("Congestion lasts", duration(day.slowed_for_s), "of the day"),
    ]


def _headline(scenario: Scenario, day: DaySummary) -> str:
    """Say at what time most road is slowed, and what slows it then."""
    if not day.peak_km:
        return "Traffic flows freely all day."
    at_peak = f"At {format_time(day.peak_s)}"
    closed = wording.distance(1000 * day.closed_km)
    if day.slowest_kmh is None:
        return f"{at_peak}, {closed} of road is closed, and the rest flows freely."

    slowed = wording.distance(1000 * (day.peak_km - day.closed_km))
    return words.sentences(
        f"{at_peak}, {_what_slows(scenario, day)} {slowed} of road, down to {wording.speed(day.slowest_kmh)}.",
        f"Another {closed} is closed." if day.closed_km else "",
    )


def _what_slows(scenario: Scenario, day: DaySummary) -> str:
    """Return the headline's subject and verb, such as "1 of 2 jams slows"."""
    middle_of_peak_s = np.array([day.peak_s + scenario.speeds.bin_s / 2])
    least_loss = BANDS[0]
    active = 0
    for jam in scenario.jams:
        on_jammed_road = jam.multipliers(middle_of_peak_s)[0]
        if on_jammed_road.item() < 1 - least_loss:
            active += 1
    if scenario.settings.traffic.background or scenario.observed or not active:
        return "traffic slows"
    jams = counted(active, "jam") if active == len(scenario.jams) else f"{active} of {len(scenario.jams)} jams"
    verb = "slows" if active == 1 else "slow"
    return f"{jams} {verb}"


def _other_times(scenario: Scenario, day: DaySummary) -> str:
    """Say what the peak does not show: a much lower speed, or a closure, at another time."""
    remarks = []
    if day.worst:
        worst_s, worst_kmh = day.worst
        if worst_kmh < _MUCH_SLOWER * (day.slowest_kmh or np.inf):
            remarks.append(f"Open roads are slowest at {format_time(worst_s)}, at {wording.speed(worst_kmh)}.")
    if count := _closures_off_peak(scenario, day):
        verb = "comes" if count == 1 else "come"
        remarks.append(f"{counted(count, 'closure')} {verb} at another time.")
    return words.sentences(*remarks)


def _closures_off_peak(scenario: Scenario, day: DaySummary) -> int:
    """Count the closures whose road is open at the peak, but closed at some other time."""
    peak_bin = scenario.speeds.bin_at(day.peak_s)
    midpoints_s = bin_midpoints_s(scenario.speeds.bin_s)
    count = 0
    for closure in scenario.closures:
        is_open = closure.effect(midpoints_s).multiplier[0] > 0
        if is_open[peak_bin] and not is_open.all():
            count += 1
    return count


def _charts(scenario: Scenario, day: DaySummary, jam: int) -> list[Chart]:
    bin_s = scenario.speeds.bin_s
    slowed = Chart("Road congested through the day, by speed lost", charts.slowed_road(day, bin_s), half=True)
    if not scenario.jams:
        return [slowed]
    summary = summarise_jam(scenario.network, scenario.speeds, *scenario.reach(scenario.jams[jam]))
    rings = Chart(f"Speed in each ring of jam {jam + 1}", charts.ring_speeds(summary, bin_s), half=True)
    return [rings, slowed]
