"""Mixed fleets, allowed vehicles and several depots: the published solutions priced, and the gaps to them.

python -m benchmarks.variants DATA_FOLDER [--seconds 10] [--seeds 3] [--only NAME]

Each run has one core, and compilation is left out. With --seeds 0 it only prices.
"""

import argparse
import re
import time
from collections import Counter
from pathlib import Path
from statistics import mean

import numpy as np

from engine.errors import InputError
from engine.fleet.evaluation import price_tour
from engine.fleet.instances.loading import load_instance, solve_instance
from engine.fleet.problem import Tour

# What a published cost is multiplied by to be in the unit of its instance.
SCALES = {"HFVRP": 100, "SDVRPTW": 0.001, "MDVRPTW": 0.001}


def published(path, instance):
    """The tours and the cost in the .sol file beside an instance. Route n is driven by vehicle n."""
    text = path.with_suffix(".sol").read_text()
    kind_of = {number: kind for kind, numbers in enumerate(instance.vehicle_numbers) for number in numbers}
    tours = []
    for vehicle, sites in re.findall(r"Route #(\d+):(.*)", text):
        # The file counts the depots and then the customers from 0, as a problem does its sites.
        if stops := tuple(int(site) - instance.problem.first_stop for site in sites.split()):
            tours.append(Tour(kind_of[int(vehicle)], stops, 0.0))
    cost = float(re.search(r"Cost:?\s*([\d.]+)", text)[1])
    return tours, cost * SCALES[path.stem.split("_")[0]]


def evaluated(problem, tours):
    """The evaluator's cost of a whole solution, which is infinite if it breaks a rule."""
    serves_each_once = sorted(stop for tour in tours for stop in tour.stops) == list(range(problem.stop_count))
    used = Counter(tour.kind for tour in tours)
    has_the_vehicles = all(count <= problem.kinds["count"][kind] for kind, count in used.items())
    if not (serves_each_once and has_the_vehicles):
        return np.inf
    return sum(price_tour(problem, tour)[1] for tour in tours)


def solved_cost(instance, seconds, seed):
    """The cost of the routes that `solve` gives, priced afresh."""
    result = solve_instance(instance, seconds=seconds, seed=seed, workers=1)
    routes = zip(result["vehicle_types"], result["routes"], strict=True)
    tours = [Tour(kind - 1, tuple(stop - 1 for stop in stops), 0.0) for kind, stops in routes]
    return evaluated(instance.problem, tours)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="holds the folder vrplib_variants, or is that folder")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--only", default="", metavar="NAME", help="take only the files with this in their name")
    arguments = parser.parse_args()
    folder = arguments.data / "vrplib_variants"
    if not folder.is_dir():
        folder = arguments.data
    paths = sorted(path for path in folder.glob("*.vrp") if arguments.only in path.name)
    if not paths:
        parser.error("there are no such .vrp files in that folder")

    for path in paths:
        try:
            instance = load_instance(path)
        except InputError as error:
            print(f"{path.stem}: refused.{str(error).removeprefix(f'{path}:')}")
            continue
        tours, best_known = published(path, instance)
        print(f"{path.stem}: published {best_known:,.3f}, priced {evaluated(instance.problem, tours):,.3f}", flush=True)
        if not arguments.seeds:
            continue
        solve_instance(instance, iterations=1, workers=1)
        began_s = time.process_time()
        gaps = [solved_cost(instance, arguments.seconds, seed) / best_known - 1 for seed in range(arguments.seeds)]
        # On a busy machine a run gets less of its core than the clock says.
        cpu_s = (time.process_time() - began_s) / arguments.seeds
        print(f"  mean gap {mean(gaps):.2%}, worst {max(gaps):.2%}, with {cpu_s:.1f} s of CPU a run", flush=True)


if __name__ == "__main__":
    main()
