"""If a new version of numba or Plotly changes the private interface that is leant on, a test here says so."""

import numba
import numpy as np
import plotly.graph_objects as go
import pytest

from engine import compiled


@pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")
def test_numba_still_lets_a_kernel_take_all_integers_as_one_type():
    @numba.njit
    def doubled(number):
        return 2 * number

    compiled._widen_integers(doubled)

    @numba.njit
    def caller(small):
        return doubled(small[0]) + doubled(3) + doubled(len(small))

    assert caller(np.array([5], np.int32)) == 10 + 6 + 2
    assert doubled.signatures == [(numba.int64,)]


def test_plotly_still_lets_a_figure_skip_its_check():
    trace = {"type": "scatter", "mode": "no such mode"}
    assert go.Figure([trace], _validate=False).to_plotly_json()["data"] == [trace]
    with pytest.raises(ValueError, match="no such mode"):
        go.Figure([trace])


def test_a_kernels_cache_depends_on_what_it_imports_and_on_nothing_else():
    reached = {file.stem for file in compiled._reached_from(compiled._ENGINE / "paths" / "dijkstra.py")}
    assert {"dijkstra", "driving", "field", "heap"} <= reached
    assert "annealing" not in reached
