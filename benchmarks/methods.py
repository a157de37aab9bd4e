"""The published methods against their papers: python -m benchmarks.methods DATA_FOLDER [PART ...]

Each part prints the figures for one table of docs/methods.md. Every part takes the data folder and an executor for
its runs, whether or not it needs them.
"""

import argparse
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from itertools import product
from pathlib import Path
from statistics import mean
from typing import Any, NamedTuple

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

# Mean distances by class in Yıldırım 2014. Table 4 has three layers, first improvement and the mean of 30 runs.
TBAS_MEANS = {"C1": 828.41, "C2": 590.16, "R1": 1189.59, "R2": 906.80, "RC1": 1362.63, "RC2": 1036.37}
# Tables 8.3 and 8.4 have the best of 30 runs.
MATHANT_MEANS = {"R1": 1178.98, "R2": 878.33, "RC1": 1338.28, "RC2": 1005.31}


class Result(NamedTuple):
    """What one run found, how long it took, and the pictures that it left."""

    outcome: Any
    seconds: float
    pictures: dict[str, Any]


def run_method(arena, name, seed=0, iterations=None, **settings):
    """Run a method once on one core, by default with its usual budget. Compiling it is not timed."""
    compile_method(name)
    method = method_named(name, settings)
    budget = Budget(iterations or method.iterations, seconds=None, seed=seed, workers=1)
    began = time.perf_counter()
    with ThreadPoolExecutor(1) as executor:
        run = Run(budget, executor, lambda *_: False, method.settings)
        outcome = arena.run(method, run)
        return Result(outcome, time.perf_counter() - began, run.pictures)


def run_on_file(path, rounding, name, seed, settings):
    """The cost of one run on a benchmark file, which is infinite if a stop is unserved, and its seconds."""
    result = run_method(InstanceArena(load_instance(path, rounding)), name, seed, **settings)
    cost = np.inf if result.outcome.unserved else result.outcome.cost
    return cost, result.seconds


def run_on_files(executor, paths, rounding, name, seeds, settings):
    """The costs and the seconds of a method, each as a (files, seeds) array."""
    jobs = [
        executor.submit(run_on_file, path, rounding, name, seed, settings) for path in paths for seed in range(seeds)
    ]
    costs, seconds = zip(*(job.result() for job in jobs), strict=True)
    shape = (len(paths), seeds)
    return np.reshape(costs, shape), np.reshape(seconds, shape)


def solomon(data, executor, name, paper_means, classes=None, seeds=1, **settings):
    """An ant system's mean distance on each of Solomon's classes, by default on all that the paper has."""
    for group in classes or paper_means:
        paper = paper_means[group]
        paths = sorted(data.glob(f"solomon/{group}[01]?.txt"))
        costs, seconds = run_on_files(executor, paths, "none", name, seeds, settings)
        figures = {"first seed": costs[:, 0].mean(), "mean": costs.mean(), "best": costs.min(axis=1).mean()}
        print(
            f"{name} {settings} {group}, {seeds} seeds, against {paper}:",
            *(f"{label} {cost:.2f} ({cost / paper - 1:+.2%});" for label, cost in figures.items()),
            f"{seconds.mean():.0f} s a run",
            flush=True,
        )


def liu_gaps(data, executor):
    """The gaps to the optimum on the instances of Liu et al. 2021, with ten seeds."""
    paths = sorted(data.glob("cvrp_abef/*.vrp"))
    optima = np.array([best_known(path, load_instance(path)) for path in paths])
    for name in ("haga-els", "saga", "ega", "savings", "insertion"):
        costs, _ = run_on_files(executor, paths, "nearest", name, seeds=10, settings={})
        gaps = costs / optima[:, np.newaxis] - 1
        print(f"{name}: mean gap {gaps.mean():.2%}, of the best of ten {gaps.min(axis=1).mean():.2%}", flush=True)


def pattern_gaps(customers, spread_kmh, seed):
    """What a plan costs more if it knows only how speeds vary with the time, and if only with the place."""
    scenario = examples.liu(customers, spread_kmh, seed)
    scenario = scenario.with_settings(with_changes(scenario.settings, {"fleet.patterns": True}))
    plans = engine.compare_plans(scenario, method="haga-els", workers=1)
    knowing_both = plans.time_dependent.cost(Objective.COST)
    return [plans.patterns[name].cost(Objective.COST) / knowing_both - 1 for name in ("time_only", "place_only")]


def liu_patterns(_data, executor):
    """The three patterns of Liu et al. 2021, as the mean of six draws of customers."""
    for customers, spread_kmh in ((10, 5), (20, 5), (40, 5), (20, 2), (20, 8)):
        gaps = list(executor.map(partial(pattern_gaps, customers, spread_kmh), range(6)))
        time_only, place_only = np.mean(gaps, axis=0)
        print(
            f"{customers} customers, σ {spread_kmh}: T costs {time_only:+.1%} and S {place_only:+.1%} on T&S",
            flush=True,
        )


