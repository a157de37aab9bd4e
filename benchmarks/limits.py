"""The largest input that each limit allows, under a cap on memory and time (Linux): python -m benchmarks.limits"""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import engine
from dashboard.session.edits.fleet import scatter_stops
from dashboard.session.session import Session

CAP_BYTES, CAP_S = 4 << 30, 600


def capped(label, *words):
    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (CAP_BYTES, CAP_BYTES))
        resource.setrlimit(resource.RLIMIT_CPU, (CAP_S, CAP_S))

    began, command = time.perf_counter(), [sys.executable, "-m", "greenlane", *map(str, words)]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, preexec_fn=cap)
    said = process.stderr.read().strip().splitlines()[-1:]
    _, status, usage = os.wait4(process.pid, 0)
    print(
        f"{label}: exit {os.waitstatus_to_exitcode(status)}, {time.perf_counter() - began:.0f} s, "
        f"{usage.ru_maxrss / 1000:.0f} MB {said}",
        flush=True,
    )


def main(folder):
    def write(name, content):
        (folder / name).write_text(content if isinstance(content, str) else json.dumps(content))
        return folder / name

    random, session = np.random.default_rng(0), Session(engine.load_scenario("manhattan"))
    example = session.settings.model_dump(mode="json", exclude_none=True)
    arcs = [
        dict(zip(("from", "to", "key"), session.network.arc_ids(arc), strict=True)) for arc in random.permutation(7000)
    ]
    capped("500 jams", "paths", write("jams.json", example | {"traffic": {"congestion": arcs[:500]}}))
    closures = [arc | {"start": "08:00", "end": "08:30"} for arc in arcs[:5000]]
    capped("5,000 closures", "paths", write("closures.json", example | {"traffic": {"closures": closures}}))
    scatter_stops(session, 2000, seed=1)
    capped(
        "2,000 stops",
        "fleet",
        write("stops.json", session.settings.model_dump_json(exclude_none=True)),
        "--seconds",
        10,
    )
    rows = "".join(f"{n} {x:.0f} {y:.0f} 1 0 9999 0\n" for n, (x, y) in enumerate(random.uniform(0, 500, (10_000, 2))))
    capped("10,000 customers", "solve", write("many.txt", f"1000 20\n{rows}"), "--seconds", 5)
    capped("3,000,000 arcs", "inspect", "grid:866")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
