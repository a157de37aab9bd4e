"""The chart of where a fleet's saving comes from."""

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
    bars = {
        "type": "bar",
        "orientation": "h",
        "y": [f"{labels[cause]}  " for cause in causes],
        "x": shares,
        "marker": {"color": colours},
        "text": [_saving_text(plans, saved, share) for saved, share in zip(savings, shares, strict=True)],
        "textposition": "outside",
        "textfont": {"color": palette().ink},
        "hoverinfo": "skip",
    }
    room_for_text = 0.3 * max(*map(abs, shares), 0.001)
    left = min(shares) - room_for_text if min(shares) < 0 else 0.0
    right = max(*shares, 0) + room_for_text
    x = {"visible": False, "range": [left, right]}
    y = {"autorange": "reversed", "showgrid": False}
    return styled([bars], x, y, height=20 + 40 * len(causes))


def _saving_text(plans: PlanComparison, saved: float, share: float) -> str:
    size = f"{fleet_wording.amount(plans, abs(saved))} ({wording.percent(abs(share))})"
    return f"{size} more" if saved < 0 else size
