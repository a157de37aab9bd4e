"""What the jams and closures do to the roads."""

from functools import partial

from dashboard import wording
from dashboard.charts import traffic as charts
from dashboard.findings.finding import Card, Chart, Finding
from dashboard.map.scene import Clock, Item, Scene, Switch, closure_markers, only_in
from engine.scenario.scenario import Scenario
from engine.traffic import circles
from engine.traffic.summary import DaySummary, summarise_day, summarise_jam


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
    headline = wording.traffic_headline(scenario, day)
    if wrong:
        headline = f"Circles slow {wording.distance(network.length_m[wrong].sum())} of road that no queue would reach."
    if not day.peak_km:
        return Finding(headline, scene)
    share = wording.percent(day.peak_km * 1000 / network.length_m.sum())
    cards = [
        Card("Road slowed at the peak", wording.distance(day.peak_km * 1000), f"{share} of the network"),
        Card("Extra driving time", f"+{wording.percent(day.extra_time_share)}", "on those roads"),
        Card("Congestion lasts", wording.duration(day.slowed_for_s), "of the day"),
    ]
    return Finding(headline, scene, cards, partial(_charts, scenario, day, jam or 0))


def _charts(scenario: Scenario, day: DaySummary, jam: int) -> list[Chart]:
    bin_s = scenario.speeds.bin_s
    slowed = Chart("Road congested through the day, by speed lost", charts.slowed_road(day, bin_s), half=True)
    if not scenario.jams:
        return [slowed]
    summary = summarise_jam(scenario.network, scenario.speeds, *scenario.reach(scenario.jams[jam]))
    return [Chart(f"Speed in each ring of jam {jam + 1}", charts.ring_speeds(summary, bin_s), half=True), slowed]
