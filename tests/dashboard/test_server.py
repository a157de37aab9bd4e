"""The server as a program: it opens the browser, refuses a stranger's preview, and ends in order."""

import os
import signal
import socket
import subprocess
import sys
import urllib.error
import urllib.request

import pytest

# Stands in for a browser, and prints the address that it is given.
BROWSER = f"{sys.executable} -c \"import sys; print('opened', sys.argv[1], flush=True)\" %s"


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="it has no signals to send")
def test_the_server_opens_its_page_and_ends_quietly_on_ctrl_c():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    address = f"http://127.0.0.1:{port}/lane"
    words = [sys.executable, "-m", "greenlane", "serve", "--host=127.0.0.1", f"--port={port}", "--base-path=lane"]
    environment = os.environ | {"BROWSER": BROWSER, "STREAMLIT_SERVER_HEADLESS": "false"}
    with subprocess.Popen(
        words, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as server:
        try:
            assert next(line for line in server.stdout if line.startswith("opened")).split() == ["opened", address]
            direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            with pytest.raises(urllib.error.HTTPError) as refusal:
                direct.open(f"{address}/preview?key=rings")
            assert b"Reload the page" in refusal.value.read()
        finally:
            server.send_signal(signal.SIGINT)
        assert "Traceback" not in server.stdout.read()
    assert server.returncode == 0
