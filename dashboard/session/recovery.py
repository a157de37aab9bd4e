"""Rebuilding a tab's work once the server has forgotten it, as it does when it restarts.

The tab keeps the settings of its scenario, its pins and its nearest undo steps, but no uploaded file. A scenario that
needs one waits in `session.losses`, and returns as soon as the file does.

Nothing that the browser sends can name a file on the server: only uploads, and the files already in use, are read.
"""

from collections import deque
from collections.abc import Mapping, Sequence
from pathlib import PurePosixPath

from dashboard.session.edits import table_uploads
from dashboard.session.history import Snapshot
from dashboard.session.losses import Steps, Waiting
from dashboard.session.pins import Pin
from dashboard.session.session import Session
from engine.errors import InputError, located
from engine.files import plain_name
from engine.formats.observed_table import read_observed
from engine.formats.scenario_files import read_scenario, reader_options
from engine.network.loading import is_built_in, read_file, read_network
from engine.network.network import Network
from engine.scenario.editing import with_changes
from engine.scenario.scenario import Scenario
from engine.scenario.settings import Settings
from engine.wording import counted

# What a saved scenario calls the network and the observed speeds inside it.
IN_A_BUNDLE = ("network.parquet", "observed.parquet")
_NO_OBSERVED = {"traffic.observed": None, "traffic.observed_columns": None}


def scenarios_to_keep(session: Session) -> list[Waiting]:
    """What the tab is to keep: the user's scenario with its steps, the pins, and whatever is still waiting."""
    history = session.history
    own = session.lesson.own_scenario if session.lesson.position else session.scenario
    past = tuple(step.settings for step in history.past)
    future = tuple(step.settings for step in history.future)
    edited = Waiting(own.settings, steps=Steps(past, future, len(past) + len(future)))
    pins = [Waiting(pin.scenario.settings, pin.name) for pin in session.pins]
    return [edited, *pins, *session.losses.waiting]


def at_stake(session: Session) -> list[str]:
    """A sentence on each thing that only the server holds, for the day when it no longer does."""
    lab = session.background.lab
    remarks = list(session.losses.remarks)
    if question := session.uploads.question:
        remarks.append(f"“{question.file.name}” had not been read yet. Upload it again in the Network view.")
    if preview := table_uploads.waiting(session):
        view = "Fleet" if preview.kind == "stops" else "Traffic"
        remarks.append(f"“{preview.file.name}” had not been used yet. Upload it again in the {view} view.")
    if lab.uploaded:
        remarks.append(f"The benchmark file “{lab.uploaded.name}” is gone. Upload it again in the Lab.")
    if lab.work:
        remarks.append("The results of the race are gone. Race again in the Lab.")
    if session.background.studies.works:
        remarks.append("The results of the studies are gone. Run them again in the Studies view.")
    if session.lesson.position:
        remarks.append("The lesson has ended. Open it again under Lessons.")
    return list(dict.fromkeys(remarks))


def resume(session: Session, *, as_first_step: bool = False) -> None:
    """Bring back each waiting scenario that needs no other files than the current one has.

    Args:
        session: The tab's session.
        as_first_step: Whether the session is new, so that there is nothing to undo back to.
    """
    losses = session.losses
    if losses.waiting and losses.tried_at != session.history.revision:
        _bring_back(session, session.scenario, as_first_step=as_first_step)


def supply(session: Session, files: Mapping[str, bytes]) -> None:
    """Take the file that the first waiting scenario needs, with any that belong to it, given by name."""
    waiting = session.losses.waiting[0]
    with session.messages.reporting("page"):
        wanted = PurePosixPath(waiting.missing_file).name
        if wanted not in IN_A_BUNDLE and wanted not in map(plain_name, files):
            raise InputError(f"That is not “{wanted}”. If you have renamed the file, give it its old name back.")
        with located(", ".join(files)):
            known = _with_files(session, waiting, files)
        _bring_back(session, known)


def _with_files(session: Session, waiting: Waiting, files: Mapping[str, bytes]) -> Scenario:
    """A scenario that has the file which `waiting` lacks."""
    settings = waiting.settings
    path = session.uploads.store(files)
    if waiting.missing_file in IN_A_BUNDLE and path.name != waiting.missing_file:
        return read_scenario(path, _refuse_plain_settings)
    network = waiting.network
    if network is None:
        return Scenario(with_changes(settings, _NO_OBSERVED), read_file(path, reader_options(settings)))
    return Scenario(settings, network, read_observed(path, network, settings.traffic.observed_columns))


