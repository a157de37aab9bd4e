"""Bringing a tab's work back after a reload or a lost connection, and handing it on by a link.

The tab holds a memo. Its token finds the whole session while the server still has it, uploads and undo included.
After a restart, `recovery` rebuilds what it can from the settings in the memo, and says what it cannot.
"""

import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Annotated, Any, NamedTuple
from urllib.parse import parse_qs, urlencode

from pydantic import BaseModel, Field, ValidationError, model_validator

from dashboard.session import recovery
from dashboard.session.losses import Steps, Waiting
from dashboard.session.session import Session
from engine.errors import InputError, located
from engine.formats.links import link_code, packed, read_link, unpacked
from engine.network.loading import BUNDLED
from engine.scenario.settings import Settings

# Beyond any of these limits, the session that was seen longest ago is dropped.
_KEPT_S = 12 * 3600
_KEPT_SESSIONS = 100
_KEPT_ARCS = 2_000_000
# The memo is sent after every edit, so it holds only so many characters of undo steps, and as many of redo steps.
_STEPS_CHARACTERS = 40_000
# No list in a memo is longer than this.
_MOST_ITEMS = 50
_MOST_CODES = 1000


class _Kept(NamedTuple):
    seen_at: float
    session: Session


# By token, the one seen longest ago first.
_sessions: OrderedDict[str, _Kept] = OrderedDict()
_lock = threading.Lock()
# Settings that were packed lately, by their `id`, each with its code. Holding the settings keeps the id theirs.
_codes: dict[int, tuple[Settings, str]] = {}

_Texts = Annotated[list[str], Field(max_length=_MOST_ITEMS)]


class _Entry(BaseModel):
    """A `Waiting` with its settings packed: the scenario being edited, or a pin."""

    settings: str
    pin: str = ""
    past: _Texts = []
    future: _Texts = []
    steps: int = 0
    is_shown: bool = False


class Memo(BaseModel):
    """What the browser keeps for a tab. It comes back from outside, and so is checked like any other input.

    Attributes:
        token: The session's token.
        scenarios: The one being edited, the pins, and any that still wait for a file.
        at_stake: What to tell the user if the server forgets the session.
        view: The view that was shown.
        miles: Whether it showed miles.
        presenting: Whether it was laid out for a projector.
    """

    token: str
    scenarios: Annotated[list[_Entry], Field(max_length=_MOST_ITEMS)]
    at_stake: _Texts
    view: str
    miles: bool
    presenting: bool

    @model_validator(mode="before")
    @classmethod
    def _from_version_0_2(cls, memo: Any) -> Any:
        """Read the memo of a tab that stayed open while the server was upgraded."""
        match memo:
            case {"scenario": scenario, "pins": list(pins)} if all(isinstance(pin, list) for pin in pins):
                entries = [{"settings": code, "pin": name} for name, code in pins]
                return memo | {"scenarios": [{"settings": scenario}, *entries], "at_stake": []}
        return memo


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
    return Memo(
        token=session.token,
        scenarios=[_entry(each) for each in recovery.scenarios_to_keep(session)[:_MOST_ITEMS]],
        at_stake=recovery.at_stake(session)[:_MOST_ITEMS],
        view=session.selection.view,
        miles=session.preferences.miles,
        presenting=session.preferences.presenting,
    )


def _entry(kept: Waiting) -> _Entry:
    past, future, total = kept.steps
    return _Entry(
        settings=_code(kept.settings),
        pin=kept.pin,
        past=_last_codes(past),
        future=_last_codes(future),
        steps=total,
        is_shown=kept.is_shown,
    )


def _last_codes(steps: Sequence[Settings]) -> list[str]:
    """The packed settings of as many of the last steps as a memo has room for."""
    codes: list[str] = []
    room = _STEPS_CHARACTERS
    for settings in reversed(steps[-_MOST_ITEMS:]):
        code = _code(settings)
        room -= len(code)
        if room < 0:
            break
        codes.insert(0, code)
    return codes


def _code(settings: Settings) -> str:
    """The settings, packed. Each rerun needs much the same codes as the last, so they are remembered."""
    if known := _codes.get(id(settings)):
        return known[1]
    if len(_codes) > _MOST_CODES:
        _codes.clear()
    code = packed(settings)
    _codes[id(settings)] = settings, code
    return code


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
    session.losses.remarks = tuple(memo.at_stake)
    for entry in memo.scenarios:
        try:
            session.losses.waiting += (_unpacked_entry(entry),)
        except InputError as error:
            what = f"The pin “{entry.pin}”" if entry.pin else "Your last scenario"
            session.losses.remarks += (f"{what} was not brought back: {error}",)
    recovery.resume(session, as_first_step=True)


def _unpacked_entry(entry: _Entry) -> Waiting:
    steps = Steps(total=entry.steps)
    with suppress(InputError):
        steps = Steps(tuple(map(unpacked, entry.past)), tuple(map(unpacked, entry.future)), entry.steps)
    return Waiting(unpacked(entry.settings), entry.pin, steps, is_shown=entry.is_shown)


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
        session.open(recovery.on_its_roads(settings, session.scenario))
        session.selection.show_view(fields.get("view", ""))
