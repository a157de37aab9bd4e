"""Some figures skip Plotly's slow check of their settings, so it is made here."""

import json

import plotly.graph_objects as go

import engine
from dashboard.findings import traffic


def content(figure):
    """A figure's traces and layout, without the template that Plotly adds when it checks one."""
    document = json.loads(figure.to_json())
    return document["data"], document["layout"] | {"template": None}


def test_the_figures_that_skip_plotlys_check_would_pass_it_unchanged():
    charts = traffic.finding(engine.load_scenario("grid")).exhibits()

    # The speed in each ring, and the road congested through the day.
    assert len(charts) == 2
    for chart in charts:
        checked = go.Figure(chart.figure.to_dict())
        assert content(checked) == content(chart.figure)
