"""The command that assigns a TNTP network's trips to its links."""

import argparse
import json

from engine.analysis import assignment
from engine.tables import write_table
from engine.wording import counted


def assign(arguments: argparse.Namespace) -> None:
    """Find the user equilibrium, and print its figures."""
    result = assignment.assign(
        arguments.net,
        arguments.trips,
        gap=arguments.gap,
        distance_weight=arguments.distance_weight,
        toll_weight=arguments.toll_weight,
        workers=arguments.workers,
    )
    if arguments.out:
        write_table(result.to_frame(), arguments.out)
    if arguments.json:
        print(json.dumps(result.to_dict()))
        return
    effort = f"{counted(result.iterations, 'iteration')} and {result.seconds:.2f} s"
    print(f"Assigned {result.trips:,.10g} trips in {effort}, to a relative gap of {result.relative_gap:.1e}.")
    print(f"Beckmann's objective is {result.objective:,.3f}.")
    for note in result.notes:
        print(note)
