"""Thirty users on one server: python -m benchmarks.classroom [SECONDS]

Twenty-five move a jam's slider, and five keep planning 60 new stops. Each pauses for 2 to 8 seconds between actions.
"""

import asyncio
import random
import re
import sys
import time

import numpy as np
import psutil

from tests.browser.driver import serving
from tests.classroom import Student

SLIDING, PLANNING = 25, 5


async def attend(url, number, until, responses, plans):
    chance = random.Random(number)
    await asyncio.sleep(chance.uniform(0, 10))
    async with Student(url) as student:
        await student.write("Name", name := f"Student-{number}")
        if number < PLANNING:
            await student.view("Fleet")
            await student.write_number("Random stops", 60)
        while time.perf_counter() < until:
            await asyncio.sleep(chance.uniform(2, 8))
            if number < PLANNING:
                plans.append((await student.press("Scatter"))[1])
                assert "Planning with the traffic" in student.headline
            else:
                responses.append(await student.slide("Rings", chance.randint(5, 40)))
            assert set(re.findall(r"Student-\d+", student.text)) == {name}
        assert not student.errors


async def watch_memory(server, until, megabytes):
    while time.perf_counter() < until:
        megabytes.append(psutil.Process(server.pid).memory_info().rss / 1e6)
        await asyncio.sleep(1)


async def lesson(server, seconds):
    async with Student(server.url) as first:
        while "First start" in first.text:
            await asyncio.sleep(2)
            await first.rerun()
    until, responses, plans, megabytes = time.perf_counter() + seconds, [], [], []
    students = (attend(server.url, number, until, responses, plans) for number in range(SLIDING + PLANNING))
    await asyncio.gather(watch_memory(server, until, megabytes), *students)
    for label, times in zip(("the map", "the charts too"), np.array(responses, float).T, strict=True):
        print(
            f"{len(times)} slider moves, to {label}: median {np.nanmedian(times):.2f} s, "
            f"95th percentile {np.nanpercentile(times, 95):.2f} s"
        )
    print(f"{len(plans)} fleets planned: median {np.median(plans):.1f} s, slowest {max(plans):.1f} s")
    print("server memory by thirds of the time:", *(f"{part.max():.0f} MB" for part in np.array_split(megabytes, 3)))


if __name__ == "__main__":
    with serving() as running:
        asyncio.run(lesson(running, float(sys.argv[1]) if sys.argv[1:] else 120))
