"""What the page says and allows while the engine is still being compiled."""

import streamlit as st

from dashboard.views import blocks
from dashboard.warmup import WARMUP, Stage

# The headline of a view that has to wait.
COMPILING = "Compiling the engine, on this first start only. Results will appear here by themselves."
NOTICES = {
    Stage.TRAFFIC: "First start: compiling the traffic model in the background. You can edit the traffic already.",
    Stage.TRIP: "First start: compiling the path searches in the background. Traffic works already.",
    Stage.FLEET: "First start: compiling the fleet planner in the background. Traffic and Trip work already.",
}
# The other views do not wait. Every map needs the traffic's few kernels, so the first page compiles any it lacks.
_STAGE_NEEDED = {
    "Trip": Stage.TRIP,
    "Fleet": Stage.FLEET,
    "Compare": Stage.FLEET,
    "Studies": Stage.FLEET,
    "Lab": Stage.FLEET,
}


def must_wait(view: str) -> bool:
    """Whether a view's results need a stage of the engine that is not ready."""
    return view in _STAGE_NEEDED and not WARMUP.is_ready(_STAGE_NEEDED[view])


@st.fragment(run_every=1)
def notice(stage: Stage) -> None:
    """Say that a stage is being compiled, and draw the whole page again once it is done."""
    blocks.note(NOTICES[stage], "warning")
    if WARMUP.is_ready(stage):
        st.rerun()
