"""The stages of a first start. Nothing is compiled: stand-ins take the place of the kernels and of the process."""

import subprocess
import time

import pytest

from dashboard import warmup
from dashboard.session.selection import VIEWS
from dashboard.views import first_start
from dashboard.warmup import Stage, Warmup


class Compiler:
    """A compiling process that leaves marks, and ends, when a test says so."""

    def __init__(self):
        self.starts = 0
        self.exit_code = None

    def start(self, _command):
        self.starts += 1
        return self

    def finish(self, stage):
        warmup._leave_mark(stage)

    def poll(self):
        return self.exit_code

    def wait(self):
        return self.exit_code

    def terminate(self):
        self.exit_code = -15


@pytest.fixture(autouse=True)
def exercised(monkeypatch, tmp_path):
    """Starts with an empty cache, and lists the stages whose kernels this process has called."""
    stages = []
    monkeypatch.setattr(warmup, "CACHE_FOLDER", tmp_path / "cache")
    monkeypatch.setattr(warmup, "exercise", stages.append)
    monkeypatch.setattr(warmup, "_POLL_S", 0.001)
    return stages


@pytest.fixture
def compiler(monkeypatch):
    compiler = Compiler()
    monkeypatch.setattr(subprocess, "Popen", compiler.start)
    return compiler


@pytest.fixture
def start_server(monkeypatch, compiler):
    """Starts a server's warm-up, which the views then go by. Its thread ends with the test."""
    servers = []

    def start_server():
        server = Warmup()
        servers.append(server)
        monkeypatch.setattr(first_start, "WARMUP", server)
        server.start()
        return server

    yield start_server
    compiler.terminate()
    for server in servers:
        server._thread.join(30)


def wait_until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.001)


def working_views():
    return [view for view in VIEWS if not first_start.must_wait(view)]


def test_each_view_works_as_soon_as_its_own_stage_is_done(start_server, compiler, exercised):
    server = start_server()
    assert server.compiling is Stage.TRAFFIC
    assert working_views() == ["Traffic", "Network"]

    compiler.finish(Stage.TRAFFIC)
    wait_until(lambda: server.compiling is Stage.TRIP)
    assert working_views() == ["Traffic", "Network"]

    compiler.finish(Stage.TRIP)
    wait_until(lambda: server.compiling is Stage.FLEET)
    assert working_views() == ["Traffic", "Trip", "Network"]
    # The server has loaded what is marked, and has not begun to compile the rest itself.
    assert exercised == [Stage.TRAFFIC, Stage.TRIP]

    compiler.finish(Stage.FLEET)
    wait_until(lambda: server.compiling is None)
    assert working_views() == list(VIEWS)


def test_the_process_marks_each_stage_before_it_begins_the_next(monkeypatch):
    ready_before = {}

    def exercise(stage):
        ready_before[stage] = [other for other in Stage if Warmup().is_ready(other)]

    monkeypatch.setattr(warmup, "exercise", exercise)
    warmup.exercise_engine()
    assert ready_before == {Stage.TRAFFIC: [], Stage.TRIP: [Stage.TRAFFIC], Stage.FLEET: [Stage.TRAFFIC, Stage.TRIP]}
    assert Warmup().compiling is None


def test_a_later_start_waits_for_nothing_and_starts_no_process(start_server, compiler, exercised):
    for stage in Stage:
        compiler.finish(stage)
    server = start_server()
    assert server.compiling is None
    wait_until(lambda: exercised == list(Stage))
    assert compiler.starts == 0


def test_an_interrupted_first_start_goes_on_from_its_last_mark(start_server, compiler):
    compiler.finish(Stage.TRAFFIC)
    compiler.finish(Stage.TRIP)
    assert start_server().compiling is Stage.FLEET
    assert "Trip" in working_views()


def test_if_the_process_fails_the_server_compiles_the_rest_itself(start_server, compiler, exercised):
    server = start_server()
    compiler.finish(Stage.TRAFFIC)
    compiler.exit_code = 1
    wait_until(lambda: server.compiling is None)
    assert exercised == list(Stage)
    assert Warmup().compiling is None


def test_if_no_process_can_be_started_the_server_compiles_everything_itself(start_server, exercised, monkeypatch):
    def refuse(_command):
        raise OSError("out of memory")

    monkeypatch.setattr(subprocess, "Popen", refuse)
    server = start_server()
    wait_until(lambda: server.compiling is None)
    assert exercised == list(Stage)


def test_everything_ends_up_working_if_no_mark_can_be_written(start_server, compiler, exercised):
    # A file in the folder's place stops even root from writing there.
    warmup.CACHE_FOLDER.touch()
    warmup.exercise_engine()
    assert exercised == list(Stage)

    server = start_server()
    assert server.compiling is Stage.TRAFFIC
    compiler.exit_code = 0
    wait_until(lambda: server.compiling is None)


def test_no_view_waits_for_ever_if_a_stage_fails_in_the_server_too(compiler, monkeypatch):
    def fail(_stage):
        raise RuntimeError("a kernel did not compile")

    monkeypatch.setattr(warmup, "exercise", fail)
    compiler.exit_code = 1
    server = Warmup()
    with pytest.raises(RuntimeError):
        server._run()
    assert server.compiling is None


@pytest.mark.parametrize("stage", Stage)
def test_every_notice_starts_with_the_words_that_the_browser_tests_wait_on(stage):
    assert first_start.NOTICES[stage].startswith("First start")
