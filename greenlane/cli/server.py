"""Starting Streamlit on the dashboard."""

import argparse
import ctypes
import platform
import signal
import socket
import sys
from pathlib import Path

import pyarrow as pa
from streamlit.web import cli

import dashboard
from dashboard.warmup import WARMUP
from engine.errors import InputError
from greenlane.cli import options

# The number by which glibc's mallopt knows its limit on memory pools.
_M_ARENA_MAX = -8


def serve(arguments: argparse.Namespace) -> None:
    """Open the dashboard, and serve it until the user ends that."""
    if arguments.scenario:
        # A scenario that cannot be read is refused here, and not in the browser.
        options.load(arguments.scenario)
    _check_address(arguments.host, arguments.port)

    flags = [f"--server.address={arguments.host}"]
    if arguments.port:
        flags.append(f"--server.port={arguments.port}")
    if base_path := arguments.base_path.strip("/"):
        flags.append(f"--server.baseUrlPath={base_path}")
    if arguments.no_browser:
        flags.append("--server.headless=true")
    app = Path(dashboard.__file__).with_name("server.py")
    app_arguments = [arguments.scenario] if arguments.scenario else []

    _tune_for_many_threads()
    _end_in_order_on_signals()
    WARMUP.start()
    cli.main(["run", str(app), *flags, "--", *app_arguments], standalone_mode=False)


def _end_in_order_on_signals() -> None:
    """The web server passes a signal on once it has shut down. To die of that would leave the compiler running."""
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: sys.exit(0))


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
