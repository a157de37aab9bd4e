"""How fleet plans follow a jam edit on Manhattan: python -m benchmarks.live_plans [quality | page]

`quality` sets warm starts against cold ones. `page` drags a jam in the Fleet view in Chromium, and times the frames.
"""

import sys
import tempfile
import time
from pathlib import Path
from statistics import mean, median

import numpy as np

import engine
from dashboard.findings import redriven
from dashboard.session.edits.fleet import scatter_stops
from dashboard.session.session import Session
from engine.analysis.live import LivePlans
from engine.fleet.search.solve import Budget, usual_iterations
from engine.scenario.text import settings_json
from tests.browser.driver import MAP, Tab, chromium, serving

STOP_COUNTS = (25, 100)
FLEETS = 4
EDITS = 4
DRAGS = 9

WATCH = f"""() => {{
  window.draws = [];
  addEventListener('pointerup', (event) => {{ window.releasedMs = event.timeStamp; draws.length = 0; }}, true);
  addEventListener('mapdrawn', ({{ detail }}) => {{
    const {{ title }} = {MAP}.scene;
    // What the map has drawn in one frame is on the screen when the next begins.
    if (detail.includes('scene')) requestAnimationFrame(() => draws.push([performance.now() - releasedMs, title]));
  }});
}}"""


def with_random_stops(stop_count, seed):
    session = Session(engine.load_scenario("manhattan"))
    scatter_stops(session, stop_count, seed=seed)
    return session


def edit_a_jam(session, plan, random):
    """Move one of the jams onto a road that the plan uses, or else change its reach."""
    jam = f"traffic.congestion.{random.integers(3)}"
    if random.random() < 0.5:
        session.change({f"{jam}.expansions": int(random.integers(5, 40))})
        return
    arc = random.choice(np.concatenate([leg.arcs for route in plan.routes for leg in route.legs]))
    start, end, key = session.network.arc_ids(int(arc))
    session.change({f"{jam}.from": start, f"{jam}.to": end, f"{jam}.key": key})


def timed(function, *arguments):
    began = time.perf_counter()
    result = function(*arguments)
    return result, time.perf_counter() - began


def never_stop(*_):
    return False


def quality(stop_count):
    """Each warm start goes on from the one before, as in the page."""
    budget = Budget(usual_iterations(stop_count))
    excesses, warm_times, cold_times = [], [], []
    for seed in range(FLEETS):
        random = np.random.default_rng(seed)
        session = with_random_stops(stop_count, seed)
        live = LivePlans.cold(session.scenario, budget, never_stop)
        for _ in range(EDITS):
            edit_a_jam(session, live.comparison.time_dependent, random)
            live, warm_s = timed(live.warm, session.scenario, budget.workers, never_stop)
            # The cold start finds the timetable measured already, which is in its favour.
            cold, cold_s = timed(engine.compare_plans, session.scenario)
            excesses.append(live.comparison.time_dependent.co2_g / cold.time_dependent.co2_g - 1)
            warm_times.append(warm_s)
            cold_times.append(cold_s)
    print(
        f"{stop_count} stops: warm {median(warm_times):.2f} s, cold {median(cold_times):.2f} s; the warm plan emits "
        f"{mean(excesses):+.2%} on average, from {min(excesses):+.2%} to {max(excesses):+.2%}"
    )


def drag_a_jam(tab, across_pixels):
    """The seconds from letting go of a jam to the first figures, and to the new plan."""
    x, y = tab.marker_pixel("jam:0")
    tab.page.mouse.move(x, y)
    tab.page.mouse.down()
    tab.page.mouse.move(x + across_pixels, y - 4, steps=3)
    tab.page.wait_for_timeout(300)
    tab.page.mouse.up()
    tab.page.wait_for_function("draws.length")
    tab.settle()
    draws = tab.page.evaluate("draws")
    final_ms = next(at_ms for at_ms, title in draws if title != redriven.HEADLINE)
    return draws[0][0] / 1000, final_ms / 1000


def page(stop_count):
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        scenario = Path(folder) / "scenario.json"
        scenario.write_text(settings_json(with_random_stops(stop_count, seed=1).settings), "utf-8")
        with serving(scenario) as server:
            tab = Tab(browser, server.url)
            tab.wait_for_engine()
            tab.press("Fleet")
            if tab.page.get_by_text("Plan routes", exact=True).count():
                tab.press("Plan routes")
            tab.page.evaluate(WATCH)
            first, final = zip(*(drag_a_jam(tab, 14 * (-1) ** drag) for drag in range(DRAGS)), strict=True)
            tab.close()
    print(f"{stop_count} stops: first figures after {median(first):.2f} s, the new plan after {median(final):.2f} s")


if __name__ == "__main__":
    engine.compare_plans(engine.load_scenario("grid"))
    for measure in (quality, page):
        if sys.argv[1:] in ([], [measure.__name__]):
            for count in STOP_COUNTS:
                measure(count)