def zheng(_data, _executor):
    """The Ito algorithm and the ant colony on the example of Zheng 2020, with ten seeds."""
    arena = RoadArena(engine.load_scenario("zheng"))
    for name in ("ito", "aco"):
        outcomes = [run_method(arena, name, seed).outcome for seed in range(10)]
        costs = [outcome.cost for outcome in outcomes]
        least_satisfaction = min(outcome.plan.satisfaction for outcome in outcomes)
        print(
            f"{name}: best {min(costs):.2f}, mean {mean(costs):.2f}, worst {max(costs):.2f}; "
            f"least satisfaction {least_satisfaction:.2f}"
        )


def is_feasible(tours, allowed, city_count):
    """Whether the tours visit as many cities as there are, each by its colours. The first city is the depot."""
    visits_all = sum(len(tour.stops) for tour in tours) == city_count - 1
    return visits_all and all(allowed[tour.kind, stop + 1] for tour in tours for stop in tour.stops)


def offline_performance(cities, rate, name):
    """The mean of each generation's best value, and whether the best solution was feasible after every change."""
    # A file's name is a few letters, the number of cities, a dash and the number of salesmen.
    city_count, salesmen = cities.stem.lstrip("AeilRat").split("-")
    colours = cities.parents[1] / "ColorAssignment" / f"{city_count}_{salesmen}.txt"
    arena = InstanceArena(load_instance(cities, colours=colours))
    pictures = run_method(arena, name, iterations=300, change_every=30, change_rate=rate).pictures
    best_values, _period = pictures["tracking"]
    feasible = all(is_feasible(tours, allowed, int(city_count)) for allowed, tours in pictures["changes"])
    return mean(best_values), feasible


def meng(data, executor):
    """The four variants of Meng et al. 2021 on its instances, with colours that change at two rates."""
    others = ("gvns", "vnsb", "vns")
    cases = list(product(sorted(data.glob("ctsp/vcc/CityCoordinates/*")), (0.1, 0.5)))
    jobs = {
        name: [executor.submit(offline_performance, cities, rate, name) for cities, rate in cases]
        for name in ("gvnsb", *others)
    }
    costs = {}
    feasible = []
    for name, own_jobs in jobs.items():
        own_costs, own_feasible = zip(*(job.result() for job in own_jobs), strict=True)
        costs[name] = np.array(own_costs)
        feasible += own_feasible
    print(f"feasible after every change in {sum(feasible)} of {len(feasible)} runs")
    for name in others:
        gap = np.mean(costs[name] / costs["gvnsb"]) - 1
        behind = np.count_nonzero(costs[name] > costs["gvnsb"])
        print(f"{name}: {gap:+.1%} on gvnsb, which is ahead in {behind} of {len(cases)}")


def xu_li(_data, _executor):
    """The ripples of Xu and Li 2020: how long they take, and the driving time that they save on the baseline."""
    static = run_method(RoadArena(examples.xu_li(64, 16, static=True)), "frsa")
    print(f"frsa, 16 sites on 64 static nodes: {static.seconds:.2f} s")
    for nodes in (64, 144, 256, 400):
        arenas = [RoadArena(examples.xu_li(nodes, 8, seed)) for seed in range(10)]
        ripples = [run_method(arena, "frsa") for arena in arenas]
        baseline = [run_method(arena, "ga-replanning") for arena in arenas]
        saved = [1 - own.outcome.cost / other.outcome.cost for own, other in zip(ripples, baseline, strict=True)]
        slowest = max(result.seconds for result in ripples)
        print(
            f"{nodes} nodes: frsa takes up to {slowest:.2f} s, "
            f"and saves {mean(saved):.1%} ({min(saved):.1%} to {max(saved):.1%})"
        )


tbas = partial(solomon, name="tbas", paper_means=TBAS_MEANS, iterations=200)
mathant = partial(solomon, name="mathant", paper_means=MATHANT_MEANS)
PARTS = {
    "tbas": tbas,
    "tbas-c2": partial(tbas, classes=["C2"], seeds=6),
    "one-layer": partial(tbas, classes=["R2", "RC2"], layers=1),
    "mathant-1": partial(mathant, classes=["R1", "RC1"]),
    "mathant-2": partial(mathant, classes=["R2", "RC2"], seeds=6),
    "liu": liu_gaps,
    "patterns": liu_patterns,
    "zheng": zheng,
    "meng": meng,
    "xu-li": xu_li,
}


def main():
    """Run the parts that the command line names, or all of them."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("parts", nargs="*", default=list(PARTS), help=", ".join(PARTS))
    parser.add_argument("--jobs", type=int, default=2)
    arguments = parser.parse_args()
    with ProcessPoolExecutor(arguments.jobs) as executor:
        for part in arguments.parts:
            PARTS[part](arguments.data, executor)


if __name__ == "__main__":
    main()
