"""One browser and one server for all the browser tests."""

import os

import pytest

from tests.browser import driver


@pytest.fixture(scope="session")
def browser():
    if not driver.CHROMIUM:
        reason = "Chromium is not on PATH; install it or set GREENLANE_CHROMIUM"
        if os.environ.get("CI"):
            pytest.fail(reason)
        pytest.skip(reason)
    with driver.chromium() as launched:
        yield launched


@pytest.fixture(scope="session")
def server(browser):
    # On this threading layer, a parallel kernel in two tabs would abort the server.
    with driver.serving(NUMBA_THREADING_LAYER="workqueue") as running:
        yield running


@pytest.fixture(scope="session")
def spare_tabs():
    """Tabs that earlier tests have left, which open sooner than new ones."""
    return []


@pytest.fixture
def open_tab(browser, server, spare_tabs):
    """Opens a new user's page once the engine is ready. Afterwards each page is checked for errors."""
    tabs = []

    def open_tab(url=server.url):
        if spare_tabs:
            tab = spare_tabs.pop()
            tab.start_afresh(url)
        else:
            tab = driver.Tab(browser, url)
        tabs.append(tab)
        tab.wait_for_engine()
        return tab

    yield open_tab
    for tab in reversed(tabs):
        tab.leave()
        spare_tabs.append(tab)


@pytest.fixture
def tab(open_tab):
    return open_tab()
