"""Starting Streamlit on the dashboard."""

import ctypes
import platform
import socket
import sys
from pathlib import Path

import pyarrow as pa

import dashboard
from engine.errors import InputError

_M_ARENA_MAX = -8


def serve(scenario: str | None, host: str, port: int | None, base_path: str, *, open_browser: bool) -> None:
    _check_address(host, port)

    from streamlit.web import cli

    from dashboard.warmup import WARMUP

    options = [f"--server.address={host}", *([f"--server.port={port}"] if port else [])]
    if base_path.strip("/"):
        options.append(f"--server.baseUrlPath={base_path.strip('/')}")
    if not open_browser:
        options.append("--server.headless=true")
    app = Path(dashboard.__file__).with_name("app.py")
    _tune_for_many_threads()
    WARMUP.start()
    cli.main(["run", str(app), *options, "--", *([scenario] if scenario else [])], standalone_mode=False)


def _tune_for_many_threads() -> None:
    """Each rerun of each tab has a thread of its own."""
    # A search needs the GIL for a moment between its kernels, and would wait 5 ms for each busy page.
    sys.setswitchinterval(0.001)
    # Allocators that keep freed memory for each thread would let a class swell the server.
    pa.set_memory_pool(pa.system_memory_pool())
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)


def _check_address(host: str, port: int | None) -> None:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        socket.create_server((host, port or 0), family=family).close()
    except (OSError, OverflowError) as error:
        raise InputError(
            f"cannot listen on {host}:{port or 8501} ({error}). Choose another --port or --host."
        ) from error
