"""The published methods against their papers: python -m benchmarks.methods DATA_FOLDER [PART ...]"""

import argparse
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from itertools import product
from pathlib import Path
from statistics import mean

import numpy as np

import engine
from benchmarks.fleet_search import best_known
from engine.fleet.instances.loading import load_instance
from engine.fleet.methods.catalogue import method_named
from engine.fleet.methods.shared.method import Run
from engine.fleet.search.solve import Budget
from engine.lab import examples
from engine.lab.arenas import InstanceArena, RoadArena
from engine.lab.race import compile_method
from engine.paths.driving import Objective
from engine.scenario.editing import with_changes

# The thesis's Table 4 (three layers, first improvement, mean of 30 runs), and Tables 8.3 and 8.4 (best of 30).
TBAS_MEANS = {"C1": 828.41, "C2": 590.16, "R1": 1189.59, "R2": 906.80, "RC1": 1362.63, "RC2": 1036.37}
MATHANT_MEANS = {"R1": 1178.98, "R2": 878.33, "RC1": 1338.28, "RC2": 1005.31}


def run(arena, name, seed=0, iterations=None, **settings):
    """The outcome, the seconds and the pictures of one run on one core, by default with the paper's budget."""
    compile_method(name)
    method, began = method_named(name, settings), time.perf_counter()
    with ThreadPoolExecutor(1) as pool:
        run = Run(Budget(iterations or method.iterations, None, seed, 1), pool, lambda *_: False, method.settings)
        return arena.run(method, run), time.perf_counter() - began, run.pictures


def on_file(path, rounding, name, seed, settings):
    outcome, seconds, _ = run(InstanceArena(load_instance(path, rounding)), name, seed, **settings)
    return outcome.cost if not outcome.unserved else np.inf, seconds


def solomon(data, pool, name, papers, seeds=1, **settings):
    for group, paper in papers.items():
        paths = sorted(data.glob(f"solomon/{group}[01]?.txt"))
        jobs = [pool.submit(on_file, path, "none", name, seed, settings) for path in paths for seed in range(seeds)]
        costs, seconds = np.reshape([job.result() for job in jobs], (len(paths), seeds, 2)).transpose(2, 0, 1)
        figures = {"first seed": costs[:, 0].mean(), "mean": costs.mean(), "best": costs.min(axis=1).mean()}
        print(
            f"{name} {settings} {group}, {seeds} seeds, against {paper}:",
            *(f"{label} {cost:.2f} ({cost / paper - 1:+.2%});" for label, cost in figures.items()),
            f"{seconds.mean():.0f} s a run",
            flush=True,
        )


def liu_gaps(data, pool):
    paths = sorted(data.glob("cvrp_abef/*.vrp"))
    optima = np.array([best_known(path, load_instance(path)) for path in paths])
    for name in ("haga-els", "saga", "ega", "savings", "insertion"):
        jobs = [pool.submit(on_file, path, "nearest", name, seed, {}) for path in paths for seed in range(10)]
        gaps = np.reshape([job.result()[0] for job in jobs], (len(paths), -1)) / optima[:, None] - 1
        print(f"{name}: mean gap {gaps.mean():.2%}, of the best of ten {gaps.min(axis=1).mean():.2%}", flush=True)


def pattern_gaps(customers, spread_kmh, seed):
    scenario = examples.liu(customers, spread_kmh, seed)
    scenario = scenario.with_settings(with_changes(scenario.settings, {"fleet.patterns": True}))
    plans = engine.compare_plans(scenario, method="haga-els", workers=1)
    both = plans.time_dependent.cost(Objective.COST)
    return [plans.patterns[name].cost(Objective.COST) / both - 1 for name in ("time_only", "place_only")]


def liu_patterns(_, pool):
    for customers, spread_kmh in ((10, 5), (20, 5), (40, 5), (20, 2), (20, 8)):
        gaps = np.mean(list(pool.map(partial(pattern_gaps, customers, spread_kmh), range(6))), axis=0)
        print(f"{customers} customers, σ {spread_kmh}: T costs {gaps[0]:+.1%} and S {gaps[1]:+.1%} on T&S", flush=True)