def _refuse_plain_settings(settings: Settings) -> Scenario:
    raise InputError("it has no network in it. Give the zip file or the report that you opened before.")


def _bring_back(session: Session, known: Scenario, *, as_first_step: bool = False) -> None:
    """Return to the session all that can be rebuilt with the files of `known`."""
    still_waiting = []
    for index, waiting in enumerate(session.losses.waiting):
        try:
            left = _try_one(session, waiting, known, as_first_step=as_first_step and index == 0)
        except InputError as error:
            session.messages.errors["page"] = f"“{waiting.pin or waiting.settings.name}” was not brought back: {error}"
            left = waiting
        if left:
            still_waiting.append(left)
    session.losses.waiting = tuple(still_waiting)
    session.losses.tried_at = session.history.revision


def _try_one(session: Session, waiting: Waiting, known: Scenario, *, as_first_step: bool) -> Waiting | None:
    """Bring back one scenario as far as possible. Return None if it is whole, and else how it now waits."""
    settings = waiting.settings
    network = _network_for(settings, known)
    if network is None:
        return waiting
    scenario = _whole(settings, network, known)
    if scenario is None:
        # A pin without its observed speeds would make a false comparison, but editing can go on without them.
        if not waiting.pin and not waiting.is_shown:
            _show(session, Scenario(with_changes(settings, _NO_OBSERVED), network), as_first_step=as_first_step)
        return waiting._replace(network=network, is_shown=not waiting.pin)
    if waiting.pin:
        session.pins.add(Pin(waiting.pin, scenario))
        return None
    if waiting.is_shown and session.network is network:
        scenario = _with_observed_of(scenario, session.settings)
    _show(session, scenario, as_first_step=as_first_step)
    _add_steps(session, waiting.steps)
    return None


def _with_observed_of(scenario: Scenario, edited: Settings) -> Scenario:
    """The settings that were edited while the observed speeds were away, with the speeds of `scenario`."""
    traffic = scenario.settings.traffic
    changes = {"traffic.observed": traffic.observed, "traffic.observed_columns": traffic.observed_columns}
    return scenario.with_settings(with_changes(edited, changes))


def _show(session: Session, scenario: Scenario, *, as_first_step: bool) -> None:
    if scenario.settings != session.settings or scenario.network is not session.network:
        session.open(scenario)
    if as_first_step:
        session.history.past.clear()


def _add_steps(session: Session, steps: Steps) -> None:
    """Give undo and redo their steps back, and say how many could not be."""
    past = _snapshots(steps.past, session.scenario)
    future = _snapshots(steps.future, session.scenario)
    session.history.past.extend(past)
    session.history.future.extend(future)
    if forgotten := steps.total - len(past) - len(future):
        reach = f"Undo still reaches {counted(len(past), 'step')} back"
        session.losses.remarks += (f"{reach}, but has forgotten {forgotten:,} more.",)


def _snapshots(steps: Sequence[Settings], known: Scenario) -> deque[Snapshot]:
    """The last of some steps, back to one that needs a file which `known` lacks."""
    snapshots: deque[Snapshot] = deque()
    for settings in reversed(steps):
        try:
            network = _network_for(settings, known)
            scenario = _whole(settings, network, known) if network else None
        except InputError:
            scenario = None
        if scenario is None:
            break
        snapshots.appendleft(Snapshot(settings, scenario.network, scenario.observed))
    return snapshots


def on_its_roads(settings: Settings, known: Scenario) -> Scenario:
    """The scenario of a link's settings, which name a built-in network and no observed speeds."""
    network = _network_for(settings, known)
    assert network
    return Scenario(settings, network)


def _network_for(settings: Settings, known: Scenario) -> Network | None:
    """The network that some settings name, if it is built in or comes from the same file as that of `known`."""
    is_same_file = settings.network == known.settings.network
    if is_same_file and settings.network_options == known.settings.network_options:
        return known.network
    if is_built_in(settings.network):
        return read_network(settings.network, reader_options(settings))
    path = known.network.source.path
    if is_same_file and path and path.exists():
        return read_file(path, reader_options(settings))
    return None


def _whole(settings: Settings, network: Network, known: Scenario) -> Scenario | None:
    """The scenario of some settings, or None if they name observed speeds that `known` lacks."""
    if not settings.traffic.observed:
        return Scenario(settings, network)
    if network is known.network and settings.traffic.observed == known.settings.traffic.observed:
        return Scenario(settings, network, known.observed)
    return None
