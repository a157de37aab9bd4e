"""Choosing or drawing the emission curve, for the Trip and Fleet views."""

from functools import partial

import pandas as pd
import streamlit as st

from dashboard.session.edits.trip import choose_emission_model
from dashboard.session.session import Session
from dashboard.views import controls as ui
from dashboard.wording import EMISSION_MODELS


def controls(session: Session) -> None:
    """Draw the list of emission models and, for a curve of the user's own, the table of its points."""
    model = session.settings.emission_model
    help = "Turns speed into CO₂. All use average speeds: they know nothing of hills or acceleration."
    binding = ui.bound("model", model, partial(choose_emission_model, session))
    ui.select("Emission model", EMISSION_MODELS, help=help, **binding)
    if model == "custom":
        _curve_table(session)


def _curve_table(session: Session) -> None:
    table = pd.DataFrame(session.settings.emission_curve, columns=["km/h", "g CO₂/km"])
    edited = st.data_editor(table, num_rows="dynamic", key=ui.table_key(session, "curve"), hide_index=True)
    # A new row is taken only once both of its cells are filled.
    if not edited.equals(table) and edited.notna().all(axis=None):
        session.history.reset_tables()
        session.change({"emission_curve": sorted(edited.to_numpy().tolist())})
        st.rerun()
