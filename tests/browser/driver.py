"""A real server and a real Chromium, for the browser tests, the benchmarks and the screenshots."""

import io
import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from contextlib import contextmanager
from urllib.parse import urljoin

import numpy as np
from PIL import Image
from playwright.sync_api import expect, sync_playwright

from dashboard.session.selection import VIEWS
from engine.network.loading import BUNDLED

CHROMIUM = os.environ.get("GREENLANE_CHROMIUM") or next(
    filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
)
FLAGS = [
    "--use-angle=swiftshader",
    "--enable-unsafe-swiftshader",
    # Only WebGL needs the emulated GPU. The rest is several times faster without it, as on a machine that has none.
    "--disable-gpu-compositing",
    "--disable-gpu-rasterization",
    "--disable-accelerated-2d-canvas",
    # Nothing but loopback can be reached. Intercepting requests instead would turn the cache off.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--no-proxy-server",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-first-run",
]
# JavaScript for the first map on the page.
MAP = "document.querySelector('.gl-map').roadMap"
# What the top bar may keep in its menu. The narrower the window, the more of it is there.
IN_THE_MENU = (*VIEWS, "Lessons", "Present", "Pin")
# The options of a `Tab` on each device.
PHONE = {"size": (390, 844), "has_touch": True, "is_mobile": True}
TABLET = {"size": (820, 1180), "has_touch": True, "is_mobile": True}
_MARKER_PIXEL = f"""(id) => {{
  const [pane] = {MAP}.panes;
  const marker = pane.markers.find((candidate) => candidate.id === id);
  const middle = marker.at ? null : pane.roads.middle(marker.arc, pane.screen, 0);
  const [x, y] = marker.at ? pane.roads.pixelOf(marker.at, pane.screen) : [middle.x, middle.y];
  const box = pane.surface.getBoundingClientRect();
  return [box.x + x, box.y + y];
}}"""
COMPILING_MS = 240_000
# A pixel counts as a colour if no channel is this far from it, out of 255.
COLOUR_TOLERANCE = 24
THUMB_PIXELS = 16

expect.set_options(timeout=30_000)


@contextmanager
def serving(*arguments, port=0, base_path="", command=(sys.executable, "-m", "greenlane"), cwd=None, **environment):
    """Run `greenlane serve`, and yield its process with `url` and `port` set. A traceback in its log fails the test."""
    with socket.create_server(("127.0.0.1", port)) as probe:
        port = probe.getsockname()[1]
    words = [*command, "serve", *map(str, arguments), "--port", str(port), "--no-browser", "--base-path", base_path]
    with (
        tempfile.TemporaryFile("w+") as log,
        subprocess.Popen(words, cwd=cwd, env=os.environ | environment, stdout=log, stderr=log) as server,
    ):
        server.url = f"http://127.0.0.1:{port}{base_path}"
        server.port = port
        try:
            _wait_until_healthy(server)
            yield server
        finally:
            server.terminate()
            server.wait(30)
            log.seek(0)
            output = log.read()
            assert "Traceback" not in output, output


def _wait_until_healthy(server):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    for _ in range(600):
        assert server.poll() is None, "the server ended"
        try:
            return direct.open(f"{server.url}/_stcore/health").close()
        except OSError:
            time.sleep(0.1)
    raise TimeoutError("the server did not start")


@contextmanager
def chromium():
    """Yield a headless browser that can reach nothing but this machine."""
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=FLAGS)


