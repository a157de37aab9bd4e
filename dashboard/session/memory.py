"""Bringing a tab's work back after a reload or a lost connection.

The tab holds a memo. Its token finds the whole session while the server still has it, uploads and undo included.
After a restart, the settings in the memo rebuild what they can.
"""

import threading
import time
from collections import OrderedDict
from collections.abc import Callable
from contextlib import suppress
from typing import Annotated
from urllib.parse import parse_qs, urlencode

from pydantic import BaseModel, Field, ValidationError

from dashboard.session.pins import MOST_PINS, Pin
from dashboard.session.session import VIEWS, Session
from engine.errors import InputError, located
from engine.formats.links import link_code, packed, read_link, unpacked
from engine.formats.scenario_files import reader_options
from engine.network.loading import BUNDLED, is_built_in, read_network
from engine.scenario.editing import with_changes
from engine.scenario.scenario import Scenario
from engine.scenario.settings import Settings

_KEPT_S = 12 * 3600
_KEPT_SESSIONS = 100
_KEPT_ARCS = 2_000_000

_sessions: OrderedDict[str, tuple[float, Session]] = OrderedDict()
_lock = threading.Lock()


class Memo(BaseModel):
    token: str
    scenario: str
    pins: Annotated[list[tuple[str, str]], Field(max_length=MOST_PINS)]
    view: str
    miles: bool
    presenting: bool


def _packed(scenario: Scenario) -> str:
    return packed(scenario.settings)


def keep(session: Session) -> str:
    """Hold on to a session, and return the memo for its tab."""
    with _lock:
        _sessions[session.token] = time.monotonic(), session
        _sessions.move_to_end(session.token)
        while len(_sessions) > 1 and _too_much():
            _sessions.popitem(last=False)
    pins = [(pin.name, _packed(pin.scenario)) for pin in session.pins]
    code = packed(session.awaited) if session.awaited else session.remembered(_packed)
    return Memo(
        token=session.token,
        scenario=code,
        pins=pins,
        view=session.view,
        miles=session.miles,
        presenting=session.presenting,
    ).model_dump_json()


def _too_much() -> bool:
    seen_s, _ = next(iter(_sessions.values()))
    own = {session.network for _, session in _sessions.values() if session.settings.network not in BUNDLED}
    too_old = time.monotonic() - seen_s > _KEPT_S
    return too_old or len(_sessions) > _KEPT_SESSIONS or sum(network.arc_count for network in own) > _KEPT_ARCS


def recall(text: str | None, fresh: Callable[[], Session]) -> Session:
    """The session that a memo stands for. A duplicated tab has the same memo, so each gets a copy."""
    try:
        memo = Memo.model_validate_json(text or "")
    except ValidationError:
        return fresh()
    with _lock:
        if memo.token in _sessions:
            return _sessions[memo.token][1].copy()
    session = fresh()
    first = session.scenario
    session.miles, session.presenting = memo.miles, memo.presenting
    session.view = memo.view if memo.view in VIEWS else session.view
    with session.reporting("page"), located("Your last scenario was not brought back"):
        settings = unpacked(memo.scenario)
        session.awaited = settings
        session.scenario, session.awaited = _rebuilt(settings, first), None
    for name, code in memo.pins:
        with suppress(InputError):
            session.pins += (Pin(name, _rebuilt(unpacked(code), session.scenario)),)
    return session


def _rebuilt(settings: Settings, known: Scenario) -> Scenario:
    """Nothing that the browser sends can name a file: the only ones used are those that `known` was read from."""
    ours, theirs = ((given.network, given.network_options) for given in (known.settings, settings))
    if ours == theirs and settings.traffic.observed in (None, known.settings.traffic.observed):
        return known.with_settings(settings)
    if ours != theirs and not is_built_in(settings.network):
        raise InputError(
            f'the server no longer holds "{settings.network}". Upload it again in the Network view, '
            "and the scenario returns with it."
        )
    network = known.network if ours == theirs else read_network(settings.network, reader_options(settings))
    return Scenario(with_changes(settings, {"traffic.observed": None}), network)


def link_fragment(session: Session) -> str:
    """What follows the # of a link. Browsers keep that part from the server's logs, and from its length limits."""
    return urlencode({"view": session.view, "scenario": link_code(session.settings)})


def open_link(session: Session, fragment: str) -> None:
    if not (fields := parse_qs(fragment, keep_blank_values=True)).keys() & {"view", "scenario"}:
        return
    with session.reporting("page"), located("The link was not opened"):
        session.open(_rebuilt(read_link(fields.get("scenario", [""])[0]), session.scenario))
        session.view = view if (view := fields.get("view", [""])[0]) in VIEWS else session.view
