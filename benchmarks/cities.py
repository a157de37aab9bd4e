"""Every stage at three sizes of generated grid, each in a process of its own (Linux): python -m benchmarks.cities"""

import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import numpy as np

import engine
from benchmarks.page import WATCH, frames_per_second, slider_seconds
from dashboard.findings import traffic
from dashboard.map.packets import roads_packet, speeds_packet
from dashboard.session.session import Session
from dashboard.warmup import exercise_engine
from tests.browser.driver import Tab, chromium, serving

SIDES = (94, 296, 501)


def document(side):
    middles = [side * (side * row // 4) + side // 2 for row in (1, 2, 3)]
    jams = [{"from": node, "to": node + 1, "expansions": 30, "speed_decrease": 0.06} for node in middles]
    trip = {"origin": {"node": 1}, "destination": {"node": side * side}, "depart": "07:00"}
    return {"format": 1, "network": f"grid:{side}:4:1", "traffic": {"congestion": jams}, "trip": trip}


def timed(function, *arguments):
    began = time.perf_counter()
    return function(*arguments), time.perf_counter() - began


def edit_jam(session, expansions):
    session.change({"traffic.congestion.0.expansions": expansions})
    traffic.finding(session.scenario, 0)
    speeds_packet(session.network, session.scenario.speeds)


def engine_stages(path):
    exercise_engine()
    scenario, load_s = timed(engine.load_scenario, path)
    session, random = Session(scenario), np.random.default_rng(0)
    print(
        f"{scenario.network.arc_count:,} arcs: load {load_s:.2f} s; "
        f"map packet {timed(roads_packet, scenario.network)[1]:.2f} s"
    )
    print(f"  jam edit {median(timed(edit_jam, session, reach)[1] for reach in range(20, 29)):.3f} s")
    print(f"  three paths, corner to corner {timed(engine.compare_paths, session.scenario)[1]:.2f} s")
    trips_s = []
    for ends in random.integers(1, scenario.network.node_count, (20, 2)).tolist():
        session.change({"trip.origin.node": ends[0], "trip.destination.node": ends[1]})
        trips_s.append(timed(engine.compare_paths, session.scenario)[1])
    print(f"  three paths, 20 random trips: median {median(trips_s):.2f} s, slowest {max(trips_s):.2f} s")
    nodes = random.choice(scenario.network.nodes_nearest(scenario.jams[1].arc // 4, 2_000), 26).tolist()
    places = [{"node": scenario.network.node_ids[node]} for node in nodes]
    session.change({"fleet": {"depots": places[:1], "vehicles": [{"count": 4, "capacity": 8}], "stops": places[1:]}})
    print(f"  three plans, 25 stops in one district {timed(engine.compare_plans, session.scenario)[1]:.1f} s")
    print(f"  peak memory {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000:.0f} MB", flush=True)


def page_stages(browser, path):
    with serving(path) as server:
        tab, first_s = timed(Tab, browser, server.url)
        tab.wait_for_engine()
        tab.page.evaluate(WATCH)
        print(f"  page: map after {first_s:.1f} s; slider to map {slider_seconds(tab):.2f} s; ", end="")
        tab.press("Network")
        peak_kb = int(Path(f"/proc/{server.pid}/status").read_text().split("VmHWM:")[1].split()[0])
        print(f"{frames_per_second(tab):.0f} frames a second; server's peak {peak_kb / 1000:.0f} MB", flush=True)
        tab.close()


if __name__ == "__main__" and sys.argv[1:]:
    engine_stages(sys.argv[1])
elif __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, chromium() as chrome:
        for grid_side in SIDES:
            (file := Path(folder, "city.json")).write_text(json.dumps(document(grid_side)))
            subprocess.run([sys.executable, "-m", "benchmarks.cities", file], check=True)
            page_stages(chrome, file)
