"""The `greenlane` command.

Only the parser is imported to begin with, so that `--help` and `--version` answer at once. A command's own module,
and with it the engine, is imported when that command runs.
"""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from greenlane.cli.parser import build_parser

_BAD_INPUT = 2
_INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, by default the one on the command line, and return its exit code."""
    words = list(sys.argv[1:] if argv is None else argv)
    if not words or (words[0].startswith("--") and words[0] not in ("--help", "--version")):
        words.insert(0, "serve")
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A stop's name may hold letters that the terminal cannot show.
        sys.stdout.reconfigure(errors="backslashreplace")
    arguments = build_parser().parse_args(words)
    try:
        return _run(arguments)
    except BrokenPipeError:
        # The reader, such as `head`, has all it wants. Python would otherwise complain again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        return _INTERRUPTED


def _run(arguments: argparse.Namespace) -> int:
    from engine.errors import InputError
    from engine.formats.exports import check_format

    module, function = arguments.run
    try:
        if getattr(arguments, "out", None):
            check_format(arguments.out, arguments.formats)
        getattr(import_module(f"greenlane.cli.{module}"), function)(arguments)
    except InputError as error:
        problem = str(error)
    except MemoryError:
        problem = "this needs more memory than there is. Use a smaller network, or fewer stops."
    else:
        return 0
    print(f"greenlane: {problem}", file=sys.stderr)
    return _BAD_INPUT
