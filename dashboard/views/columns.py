"""The way back to an uploaded table, to give its columns other roles."""

import streamlit as st

from dashboard.session.edits import table_uploads
from dashboard.session.session import Session
from dashboard.session.uploads import TableKind


def chooser(session: Session, kind: TableKind) -> None:
    """Draw a button that previews the table of this kind again, if one was uploaded to the scenario."""
    file = session.uploads.tables.get(kind)
    # The container is always there, so that what follows keeps its place.
    with st.container():
        if file and file.opened == session.history.opened:
            st.button(
                "Change the columns",
                icon=":material/table_edit:",
                type="tertiary",
                on_click=table_uploads.try_out,
                args=(session, kind, file),
            )
