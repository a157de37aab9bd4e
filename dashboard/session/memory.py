"""Bringing a tab's work back after a reload or a lost connection, and handing it on by a link.

The tab holds a memo. Its token finds the whole session while the server still has it, uploads and undo included.
After a restart, the settings in the memo rebuild what they can.
"""

import threading
import time
from collections import OrderedDict
from collections.abc import Callable
from contextlib import suppress
from typing import Annotated, NamedTuple
from urllib.parse import parse_qs, urlencode

from pydantic import BaseModel, Field, ValidationError

from dashboard.session.pins import MOST_PINS, Pin
from dashboard.session.session import Session
from engine.errors import InputError, located
from engine.formats.links import link_code, packed, read_link, unpacked
from engine.formats.scenario_files import reader_options
from engine.network.loading import BUNDLED, is_built_in, read_network
from engine.scenario.editing import with_changes
from engine.scenario.scenario import Scenario
from engine.scenario.settings import Settings

# Beyond any of these limits, the session that was seen longest ago is dropped.
_KEPT_S = 12 * 3600
_KEPT_SESSIONS = 100
_KEPT_ARCS = 2_000_000


class _Kept(NamedTuple):
    seen_at: float
    session: Session


# By token, the one seen longest ago first.
_sessions: OrderedDict[str, _Kept] = OrderedDict()
_lock = threading.Lock()


class Memo(BaseModel):
    """What the browser keeps for a tab. It comes back from outside, and so is checked like any other input.

    Attributes:
        token: The session's token.
        scenario: The packed settings of the scenario.
        pins: Each pin's name and packed settings.
        view: The view that was shown.
        miles: Whether it showed miles.
        presenting: Whether it was laid out for a projector.
    """

    token: str
    scenario: str
    pins: Annotated[list[tuple[str, str]], Field(max_length=MOST_PINS)]
    view: str
    miles: bool
    presenting: bool


def keep(session: Session) -> str:
    """Hold on to a session, and return the memo for its tab as JSON."""
    with _lock:
        _sessions[session.token] = _Kept(time.monotonic(), session)
        _sessions.move_to_end(session.token)
        while len(_sessions) > 1 and _over_a_limit():
            _sessions.popitem(last=False)
    return _memo_of(session).model_dump_json()


def _over_a_limit() -> bool:
    oldest = next(iter(_sessions.values()))
    own_networks = {session.network for _, session in _sessions.values() if session.settings.network not in BUNDLED}
    return (
        time.monotonic() - oldest.seen_at > _KEPT_S
        or len(_sessions) > _KEPT_SESSIONS
        or sum(network.arc_count for network in own_networks) > _KEPT_ARCS
    )


def _memo_of(session: Session) -> Memo:
    # Settings that wait for their network must outlast a further restart.
    awaited = session.uploads.awaited
    return Memo(
        token=session.token,
        scenario=packed(awaited) if awaited else session.history.remembered(_packed_settings),
        pins=[(pin.name, _packed_settings(pin.scenario)) for pin in session.pins],
        view=session.selection.view,
        miles=session.preferences.miles,
        presenting=session.preferences.presenting,
    )


def _packed_settings(scenario: Scenario) -> str:
    return packed(scenario.settings)


def recall(text: str | None, fresh: Callable[[], Session]) -> Session:
    """The session that a memo stands for. A duplicated tab has the same memo, so each gets a copy.

    Args:
        text: The memo as `keep` gave it. It may be missing or damaged.
        fresh: Makes the session of a new user.
    """
    try:
        memo = Memo.model_validate_json(text or "")
    except ValidationError:
        return fresh()
    with _lock:
        if memo.token in _sessions:
            return _sessions[memo.token].session.for_new_tab()
    session = fresh()
    _restore(session, memo)
    return session


def _restore(session: Session, memo: Memo) -> None:
    """Put into a fresh session as much of a memo as can be rebuilt."""
    session.preferences.miles = memo.miles
    session.preferences.presenting = memo.presenting
    session.selection.show_view(memo.view)
    with session.messages.reporting("page"), located("Your last scenario was not brought back"):
        settings = unpacked(memo.scenario)
        # If the rebuilding is refused, the settings go on waiting.
        session.uploads.awaited = settings
        session.history.scenario = _rebuilt(settings, session.scenario)
        session.uploads.awaited = None
    for name, code in memo.pins:
        with suppress(InputError):
            session.pins.pinned += (Pin(name, _rebuilt(unpacked(code), session.scenario)),)


def _rebuilt(settings: Settings, known: Scenario) -> Scenario:
    """The scenario of some settings that the browser sent, on a built-in network or on that of `known`.

    Nothing that the browser sends can name a file: the only ones used are those that `known` was read from.
    """
    ours = known.settings
    if settings.network == ours.network and settings.network_options == ours.network_options:
        if settings.traffic.observed in (None, ours.traffic.observed):
            return known.with_settings(settings)
        network = known.network
    elif is_built_in(settings.network):
        network = read_network(settings.network, reader_options(settings))
    else:
        raise InputError(
            f'the server no longer holds "{settings.network}". Upload it again in the Network view, '
            "and the scenario returns with it."
        )
    return Scenario(with_changes(settings, {"traffic.observed": None}), network)


def link_fragment(session: Session) -> str:
    """What follows the # of a link. Browsers keep that part from the server's logs, and from its length limits."""
    return urlencode({"view": session.selection.view, "scenario": link_code(session.settings)})


def open_link(session: Session, fragment: str) -> None:
    """Open the scenario and the view that a link's fragment holds. Any other fragment is ignored."""
    fields = {name: values[0] for name, values in parse_qs(fragment, keep_blank_values=True).items()}
    if "view" not in fields and "scenario" not in fields:
        return
    with session.messages.reporting("page"), located("The link was not opened"):
        settings = read_link(fields.get("scenario", ""))
        session.open(_rebuilt(settings, session.scenario))
        session.selection.show_view(fields.get("view", ""))
