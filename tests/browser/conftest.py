import os

import pytest

from tests.browser import driver


@pytest.fixture(scope="session")
def browser():
    if not driver.CHROMIUM:
        reason = "Chromium is not on PATH; install it or set GREENLANE_CHROMIUM"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    with driver.chromium() as launched:
        yield launched


@pytest.fixture(scope="session")
def server(browser):
    # On this threading layer, a parallel kernel in two tabs would abort the server.
    with driver.serving(NUMBA_THREADING_LAYER="workqueue") as running:
        yield running


@pytest.fixture
def open_tab(browser, server):
    tabs = []

    def open_tab(url=server.url, **options):
        tabs.append(driver.Tab(browser, url, **options))
        tabs[-1].wait_for_engine()
        return tabs[-1]

    yield open_tab
    for tab in tabs:
        tab.close()


@pytest.fixture
def tab(open_tab):
    return open_tab()
