"""What the jams and closures do to the roads."""

from functools import partial

import numpy as np

from dashboard import wording
from dashboard.findings import verdict_wording as words
from dashboard.findings.charts import traffic as charts
from dashboard.findings.finding import Card, Chart, Finding
from dashboard.map.scene import Clock, Item, Scene, Switch, closure_markers, only_in
from engine.clock import format_time
from engine.scenario.scenario import Scenario
from engine.traffic import circles
from engine.traffic.field import bin_midpoints_s
from engine.traffic.summary import BANDS, DaySummary, summarise_day, summarise_jam
from engine.wording import counted, duration

_MUCH_SLOWER = 0.75


def markers(scenario: Scenario, selected: int | None = None) -> list[Item]:
    jams = [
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
    return [*jams, *closure_markers(scenario)]


def _clock(scenario: Scenario, day: DaySummary, jam: int | None, closure: int | None) -> Clock:
    """Show whatever is being edited at a time when it can be seen."""
    if closure is not None:
        first_s, last_s = scenario.closures[closure].start_s, scenario.closures[closure].end_s - 1
    elif jam is not None:
        first_s, last_s = scenario.jams[jam].full_s, scenario.jams[jam].offset_s
    else:
        return Clock(start_s=day.peak_s) if day.peak_km else Clock()
    start_s = day.peak_s if first_s <= day.peak_s <= last_s else first_s
    return Clock(start_s=start_s, keep_s=(first_s, last_s), cue=f"{jam} {closure} {first_s} {last_s}")


def finding(scenario: Scenario, jam: int | None = None, closure: int | None = None) -> Finding:
    """`jam` and `closure` are the selected ones."""
    network = scenario.network
    day = summarise_day(network, scenario.speeds)
    wrong: list[int] = circles.wrongly_slowed(scenario.jams, network).tolist() if scenario.circles else []
    scene = Scene(
        clock=_clock(scenario, day, jam, closure),
        markers=only_in(markers(scenario, jam if closure is None else None), "after"),
        switch=Switch("No traffic", "With traffic", before_speeds="free"),
        wrong_arcs=wrong,
    )
    headline = _headline(scenario, day)
    if wrong:
        headline = f"Circles slow {wording.distance(network.length_m[wrong].sum())} of road that no queue would reach."
    if not day.peak_km:
        return Finding(headline, scene)
    share = wording.percent(day.peak_km * 1000 / network.length_m.sum())
    on_which = "on those still open" if day.closed_km else "on those roads"
    extra_time = "—" if day.slowest_kmh is None else f"+{wording.percent(day.extra_time_share)}"
    cards = [
        Card("Road slowed at the peak", wording.distance(day.peak_km * 1000), f"{share} of the network"),
        Card("Extra time on slowed roads", extra_time, "all are closed" if day.slowest_kmh is None else on_which),
        Card("Congestion lasts", duration(day.slowed_for_s), "of the day"),
    ]
    return Finding(headline, scene, cards, partial(_charts, scenario, day, jam or 0), note=_other_times(scenario, day))


def _headline(scenario: Scenario, day: DaySummary) -> str:
    """The time at which most road is slowed, and what slows it then."""
    if not day.peak_km:
        return "Traffic flows freely all day."
    at_peak = f"At {format_time(day.peak_s)}"
    closed = wording.distance(1000 * day.closed_km)
    if day.slowest_kmh is None:
        return f"{at_peak}, {closed} of road is closed, and the rest flows freely."

    now_s = np.array([day.peak_s + scenario.speeds.bin_s / 2])
    active = sum(bool(jam.multipliers(now_s)[0, 0] < 1 - BANDS[0]) for jam in scenario.jams)
    jams = counted(active, "jam") if active == len(scenario.jams) else f"{active} of {len(scenario.jams)} jams"
    cause = f"{jams} slow{'s' * (active == 1)}"
    if scenario.settings.traffic.background or scenario.observed or not active:
        cause = "traffic slows"
    slowed = (
        f"{wording.distance(1000 * (day.peak_km - day.closed_km))} of road, down to {wording.speed(day.slowest_kmh)}"
    )
    return words.sentences(f"{at_peak}, {cause} {slowed}.", f"Another {closed} is closed." if day.closed_km else "")


def _other_times(scenario: Scenario, day: DaySummary) -> str:
    """What the peak does not show: a much lower speed, or a closure, at another time."""
    slower = ""
    if day.worst and day.worst[1] < _MUCH_SLOWER * (day.slowest_kmh or np.inf):
        slower = f"Open roads are slowest at {format_time(day.worst[0])}, at {wording.speed(day.worst[1])}."
    peak_bin = scenario.speeds.bin_at(day.peak_s)
    midpoints_s = bin_midpoints_s(scenario.speeds.bin_s)
    open_by_bin = (closure.effect(midpoints_s).multiplier[0] for closure in scenario.closures)
    later = sum(bool(is_open[peak_bin] and not is_open.all()) for is_open in open_by_bin)
    closures = f"{counted(later, 'closure')} {'comes' if later == 1 else 'come'} at another time." if later else ""
    return words.sentences(slower, closures)


def _charts(scenario: Scenario, day: DaySummary, jam: int) -> list[Chart]:
    bin_s = scenario.speeds.bin_s
    slowed = Chart("Road congested through the day, by speed lost", charts.slowed_road(day, bin_s), half=True)
    if not scenario.jams:
        return [slowed]
    summary = summarise_jam(scenario.network, scenario.speeds, *scenario.reach(scenario.jams[jam]))
    return [Chart(f"Speed in each ring of jam {jam + 1}", charts.ring_speeds(summary, bin_s), half=True), slowed]
