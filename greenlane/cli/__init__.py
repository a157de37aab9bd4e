"""The `greenlane` command."""

import argparse
import io
import os
import sys
from collections.abc import Sequence

from engine.errors import InputError
from engine.formats import exports
from greenlane.cli import results, studies


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    if not words or (words[0].startswith("--") and words[0] != "--help"):
        words.insert(0, "serve")
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A stop's name may hold letters that the terminal cannot show.
        sys.stdout.reconfigure(errors="backslashreplace")
    arguments = _parser().parse_args(words)
    try:
        if getattr(arguments, "out", None):
            exports.check_format(arguments.out, arguments.formats)
        arguments.run(arguments)
    except InputError as error:
        print(f"greenlane: {error}", file=sys.stderr)
        return 2
    except MemoryError:
        print(
            "greenlane: this needs more memory than there is. Use a smaller network, or fewer stops.", file=sys.stderr
        )
        return 2
    except BrokenPipeError:
        # The reader, such as `head`, has all it wants. Python would otherwise complain again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        return 130
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="greenlane", description="Congestion and routing what-ifs.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    results.add_commands(commands)
    studies.add_commands(commands)
    return parser
