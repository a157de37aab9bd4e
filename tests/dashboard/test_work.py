import pytest

from dashboard.session import work


class Counting(work.Work):
    def __init__(self, turns, name):
        self.turns, self.name = turns, name
        super().__init__()

    def run(self):
        while not self.should_stop():
            self.turns.append(self.name)
            self.finished.wait(0.001)


@pytest.fixture(autouse=True)
def one_place(monkeypatch):
    monkeypatch.setattr(work, "_PLACES", 1)
    monkeypatch.setattr(work, "_TURN_S", 0.0)


def test_long_work_takes_turns_in_order():
    turns = []
    pieces = [Counting(turns, name) for name in "abc"]
    while turns.count("c") < 6:
        pieces[0].finished.wait(0.01)
    joined = turns.index("c")
    for piece in pieces:
        piece.stop()
    assert all(piece.finished.wait(30) for piece in pieces)
    assert all(set(turns[at : at + 3]) == set("abc") for at in range(joined, joined + 9))


def test_work_that_no_tab_asks_after_ends_and_frees_its_place():
    abandoned, wanted = Counting([], "a"), Counting([], "b")
    abandoned.wanted_at -= 3600
    assert abandoned.finished.wait(30)
    assert (abandoned.cancelled, wanted.finished.is_set(), work.cores_free() >= 1) == (True, False, True)
    wanted.cancel()
    assert wanted.finished.wait(30)
