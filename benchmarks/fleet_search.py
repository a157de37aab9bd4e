"""The mean gap to the best known on public instances, each run on one core, compilation excluded.

python -m benchmarks.fleet_search DATA_FOLDER [SET ...] [--seeds 3] [--peer]

--peer runs PyVRP (solomon, x, liu) or KAYROS (dabia25, dabia100) instead: pip install pyvrp kayros
"""

import argparse
import json
import re
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import mean

import numpy as np

from benchmarks.peers import kayros_cost, pyvrp_cost
from engine.fleet.instances.loading import load_instance, solve_instance

# The files, the seconds for each, and the rounding.
SETS = {
    "solomon": ("solomon/*.txt", 5, "truncate"),
    "x": ("cvrp_x/*.vrp", 5, "nearest"),
    "dabia100": ("td_dabia2013/*_100.json", 10, None),
    "dabia25": ("td_dabia2013/*_25.json", 2, None),
    "liu": ("cvrp_abef/*.vrp", 2, "nearest"),
    "cmt": ("cmt/*.vrp", 10, "none"),
    "cordeau": ("cordeau_mdvrp/*.txt", 10, "none"),
    "golden": ("golden_taillard/*/*.txt", 10, "none"),
}
CORDEAU_BEST = [576.87, 473.53, 641.19, 1001.04, 750.03, 876.50, 881.97]


def best_known(path, instance):
    if path.suffix == ".json":
        solutions = json.loads(path.with_name("solutions.json").read_text())
        return next(entry["value"] for entry in solutions if entry["instance_name"] == path.stem)
    if "cordeau" in path.parent.name:
        return CORDEAU_BEST[int(path.stem[1:]) - 1]
    return instance.best_known or float(re.search(r"Cost:?\s*([\d.]+)", path.with_suffix(".sol").read_text())[1])


def gap(path, rounding, seconds, seed, peer):
    instance = load_instance(path, rounding)
    if peer:
        cost = (kayros_cost if path.suffix == ".json" else pyvrp_cost)(instance.problem, seconds, seed)
    else:
        result = solve_instance(instance, seconds=seconds, seed=seed, workers=1)
        cost = result["cost"] if result["feasible"] else np.inf
    return cost / best_known(path, instance) - 1


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("sets", nargs="*", default=list(SETS))
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--every", type=int, default=1, help="take only every nth file")
    parser.add_argument("--jobs", type=int, default=2)
    parser.add_argument("--peer", action="store_true")
    arguments = parser.parse_args()
    with ProcessPoolExecutor(arguments.jobs) as pool:
        for name in arguments.sets:
            pattern, seconds, rounding = SETS[name]
            paths = sorted(arguments.data.glob(pattern))[:: arguments.every]
            runs = [
                (path, rounding, seconds, seed, arguments.peer) for path in paths for seed in range(arguments.seeds)
            ]
            gaps = list(pool.map(gap, *zip(*runs, strict=True)))
            worst = ", ".join(
                f"{run[0].stem} {value:.2%}" for value, run in sorted(zip(gaps, runs, strict=True))[:-5:-1]
            )
            reached = sum(value < 1e-5 for value in gaps)
            print(
                f"{name}: mean gap {mean(gaps):.3%}, best known in {reached} of {len(gaps)} runs; worst {worst}",
                flush=True,
            )


if __name__ == "__main__":
    main()
