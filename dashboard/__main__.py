"""`python -m dashboard` runs the installed `greenlane` command, for scripts that start it this way."""

import sys
from importlib.metadata import entry_points

[command] = entry_points(group="console_scripts", name="greenlane")
sys.exit(command.load()())
