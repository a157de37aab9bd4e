"""One server for a class: behind a proxy, and with several users at once."""

import asyncio
import re
import socket
import socketserver
import threading
from contextlib import suppress

from playwright.sync_api import expect

from dashboard.palette import LIGHT
from tests.browser.driver import serving
from tests.classroom import Student


def relay(source, target):
    """Pass on all that one socket receives to another."""
    with suppress(OSError):
        while data := source.recv(1 << 16):
            target.sendall(data)
        target.shutdown(socket.SHUT_WR)


def test_all_works_behind_a_proxy_with_a_base_path(open_tab, write):
    class Proxy(socketserver.BaseRequestHandler):
        def handle(self):
            with socket.create_connection(("127.0.0.1", server.port)) as upstream:
                threading.Thread(target=relay, args=(self.request, upstream), daemon=True).start()
                relay(upstream, self.request)

    with serving(base_path="/class/lane") as server, socketserver.ThreadingTCPServer(("127.0.0.1", 0), Proxy) as proxy:
        proxy.daemon_threads = True
        proxy.block_on_close = False
        threading.Thread(target=proxy.serve_forever, daemon=True).start()
        _, port = proxy.server_address
        address = f"http://127.0.0.1:{port}/class/lane/"
        tab = open_tab(address)
        assert tab.count_pixels(*LIGHT.slowdown) > 2000
        with tab.page.expect_response(f"{address}preview?*") as preview:
            tab.drag_slider("Down to", 0.5)
        assert preview.value.ok
        tab.press("Scenario")
        tab.upload("Open a scenario", write("big.json", {"format": 1, "network": "grid:176"}))
        expect(tab.page.locator(".st-key-link code")).to_contain_text(address.rstrip("/"))
        tab.page.keyboard.press("Escape")
        assert b"grid:176" in tab.saved_scenario()
        tab.reload()
        expect(tab.page.locator(".gl-notice")).to_be_visible()
        tab.page.get_by_label("Zoom in").click(click_count=2)
        expect(tab.page.locator(".gl-notice")).to_be_hidden()
        proxy.shutdown()


def test_users_at_the_same_time_see_only_their_own_scenario(tab, server):
    async def attend(number):
        async with Student(server.url) as student:
            await student.write("Name", f"Student-{number}")
            await student.slide("Rings", 5 + 5 * number)
            assert not student.errors
            return set(re.findall(r"Student-\d", student.text)), student.headline

    async def lesson():
        return await asyncio.gather(*map(attend, range(6)))

    answers = []
    # Playwright has an event loop running in this thread.
    thread = threading.Thread(target=lambda: answers.extend(asyncio.run(lesson())))
    thread.start()
    thread.join()
    assert [names for names, _ in answers] == [{f"Student-{number}"} for number in range(6)]
    # Each of the six chose another reach, and the browser kept the example's.
    assert len({headline for _, headline in answers} | {tab.headline.inner_text()}) == 7
