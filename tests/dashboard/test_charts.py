import json

import plotly.graph_objects as go

import engine
from dashboard.findings import traffic


def content(figure):
    document = json.loads(figure.to_json())
    return document["data"], document["layout"] | {"template": None}


def test_the_figures_that_skip_plotlys_check_would_pass_it_unchanged():
    unchecked = [chart.figure for chart in traffic.finding(engine.load_scenario("grid")).exhibits()]
    assert len(unchecked) == 2
    assert [content(go.Figure(figure.to_dict())) for figure in unchecked] == list(map(content, unchecked))
