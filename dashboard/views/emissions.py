"""Choosing or drawing the emission curve, for the Trip and Fleet views."""

import pandas as pd
import streamlit as st

from dashboard.session.edits import scenario as edits
from dashboard.session.session import Session
from dashboard.views import controls as ui
from dashboard.wording import EMISSION_MODELS


def controls(session: Session) -> None:
    help = "Turns speed into CO₂. All use average speeds: they know nothing of hills or acceleration."
    binding = ui.bound(
        "model", session.settings.emission_model, lambda model: edits.choose_emission_model(session, model)
    )
    st.selectbox("Emission model", EMISSION_MODELS, format_func=EMISSION_MODELS.__getitem__, help=help, **binding)
    if session.settings.emission_model != "custom":
        return
    table = pd.DataFrame(session.settings.emission_curve, columns=["km/h", "g CO₂/km"])
    edited = st.data_editor(table, num_rows="dynamic", key=f"curve:{session.revision}", hide_index=True)
    if not edited.equals(table) and edited.notna().all(axis=None):
        session.revision += 1
        session.change({"emission_curve": sorted(edited.to_numpy().tolist())})
        st.rerun()
