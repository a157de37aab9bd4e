"""The choice of a column for each role of an uploaded table. It stays folded unless the table was refused."""

from collections.abc import Mapping

import streamlit as st

from dashboard.session.edits import uploads
from dashboard.session.session import Session
from dashboard.session.uploads import TableFile, TableKind
from dashboard.views import blocks
from dashboard.views import controls as ui
from engine.tables import Role

_LISTS_PX = 265


def chooser(session: Session, kind: TableKind, roles: Mapping[str, Role]) -> None:
    """Draw the choices for the table of this kind that was last uploaded to the scenario, if there is one."""
    file = session.uploads.tables.get(kind)
    # The container is always there, so that what follows keeps its place.
    with st.container():
        if file is None or file.opened != session.history.opened:
            return
        if file.layers:
            binding = ui.bound("stop_layer", file.layer, lambda layer: uploads.choose_layer(session, layer))
            st.selectbox("Layer of the stops", file.layers, index=None, **binding)
        if file.headers:
            with st.expander("Assign columns", expanded=kind in session.messages.errors):
                _form(session, kind, roles, file)


def _form(session: Session, kind: TableKind, roles: Mapping[str, Role], file: TableFile) -> None:
    """Draw a list of the headers for each role. Nothing is read until the button is pressed."""
    # Only a new key makes a list show another choice.
    keys = {
        role: f"column:{kind}:{session.uploads.taken}:{file.layer}:{role}:{file.by_role.get(role)}" for role in roles
    }

    def read_again() -> None:
        uploads.assign_columns(session, kind, {role: st.session_state[key] or "" for role, key in keys.items()})

    with st.form(f"columns:{kind}", border=False):
        blocks.note(f"Choose what the columns of {file.name} hold.")
        # The lists scroll by themselves, so that the button stays in sight.
        lists = st.container(height=_LISTS_PX, border=False)
        for role, key in keys.items():
            header = file.by_role.get(role)
            options = ["", *file.headers]
            lists.selectbox(
                roles[role].label, options, options.index(header or ""), lambda header: header or "—", key=key
            )
        st.form_submit_button("Read again", on_click=read_again, type="primary", width="stretch")