def zheng(*_):
    arena = RoadArena(engine.load_scenario("zheng"))
    for name in ("ito", "aco"):
        outcomes = [run(arena, name, seed)[0] for seed in range(10)]
        costs, levels = [outcome.cost for outcome in outcomes], [outcome.plan.satisfaction for outcome in outcomes]
        print(
            f"{name}: best {min(costs):.2f}, mean {mean(costs):.2f}, worst {max(costs):.2f}; "
            f"least satisfaction {min(levels):.2f}"
        )


def offline_performance(cities, rate, name):
    size, salesmen = cities.stem.lstrip("AeilRat").split("-")
    instance = load_instance(cities, colours=cities.parents[1] / "ColorAssignment" / f"{size}_{salesmen}.txt")
    pictures = run(InstanceArena(instance), name, iterations=300, change_every=30, change_rate=rate)[2]
    feasible = all(
        sum(len(tour.stops) for tour in tours) == int(size) - 1
        and all(allowed[tour.kind, np.add(tour.stops, 1)].all() for tour in tours)
        for allowed, tours in pictures["changes"]
    )
    return mean(pictures["tracking"][0]), feasible


def meng(data, pool):
    names, cases = (
        ("gvnsb", "gvns", "vnsb", "vns"),
        list(product(sorted(data.glob("ctsp/vcc/CityCoordinates/*")), (0.1, 0.5))),
    )
    jobs = [pool.submit(offline_performance, *case, name) for case in cases for name in names]
    costs, feasible = np.reshape([job.result() for job in jobs], (len(cases), len(names), 2)).transpose(2, 0, 1)
    print(f"feasible after every change in {feasible.sum():.0f} of {feasible.size} runs")
    for name, own in zip(names[1:], costs.T[1:], strict=True):
        print(
            f"{name}: {np.mean(own / costs[:, 0]) - 1:+.1%} on gvnsb, "
            f"which is ahead in {(own > costs[:, 0]).sum()} of {len(cases)}"
        )


def xu_li(*_):
    print(f"frsa, 16 sites on 64 static nodes: {run(RoadArena(examples.xu_li(64, 16, static=True)), 'frsa')[1]:.2f} s")
    for nodes in (64, 144, 256, 400):
        arenas = [RoadArena(examples.xu_li(nodes, 8, seed)) for seed in range(10)]
        ripples, baseline = ([run(arena, name) for arena in arenas] for name in ("frsa", "ga-replanning"))
        saved = [1 - own[0].cost / other[0].cost for own, other in zip(ripples, baseline, strict=True)]
        slowest = max(seconds for _, seconds, _ in ripples)
        print(
            f"{nodes} nodes: frsa takes up to {slowest:.2f} s, "
            f"and saves {mean(saved):.1%} ({min(saved):.1%} to {max(saved):.1%})"
        )


def of(means, *groups):
    return {group: means[group] for group in groups}


PARTS = {
    "tbas": partial(solomon, name="tbas", papers=TBAS_MEANS, iterations=200),
    "tbas-c2": partial(solomon, name="tbas", papers=of(TBAS_MEANS, "C2"), seeds=6, iterations=200),
    "one-layer": partial(solomon, name="tbas", papers=of(TBAS_MEANS, "R2", "RC2"), iterations=200, layers=1),
    "mathant-1": partial(solomon, name="mathant", papers=of(MATHANT_MEANS, "R1", "RC1")),
    "mathant-2": partial(solomon, name="mathant", papers=of(MATHANT_MEANS, "R2", "RC2"), seeds=6),
    "liu": liu_gaps,
    "patterns": liu_patterns,
    "zheng": zheng,
    "meng": meng,
    "xu-li": xu_li,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("parts", nargs="*", default=list(PARTS), help=", ".join(PARTS))
    parser.add_argument("--jobs", type=int, default=2)
    arguments = parser.parse_args()
    with ProcessPoolExecutor(arguments.jobs) as processes:
        for part in arguments.parts:
            PARTS[part](arguments.data, processes)
