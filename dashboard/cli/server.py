"""Starting Streamlit on the dashboard."""

import socket
import sys
from pathlib import Path

from engine.errors import InputError


def serve(scenario: str | None, host: str, port: int | None, base_path: str, *, open_browser: bool) -> None:
    _check_address(host, port)

    from streamlit.web import cli

    from dashboard.warmup import WARMUP

    options = [f"--server.address={host}", *([f"--server.port={port}"] if port else [])]
    if base_path.strip("/"):
        options.append(f"--server.baseUrlPath={base_path.strip('/')}")
    if not open_browser:
        options.append("--server.headless=true")
    app = Path(__file__).parents[1] / "app.py"
    # A search needs the GIL for a moment between its kernels, and would wait 5 ms for each busy page.
    sys.setswitchinterval(0.001)
    WARMUP.start()
    cli.main(["run", str(app), *options, "--", *([scenario] if scenario else [])], standalone_mode=False)


def _check_address(host: str, port: int | None) -> None:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        socket.create_server((host, port or 0), family=family).close()
    except (OSError, OverflowError) as error:
        raise InputError(
            f"cannot listen on {host}:{port or 8501} ({error}). Choose another --port or --host."
        ) from error
