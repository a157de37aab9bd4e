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
  addEventListener('pointerup', () => { window.releasedMs = performance.now(); }, true);
  addEventListener('mapdrawn', (event) => draws.push([performance.now(), event.detail]));
}"""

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


def slider_seconds(tab):
    times = []
    for share in (0.2, 0.5, 0.3, 0.6, 0.25, 0.45, 0.35, 0.55, 0.25):
        tab.page.evaluate("draws.length = 0")
        tab.drag_slider("Reaches back", share)
        tab.settle()
        drawn = "draws.findLast(([, changes]) => changes.includes('speeds'))[0]"
        times.append(tab.page.evaluate(f"{drawn} - releasedMs") / 1000)
    return median(times)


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
    print(f"slider to recoloured map: {slider_seconds(tab):.2f} s")
    for view in ("Traffic", "Trip", "Fleet"):
        tab.press(view)
        print(f"playback in {view}: {frames_per_second(tab):.0f} frames a second")
        print(f"dragging in {view}: {tab.page.evaluate(DRAG):.0f} frames a second")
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
