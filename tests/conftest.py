import json

import pytest
from hypothesis import settings

from engine.formats.scenario_files import write_bundle
from greenlane.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture
def write(tmp_path):
    """Write text, bytes or a JSON document to a temporary file, and return its path."""

    def write(name, content):
        text = content if isinstance(content, str | bytes) else json.dumps(content)
        (path := tmp_path / name).write_bytes(text.encode() if isinstance(text, str) else text)
        return path

    return write


@pytest.fixture
def greenlane(capsys):
    """Run the command line. Returns the exit code, standard output and standard error."""

    def run(*words):
        return main([str(word) for word in words]), *capsys.readouterr()

    return run


@pytest.fixture
def bundle(tmp_path):
    """Save a scenario with its network, so that the command line can open it. Returns the path."""

    def bundle(scenario):
        write_bundle(scenario, path := tmp_path / f"{scenario.fingerprint[:8]}.zip")
        return path

    return bundle
