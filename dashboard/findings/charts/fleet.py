"""The chart of where a fleet's saving comes from."""

from html import escape

import plotly.graph_objects as go

from dashboard import wording
from dashboard.display import palette
from dashboard.findings import fleet_wording
from dashboard.findings.charts.style import styled
from engine.analysis.fleet import PlanComparison


def saving_sources(plans: PlanComparison) -> go.Figure:
    """Draw a bar for each cause of the saving on the fixed plan. It runs left of zero where it costs more."""
    causes = fleet_wording.causes(plans)
    labels = fleet_wording.cause_labels(plans)
    savings = list(causes.values())
    shares = [saved / (plans.fixed.cost(plans.deliveries.objective) or 1) for saved in savings]
    colours = [palette().accent if saved > 0 else palette().alert for saved in savings]
    # The figures stand with the names, since beside the bars a phone would cut them off.
    names = [
        f"{labels[cause]}  <br><b>{_saving_text(plans, saved, share)}</b>  "
        for cause, saved, share in zip(causes, savings, shares, strict=True)
    ]
    bars = {
        "type": "bar",
        "orientation": "h",
        "y": names,
        "x": shares,
        "marker": {"color": colours},
        "hoverinfo": "skip",
    }
    x = {"visible": False}
    y = {"autorange": "reversed", "showgrid": False}
    return styled([bars], x, y, height=20 + 48 * len(causes), bargap=0.45)


def _saving_text(plans: PlanComparison, saved: float, share: float) -> str:
    size = f"{escape(fleet_wording.amount(plans, abs(saved)))} ({wording.percent(abs(share))})"
    return f"{size} more" if saved < 0 else f"{size} less"
