"""The dialog that an uploaded table opens: its first rows, the role of each column, and for stops the depot."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import cast

import streamlit as st

from dashboard.findings import markup
from dashboard.findings.finding import Table
from dashboard.session.edits import table_uploads
from dashboard.session.edits.fleet import NEW_VEHICLES
from dashboard.session.edits.table_uploads import Depot
from dashboard.session.session import Session
from dashboard.session.uploads import Preview
from dashboard.views import blocks
from dashboard.views import controls as ui
from engine.formats.rounds import quantity, street_at
from engine.scenario.fleet_settings import StopSettings
from engine.wording import counted

_STYLES = Path(__file__).with_suffix(".css").read_text("utf-8")
_TITLES = {"stops": "Check your stops", "observed": "Check your speeds"}
_NO_ROLE = {"stops": "Other (kept)", "observed": "Not used"}
_COLUMN_PIXELS = 136
_HOURS_SHOWN = 2
_USUAL_SERVICE_MINUTES = 5.0
# Loads never fill vehicles exactly, so a fleet is too small once the demand is over this share of its room.
_FULLEST = 0.9


def show(session: Session) -> bool:
    """Open the dialog if a table is waiting, and return whether one is."""
    preview = table_uploads.waiting(session)
    if preview:
        dialog = st.dialog(_TITLES[preview.kind], width="large", on_dismiss=partial(table_uploads.cancel, session))
        dialog(_contents)(session)
    return preview is not None


def _contents(session: Session) -> None:
    preview = table_uploads.waiting(session)
    if preview is None:
        st.rerun()
    st.html(f"<style>{_STYLES}</style>")
    file = preview.file
    if file.layers:
        binding = ui.bound("stop_layer", file.layer, partial(table_uploads.choose_layer, session))
        st.selectbox("Which layer holds the stops?", file.layers, index=None, **binding)
    with st.container(gap="xsmall"):
        if len(preview.first_rows.columns):
            blocks.note(f"These are the first rows of {file.name}. Change any column that has the wrong role.")
            _columns(session, preview)
    with st.container(gap="xsmall"):
        if preview.error:
            blocks.note(f"{file.name}: {preview.error}", "error")
        elif preview.notes:
            blocks.note(" ".join(preview.notes))
    if preview.kind == "stops":
        _ask_about_stops(session, preview)
    else:
        count = counted(len(preview.observed.arcs), "value") if preview.observed else "these speeds"
        use = partial(table_uploads.use_observed, session)
        _buttons(session, f"Use {count}", use if preview.observed else None)


def _columns(session: Session, preview: Preview) -> None:
    """Draw each column's first cells under a list of the roles. A wide table's hours are shown only in part."""
    roles = table_uploads.ROLES[preview.kind]
    names = {"": _NO_ROLE[preview.kind]} | {name: role.label for name, role in roles.items()}
    role_of = {header: role for role, header in preview.by_role.items()}
    hidden = preview.hours[_HOURS_SHOWN:]
    with st.container(horizontal=True, gap="xsmall", key="preview_columns"):
        for place, (header, cells) in enumerate(preview.first_rows.drop(columns=list(hidden)).items()):
            role = role_of.get(header, "")
            is_hour = header in preview.hours
            with st.container(width=_COLUMN_PIXELS, gap=None, key=f"{'used' if role or is_hour else 'other'}_{place}"):
                binding = ui.bound(f"role:{place}", role, partial(table_uploads.assign, session, header))
                own_names = names | {"": "By the hour"} if is_hour else names
                ui.select(f"Role of {_plain(header)}", own_names, label_visibility="collapsed", **binding)
                st.html(markup.table(Table("", cells.to_frame())))
    if hidden:
        blocks.note(f"The table has {counted(len(hidden), 'more column')} by the hour, up to “{hidden[-1]}”.")


def _ask_about_stops(session: Session, preview: Preview) -> None:
    depot = None
    more_vehicles = False
    service_minutes = 0.0
    stops: Sequence[StopSettings] = ()
    with st.container(gap="xsmall"):
        if preview.stops:
            depot = _ask_for_depot(session, preview)
            stops = table_uploads.without_depot(preview.stops, depot)
            service_minutes = _ask_for_service_time(stops)
            more_vehicles = _ask_for_vehicles(session, stops)
    label = f"Use {counted(len(stops), 'stop')}" if stops else "Use these stops"
    if depot is None:
        _buttons(session, label, None)
    else:
        use = partial(table_uploads.use_stops, more_vehicles=more_vehicles, service_minutes=service_minutes)
        _buttons(session, label, partial(use, session, depot))


def _ask_for_depot(session: Session, preview: Preview) -> Depot | None:
    """Draw the question of where the vehicles start, and return the answer, or None while there is none."""
    answers = {}
    fleet = session.settings.fleet
    if fleet:
        spot, _ = session.scenario.locate(fleet.depots[0])
        street = street_at(session.network, spot) if len(fleet.depots) == 1 else ""
        present = "At the present depot" if len(fleet.depots) == 1 else "At the present depots"
        answers["present"] = f"{present} ({_plain(street)})" if street else present
    if len(preview.stops) > 1:
        answers["row"] = "At one of the rows"
    answers |= {"click": "Where I click the map next", "centre": "At the centre of the stops"}

    named_row = table_uploads.depot_row(preview.stops) if "row" in answers else None
    suggested = "row" if named_row is not None else "present"
    # Only a new key makes a widget show another suggestion.
    key = f"depot:{session.uploads.taken}:{named_row}"
    index = list(answers).index(suggested) if suggested in answers else None
    question = "**Where do the vehicles start?**"
    answer = st.radio(question, answers, index=index, format_func=answers.__getitem__, key=key, horizontal=True)
    if fleet and len(fleet.depots) > 1 and answer != "present":
        blocks.note(f"This moves “{fleet.depots[0].name}”. The other depots stay.")
    if answer != "row":
        return cast(Depot | None, answer)
    rows = [f"{number}: {stop.name or 'no name'}" for number, stop in enumerate(preview.stops, start=1)]
    label = "The depot’s row (it will not be a stop)"
    return st.selectbox(label, range(len(rows)), named_row, rows.__getitem__, key=f"{key}:row", width=400)


def _ask_for_service_time(stops: Sequence[StopSettings]) -> float:
    """If the table gives no stop any time, ask how long a delivery takes. Otherwise return 0."""
    if any(stop.service_minutes for stop in stops):
        return 0.0
    question = "**How many minutes does a delivery take?** The file does not say."
    return st.number_input(question, 0.0, 600.0, _USUAL_SERVICE_MINUTES, step=1.0, format="%g", width=440)


def _ask_for_vehicles(session: Session, stops: Sequence[StopSettings]) -> bool:
    """Say what becomes of the fleet. If it is too small for the stops, return whether to add vehicles."""
    fleet = session.settings.fleet
    if fleet is None:
        capacity = quantity(max(NEW_VEHICLES["capacity"], *(stop.demand for stop in stops)))
        blocks.note(f"You get enough vans for these stops, each with a capacity of {capacity}. You can change them.")
        return False
    if fleet.stops:
        blocks.note(f"The new stops replace the {counted(len(fleet.stops), 'stop')} there now. Undo brings those back.")
    largest = max(kind.capacity for kind in fleet.vehicles)
    if too_large := sum(stop.demand > largest for stop in stops):
        blocks.note(
            f"No vehicle carries more than {quantity(largest)}, which is too little for {counted(too_large, 'stop')}. "
            "Raise the capacity afterwards.",
            "warning",
        )
    demand = sum(stop.demand for stop in stops)
    # A kind of vehicle with no depot of its own stands at each.
    room = sum(kind.count * kind.capacity * (1 if kind.depot else len(fleet.depots)) for kind in fleet.vehicles)
    if demand <= _FULLEST * room:
        return False
    label = f"Add vehicles: the stops need {quantity(demand)} in all, and the fleet carries {quantity(room)}"
    return st.checkbox(label, value=True)


def _plain(text: str) -> str:
    """A user's text without the characters that a widget's label would take for Markdown."""
    return re.sub(r"[\[\]*`~$:<>\\]", " ", text)


def _buttons(session: Session, label: str, use: Callable[[], None] | None) -> None:
    """Draw the two ways out. Without `use`, the table cannot be used yet."""
    with st.container(horizontal=True, horizontal_alignment="right", gap="xsmall", key="preview_buttons"):
        st.button("Cancel", on_click=table_uploads.cancel, args=(session,))
        st.button(label, type="primary", on_click=use, disabled=use is None)
