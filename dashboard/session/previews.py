"""The speeds that a slider would give if it were released now.

A preview changes nothing in the session, which is why a whole slide is one step to undo.
"""

import secrets
from collections.abc import Callable, Mapping
from typing import Any
from weakref import WeakValueDictionary

from dashboard.map.packets import speeds_packet
from dashboard.session.session import Session
from engine.errors import InputError
from engine.scenario.editing import with_changes

# New values for some settings, by their paths.
Changes = Mapping[str, Any]

_BY_TOKEN: WeakValueDictionary[str, "Previews"] = WeakValueDictionary()


class Previews:
    """One page's sliders that change the traffic. It can be found by its secret `token` for as long as it lives."""

    def __init__(self, session: Session) -> None:
        self.token = secrets.token_urlsafe()
        self._session = session
        self._changes_by_key: dict[str, Callable[[str], Changes]] = {}
        _BY_TOKEN[self.token] = self

    @staticmethod
    def find(token: str) -> "Previews | None":
        """The previews that have this token, unless their page has gone."""
        return _BY_TOKEN.get(token)

    def offer(self, key: str, changes: Callable[[str], Changes]) -> None:
        """Note a slider. `changes` gives what the text of one of its stops would change in the settings."""
        self._changes_by_key[key] = changes

    def speeds(self, key: str, text: str | None) -> bytes:
        """The packed speeds with a slider at some stop. With none, or a refused one, they are the scenario's own."""
        scenario = self._session.scenario
        if text is not None and key in self._changes_by_key:
            try:
                settings = with_changes(scenario.settings, self._changes_by_key[key](text))
                return speeds_packet(scenario.network, scenario.with_settings(settings).speeds)
            except InputError:
                # The release will be refused too, and that is when the user is told why.
                pass
        return speeds_packet(scenario.network, scenario.speeds)
