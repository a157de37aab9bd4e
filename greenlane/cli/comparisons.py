"""The commands that can set one scenario against another: the verdict, and the report."""

import argparse
import json

from dashboard.findings.comparison import figures
from engine.analysis import comparison
from engine.analysis.fleet import PlanComparison
from engine.scenario.scenario import Scenario
from greenlane import pages
from greenlane.cli import options
from greenlane.comparing import Comparison, sides


def compare(arguments: argparse.Namespace) -> None:
    """Print the verdict on each subject, and the figures behind it."""
    before = options.load(arguments.before)
    after = options.load(arguments.after)

    def plan(scenario: Scenario) -> PlanComparison:
        return options.plan(scenario, arguments.before if scenario is before else arguments.after, arguments)

    old, new = sides(before, after, plan)
    verdicts = Comparison(old, new)
    if arguments.json:
        print(json.dumps(verdicts.to_dict()))
        return
    table = figures(comparison.Comparison([old, new]), old).set_index("Figure").rename_axis(None)
    print(f"{verdicts}\n\n{table.to_string()}")


def report(arguments: argparse.Namespace) -> None:
    """Write a scenario's report."""
    own = options.load(arguments.scenario)
    against = options.load(arguments.against) if arguments.against else None

    def plan(scenario: Scenario) -> PlanComparison:
        return options.plan(scenario, arguments.scenario if scenario is own else arguments.against, arguments)

    pages.write(own, against, arguments.out, plan, miles=arguments.miles)
