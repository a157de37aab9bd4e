"""The scenario as it would be without its closures, which is what their cost is measured against."""

from dashboard.session.pins import Pin
from dashboard.session.planning import FleetPlanning
from engine.scenario.editing import with_changes
from engine.scenario.scenario import Scenario


def reopened(scenario: Scenario, planning: FleetPlanning, earlier: Pin | None) -> Pin:
    """A scenario without its closures. That is `earlier` if only they have changed since, so its results are kept.

    Plans that were made before the first closure are taken over from the scenario's own `planning`.
    """
    opened = scenario.with_settings(with_changes(scenario.settings, {"traffic.closures": None}))
    if earlier and earlier.scenario.fingerprint == opened.fingerprint:
        return earlier
    return Pin("the open roads", opened, FleetPlanning(planning.done if planning.is_current(opened) else None))
