"""The queue of background work, with room for one piece to run and turns of a single step."""

import time

import pytest

from dashboard import display
from dashboard.palette import LIGHT
from dashboard.session import work


class Counting(work.Work):
    """Adds its name to a shared list at each step, until it is stopped."""

    def __init__(self, turns, name):
        self.turns = turns
        self.name = name
        super().__init__()

    def run(self):
        while not self.should_stop():
            self.turns.append(self.name)
            time.sleep(0.001)


@pytest.fixture(autouse=True)
def one_at_a_time(monkeypatch):
    monkeypatch.setattr(work, "_MOST_RUNNING", 1)
    monkeypatch.setattr(work, "_FIRST_TURN_S", 0.0)
    monkeypatch.setattr(work, "_TURN_S", 0.0)


def test_long_work_takes_turns_in_order():
    turns = []
    pieces = [Counting(turns, name) for name in "abc"]
    while turns.count("c") < 6:
        time.sleep(0.01)
    for piece in pieces:
        piece.stop()
    assert all(piece.finished.wait(30) for piece in pieces)
    # Once the last piece has joined, any three turns in a row go to three different pieces.
    joined = turns.index("c")
    assert all(set(turns[at : at + 3]) == set("abc") for at in range(joined, joined + 9))


def test_work_that_no_tab_asks_after_ends_and_frees_its_place():
    abandoned = Counting([], "a")
    wanted = Counting([], "b")
    abandoned.wanted_at -= 3600
    assert abandoned.finished.wait(30)
    assert abandoned.cancelled
    assert wanted.unfinished
    assert work.cores_free() >= 1
    wanted.cancel()
    assert wanted.finished.wait(30)


def test_a_call_takes_its_turn_and_keeps_the_callers_units():
    turns = []
    busy = Counting(turns, "a")

    def while_the_other_waits():
        before = len(turns)
        time.sleep(0.02)
        return len(turns) - before, display.units().speed

    with display.showing(LIGHT, miles=True):
        assert work.in_turn(while_the_other_waits) == (0, "mph")
    busy.cancel()
    assert busy.finished.wait(30)


def test_a_call_raises_in_its_caller():
    with pytest.raises(ZeroDivisionError):
        work.in_turn(lambda: 1 / 0)
