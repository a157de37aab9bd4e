"""The dashboard as a user feels it, in Chromium without a GPU: python -m benchmarks.page"""

import tempfile
import time
from pathlib import Path
from statistics import median

import psutil

import engine
from tests.browser.driver import MAP, Tab, chromium, serving

WATCH = """() => {
  window.draws = [];
  addEventListener('input', (event) => { window.movedMs = event.timeStamp; }, true);
  addEventListener('pointerup', (event) => { window.releasedMs = event.timeStamp; }, true);
  // What the map has drawn in one frame is on the screen when the next begins.
  addEventListener('mapdrawn', ({ detail }) => requestAnimationFrame(() => draws.push([performance.now(), detail])));
}"""
SHARES = (0.2, 0.5, 0.3, 0.6, 0.25, 0.45, 0.35, 0.55, 0.25)
SLIDE_S = 4

# Moves the camera a little in each frame, as a drag does, and gives the frames a second.
DRAG = f"""async () => {{
  const map = {MAP};
  const view = map.camera.viewState;
  const began = performance.now();
  for (let frame = 1; frame <= 90; frame++) {{
    map.camera.moveTo({{ ...view, longitude: view.longitude + 0.005 * Math.sin(frame * Math.PI / 45) }}, false);
    await map.drawn();
  }}
  return 90 * 1000 / (performance.now() - began);
}}"""


def seconds_until_drawn(tab, kind, since):
    """The time from a gesture, which WATCH notes under the name `since`, to the first frame with a new `kind`."""
    drawn = f"draws.find(([atMs, changes]) => atMs > {since} && changes.includes('{kind}'))"
    tab.page.wait_for_function(drawn)
    return tab.page.evaluate(f"{drawn}[0] - {since}") / 1000


def slider_seconds(tab):
    """From a move of a slider that is held, to the recoloured map."""
    move_to = tab.hold_slider("Reaches back")
    times = []
    for share in SHARES:
        tab.settle()
        move_to(share)
        times.append(seconds_until_drawn(tab, "speeds", "movedMs"))
    tab.page.mouse.up()
    tab.settle()
    return median(times)


def updates_per_second(tab, label):
    """How often the map is recoloured while a slider is swept to and fro, once in two seconds."""
    move_to = tab.hold_slider(label)
    tab.page.evaluate("draws.length = 0")
    began = time.perf_counter()
    while (elapsed_s := time.perf_counter() - began) < SLIDE_S:
        move_to(0.2 + 0.4 * abs(elapsed_s % 2 - 1))
    updates = tab.page.evaluate("draws.filter(([, changes]) => changes.includes('speeds')).length")
    tab.page.mouse.up()
    tab.settle()
    return updates / elapsed_s


def release_seconds(tab, label):
    """From the release of a slider to the map with its new paths."""
    times = []
    for share in SHARES:
        tab.hold_slider(label)(share, steps=3)
        tab.page.mouse.up()
        times.append(seconds_until_drawn(tab, "scene", "releasedMs"))
        assert tab.scene()["routes"], "the map shows no paths"
        tab.settle()
    return median(times)


def sliders(tab):
    print(f"moving a slider to recoloured map: {slider_seconds(tab):.2f} s")
    for label in ("Down to", "Reaches back"):
        print(f"sliding {label!r}: {updates_per_second(tab, label):.0f} updates a second")
    print(f"releasing 'Reaches back' to new paths in Traffic: {release_seconds(tab, 'Reaches back'):.2f} s")
    tab.press("Trip")
    print(f"releasing 'Leave at' to new paths in Trip: {release_seconds(tab, 'Leave at'):.2f} s")


def frames_per_second(tab):
    tab.page.get_by_label("Play", exact=True).click()
    tab.page.evaluate("draws.length = 0")
    tab.page.wait_for_timeout(4000)
    frames = tab.page.evaluate("(draws.length - 1) * 1000 / (draws.at(-1)[0] - draws[0][0])")
    tab.page.get_by_label("Pause", exact=True).click()
    return frames


def start(browser, cache, label, then=None):
    began = time.perf_counter()
    with serving(NUMBA_CACHE_DIR=cache) as server:
        tab = Tab(browser, server.url)
        print(f"{label}: map after {time.perf_counter() - began:.1f} s", end="")
        tab.wait_for_engine()
        print(f", engine ready within {time.perf_counter() - began:.0f} s")
        if then:
            then(tab, server)
        tab.close()


def use(tab, server):
    tab.page.evaluate(WATCH)
    for view in ("Traffic", "Trip", "Fleet"):
        tab.press(view)
        print(f"playback in {view}: {frames_per_second(tab):.0f} frames a second")
        print(f"dragging in {view}: {tab.page.evaluate(DRAG):.0f} frames a second")
    tab.press("Traffic")
    sliders(tab)
    print(f"server memory: {psutil.Process(server.pid).memory_info().rss / 1e6:.0f} MB")


def main():
    with tempfile.TemporaryDirectory() as cache, chromium() as browser:
        start(browser, cache, "first start")
        compiled = {file: file.stat().st_mtime for file in Path(cache).rglob("*.nbc")}
        start(browser, cache, "later start", use)
        fresh = [file for file in Path(cache).rglob("*.nbc") if compiled.get(file) != file.stat().st_mtime]
        print(f"kernels compiled by the later start: {len(fresh)}")
    scenario = engine.load_scenario("manhattan")
    engine.compare_plans(scenario)
    began = time.perf_counter()
    engine.compare_plans(scenario)
    print(f"three plans for 25 stops: {time.perf_counter() - began:.2f} s")


if __name__ == "__main__":
    main()
