import pytest

from dashboard.session import work


@pytest.fixture(autouse=True)
def patience(monkeypatch):
    """No page keeps the work wanted here, and a first run has to compile."""
    monkeypatch.setattr(work, "_ABANDONED_S", 600)