class Tab:
    """One user's page. `problems` collects page errors and requests that tried to leave the machine."""

    def __init__(self, browser, url, size=(1366, 768), **options):
        self.problems = []
        width, height = size
        self.page = browser.new_context(viewport={"width": width, "height": height}, **options).new_page()
        self.page.on("pageerror", lambda error: self.problems.append(error.stack or str(error)))
        self.page.on("request", self._note_if_outside)
        self.page.goto(url)
        self.wait_for_map()
        self.headline = self.page.locator(".gl-headline")
        self.cards = self.page.locator(".gl-card")

    def wait_for_map(self):
        """Wait until the map has a scene."""
        self.page.wait_for_function("document.querySelector('.gl-map')?.roadMap.scene", timeout=60_000)

    def reload(self):
        """Reload the page, which keeps the tab's memo."""
        self.page.reload()
        self.wait_for_map()
        self.settle()

    def start_afresh(self, url):
        """As a new user. The page's code is compiled already, which halves the time."""
        self.page.goto(urljoin(url, "_stcore/health"))
        self.page.evaluate("sessionStorage.clear(); localStorage.clear()")
        self.page.goto(url)
        self.wait_for_map()

    def _note_if_outside(self, request):
        if re.match(r"(?!file:)\w+://(?!127\.0\.0\.1[:/])", request.url):
            self.problems.append(f"outside request: {request.url}")

    def leave(self):
        """Leave the page, and fail if it showed an exception or had any problems."""
        crashed = self.page.get_by_test_id("stException").count()
        self.page.goto("about:blank")
        assert not crashed
        assert not self.problems, self.problems

    def close(self):
        """Leave the page as `leave` does, and close the tab."""
        self.leave()
        self.page.context.close()

    def wait_for_engine(self):
        """Wait until every stage of the engine is compiled."""
        self.settle()
        expect(self.page.get_by_text("First start")).to_have_count(0, timeout=COMPILING_MS)
        self.settle()

    def settle(self):
        """Wait until no rerun has been under way for a moment."""
        self.page.evaluate(
            """async () => {
              const app = document.querySelector('[data-testid=stApp]');
              for (let calm = 0, tries = 0; calm < 8 && tries < 2400; tries++) {
                await new Promise((done) => setTimeout(done, 50));
                calm = !app || app.dataset.testScriptState === 'notRunning' ? calm + 1 : 0;
              }
              await new Promise(requestAnimationFrame);
            }"""
        )

    def press(self, name):
        """Click the button that has this text. If the top bar keeps it in its menu, open that first."""
        text = self.page.get_by_text(name, exact=True)
        button = self.page.locator("button:visible:enabled:not([aria-haspopup=menu])", has=text)
        menu = self.page.locator(":is(.st-key-more, .st-key-all_views) button:visible")
        if name in IN_THE_MENU:
            button.or_(menu).first.wait_for()
        if name in IN_THE_MENU and not button.count():
            menu.click()
            button = self.page.get_by_role("menuitem", name=name)
        button.first.click()
        self.settle()

    def open_example(self, network):
        """Open a bundled network's example from the Cities menu."""
        self.page.locator(".st-key-cities button:visible").click()
        self.page.get_by_role("menuitem").nth(BUNDLED.index(network)).click()
        self.settle()

    def ask(self, text):
        """Click a radio button, a switch or an expander."""
        self.page.get_by_text(text, exact=True).click()
        self.settle()

    def choose(self, label, option):
        """Choose from a drop-down list."""
        self.page.get_by_role("combobox", name=label).click()
        self.page.get_by_role("option", name=option).click()
        self.settle()

    def upload(self, label, *paths):
        """Give files to the uploader that has this label."""
        uploader = self.page.get_by_test_id("stFileUploader").filter(has_text=label)
        uploader.locator("input[type=file]").set_input_files(paths)
        self.page.wait_for_timeout(500)
        self.settle()

    def slider(self, label):
        """A slider's track, by its exact label."""
        return self.page.get_by_role("slider", name=label, exact=True)

    def slider_box(self, label):
        """The box that holds a slider's value."""
        return self.page.get_by_role("textbox", name=label, exact=True)

    def hold_slider(self, label):
        """Press on a slider's thumb. Returns a function that moves it to a share of the track."""
        slider = self.slider(label)
        slider.scroll_into_view_if_needed()
        track = slider.bounding_box()

        def move_to(share, steps=1):
            x = track["x"] + THUMB_PIXELS / 2 + share * (track["width"] - THUMB_PIXELS)
            self.page.mouse.move(x, track["y"] + track["height"] / 2, steps=steps)

        move_to(slider.evaluate("(thumb) => thumb.value / thumb.max"))
        self.page.mouse.down()
        return move_to

    def drag_slider(self, label, share):
        """Drag a slider's thumb to a share of its track."""
        self.hold_slider(label)(share, steps=3)
        self.page.mouse.up()

    def type_value(self, label, text):
        """Type a value into a slider's box, and press Enter."""
        self.slider_box(label).click()
        self.page.keyboard.press("ControlOrMeta+a")
        self.page.keyboard.type(text)
        self.page.keyboard.press("Enter")
        self.settle()

    def pixel_of(self, lon, lat):
        """Where a place on the map is on the page."""
        x, y = self.page.evaluate(f"(place) => {MAP}.camera.viewport.project(place)", [lon, lat])
        box = self.page.locator(".gl-surface").bounding_box()
        return box["x"] + x, box["y"] + y

    def marker_pixel(self, name):
        """Where a marker, such as "jam:0", is drawn on the page."""
        self.page.evaluate(f"{MAP}.drawn().then(() => null)")
        return self.page.evaluate(_MARKER_PIXEL, name)

    def click_map(self, lon, lat):
        """Click a place on the map."""
        self.page.mouse.click(*self.pixel_of(lon, lat))
        self.settle()

    def scene(self):
        """The scene that the map has received."""
        return self.page.evaluate(f"{MAP}.scene")

    def map_image(self, pane=0):
        """The map's pixels as the user sees them, without the buttons that lie on it."""
        self.page.mouse.move(0, 0)
        shot = self.page.locator(".gl-pane").nth(pane).screenshot(style=".gl-top { visibility: hidden }")
        return np.asarray(Image.open(io.BytesIO(shot)).convert("RGB"), int)

    def count_pixels(self, *colours, pane=0):
        """How many of the map's pixels have one of some colours, each written like "#1a2b3c"."""
        image = self.map_image(pane)
        count = 0
        for colour in colours:
            rgb = list(bytes.fromhex(colour.removeprefix("#")))
            difference = np.abs(image - rgb).max(axis=2)
            count += int((difference < COLOUR_TOLERANCE).sum())
        return count

    def download(self, name):
        """Press a button, by its text or its label, and return the path of the file it gives."""
        with self.page.expect_download() as download:
            self.page.get_by_role("button", name=name).locator("visible=true").first.click()
        path = download.value.path().with_name(download.value.suggested_filename)
        download.value.save_as(path)
        return path

    def saved_scenario(self):
        """The contents of the file that "Save scenario" gives."""
        self.press("Scenario")
        path = self.download("Save scenario")
        self.page.keyboard.press("Escape")
        return path.read_bytes()
