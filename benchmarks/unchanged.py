"""Show that a change to the code alters no result.

    python -m benchmarks.unchanged record FILE.json    # before the change
    python -m benchmarks.unchanged check FILE.json     # after it

It runs the command line on all examples, with fixed seeds and iterations, and keeps a digest of each output.
`--only WORD` takes just the runs that have the word in their name: network, speeds, paths, fleet, study or method.
"""

import argparse
import contextlib
import hashlib
import io
import json
import re
import sys
import tempfile
from collections.abc import Iterator
from importlib.metadata import entry_points
from pathlib import Path

import numpy as np

from tests.checker import random_fleet
from tests.towns import example

EXAMPLES = ("manhattan", "coquimbo", "helsinki", "grid", "zheng")
SAVED = Path(__file__).parents[1] / "tests" / "saved"
ANY_FLEET = ("sisr", "insertion", "tbas", "mathant", "gvnsb", "gvns", "vnsb", "vns")
ONE_KIND = ("savings", "haga-els", "saga", "ega", "ito", "aco")
ONE_ROUND = ("frsa", "ga-replanning")


def solomon_text(customers: int, *, windows: bool) -> str:
    """A random benchmark file."""
    random = np.random.default_rng(customers)
    rows = ["0 35 35 0 0 1000 0"]
    for number in range(1, customers + 1):
        x, y, demand, opens = random.integers([0, 0, 1, 60], [70, 70, 40, 700])
        window = f"{opens} {opens + 150}" if windows else "0 1000"
        rows.append(f"{number} {x} {y} {demand} {window} 10")
    return "R1\n\nVEHICLE\nNUMBER CAPACITY\n25 200\n\nCUSTOMER\nCUST NO. X Y DEMAND READY DUE SERVICE\n\n" + "\n".join(
        rows
    )


def runs(folder: Path) -> Iterator[tuple[str, list[object]]]:
    """Each run's name, and its command."""

    def saved(name: str, content: object) -> Path:
        (folder / name).write_text(content if isinstance(content, str) else json.dumps(content))
        return folder / name

    def on_grid(name: str, fleet: object) -> Path:
        return saved(f"{name}.json", example() | {"fleet": fleet})

    questions = ["--arrive-by", "09:00", "--extra-minutes", 1, "--speed-advice", "--reactive"]
    for source in (*EXAMPLES, SAVED / "format-1-every-field.json", SAVED / "format-1.zip"):
        name = Path(source).name
        yield f"speeds {name}", ["speeds", source, "--out", folder / "out.csv"]
        if name != "zheng":
            yield f"paths {name}", ["paths", source, *questions, "--json", "--out", folder / "out.geojson"]
        yield f"fleet {name}", ["fleet", source, "--iterations", 1500, "--json", "--out", folder / "out.csv"]
    for name in EXAMPLES[1:]:
        yield f"network {name}", ["inspect", name, "--json", "--out", folder / "out.graphml"]
    for method in ("gpa", "heuristic2", "dot"):
        yield f"paths by {method}", ["paths", "grid", "--method", method, "--json"]
    small = {"format": 1, "network": "grid:4:4:1", "trip": {"origin": {"node": 1}, "destination": {"node": 16}}}
    small["trip"]["method"] = {"name": "ip", "step_seconds": 60}
    yield "paths by ip", ["paths", saved("small.json", small), "--json"]

    mixed = [random_fleet(seed, 14) for seed in range(4)]
    for seed, fleet in enumerate(mixed):
        for place in (*fleet["depots"], *fleet["stops"]):
            place["node"] = 17 * place["node"] + 3
        fleet["vehicles"][0]["latest_start"] = "08:40" if seed % 2 else "08:00"
        yield f"fleet of many rules {seed}", ["fleet", on_grid(f"mixed{seed}", fleet), "--iterations", 600, "--json"]
    for study, flags in {"sweep": ["--vary", "trip.depart=07:00,08:00"], "weak-points": ["--roads", 3]}.items():
        yield f"study {study}", [study, "grid", *flags, "--iterations", 200, "--fresh", "--out", folder / "out.csv"]
    yield "study robustness", ["robustness", "grid", "--draws", 5, "--iterations", 200, "--out", folder / "out.csv"]

    instances = [saved(f"solomon{timed}.txt", solomon_text(40, windows=timed)) for timed in (False, True)]
    one_round = example()["fleet"] | {"objective": "time", "vehicles": [{"capacity": 999, "start": "07:30"}]}
    one_round["stops"] = one_round["stops"][:6]
    for method in (*ANY_FLEET, *ONE_KIND, *ONE_ROUND):
        search = ["--method", method, "--iterations", 800 if method == "sisr" else 8, "--seed", 3, "--json"]
        if method in ONE_ROUND:
            yield f"method {method} on one round", ["fleet", on_grid("round", one_round), *search]
            continue
        for instance in instances:
            yield f"method {method} on {instance.name}", ["solve", instance, *search]
        for source in (folder / "mixed1.json", "zheng") if method in ANY_FLEET else ("grid", "zheng"):
            yield f"method {method} on {Path(source).name}", ["fleet", source, *search]
    changing = ["--method", "gvnsb", "--parameter", "change_every=3", "--iterations", 10, "--json"]
    yield "method gvnsb with changing colours", ["fleet", folder / "mixed0.json", *changing]


def digest(command: list[object], folder: Path) -> str:
    """Of what a command prints and writes, less its timings and the keys of a study, which name the code."""
    [script] = entry_points(group="console_scripts", name="greenlane")
    with contextlib.redirect_stdout(io.StringIO()) as printed, contextlib.redirect_stderr(io.StringIO()) as errors:
        code = script.load()([str(word) for word in command])
    if code:
        sys.exit(f"{command} failed: {errors.getvalue()}")
    text = printed.getvalue().replace(str(folder), "")
    for written in folder.glob("out.*"):
        text += written.read_text("utf-8")
        written.unlink()
    text = re.sub(r'"seconds": [\d.e-]+|k[0-9a-f]{8}-[0-9a-f-]+', "", text)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def main() -> None:
    """Record or check the digests."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("action", choices=["record", "check"])
    parser.add_argument("file", type=Path)
    parser.add_argument("--only", action="append", metavar="WORD")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        digests = {
            name: digest(command, Path(folder))
            for name, command in runs(Path(folder))
            if any(word in name for word in arguments.only or [""])
        }
    if arguments.action == "record":
        arguments.file.write_text(json.dumps(digests, indent=1))
        print(f"recorded {len(digests)} runs")
        return
    recorded = json.loads(arguments.file.read_text())
    changed = [name for name in digests if digests[name] != recorded[name]]
    print(f"{len(digests) - len(changed)} of {len(digests)} runs are unchanged")
    if changed:
        sys.exit(f"changed: {', '.join(changed)}")


if __name__ == "__main__":
    main()
