"""Settings as text that fits in a web address: the version, a dot, and deflated JSON in URL-safe base64."""

import base64
import zlib

from engine.errors import InputError
from engine.network.loading import is_built_in
from engine.scenario.settings import Settings
from engine.scenario.text import parse_settings

LONGEST_LINK = 16_000
_VERSION = "1"
_MOST_BYTES = 4 * 1024**2
_SEND_A_FILE = "Use a saved scenario file instead."


def packed(settings: Settings) -> str:
    """Any settings as text, of any length. `link_code` also checks that a link can carry them."""
    deflated = zlib.compress(settings.model_dump_json(exclude_none=True).encode())
    text = base64.urlsafe_b64encode(deflated).decode().rstrip("=")
    return f"{_VERSION}.{text}"


def unpacked(code: str) -> Settings:
    """The settings in a text from `packed`. Use `read_link` for one that comes from a stranger."""
    version, _, text = code.partition(".")
    if version.isdigit() and version != _VERSION and text:
        raise InputError("it was made by a newer version. Upgrade Greenlane.")
    inflater = zlib.decompressobj()
    try:
        # `packed` strips the padding, and too much of it does no harm.
        content = inflater.decompress(base64.urlsafe_b64decode(text + "=="), _MOST_BYTES)
    except (ValueError, zlib.error):
        content = b""
    if len(content) == _MOST_BYTES:
        raise InputError(f"it holds more than the limit of {_MOST_BYTES // 1024**2} MB. {_SEND_A_FILE}")
    if version != _VERSION or not inflater.eof:
        raise InputError("it is damaged or cut short. Copy the whole of it again, or ask for a new one.")
    return parse_settings(content)


def _check_self_contained(settings: Settings) -> None:
    """A link must not make the server read a file or fetch anything."""
    if not is_built_in(settings.network) or settings.traffic.observed:
        raise InputError(f"it cannot carry a network or observed speeds of your own. {_SEND_A_FILE}")


def _check_length(code: str) -> None:
    if len(code) > LONGEST_LINK:
        raise InputError(f"it is longer than the limit of {LONGEST_LINK:,} characters. {_SEND_A_FILE}")


def link_code(settings: Settings) -> str:
    """The text that carries these settings in a link. Raises InputError if they need files, or are too long."""
    _check_self_contained(settings)
    code = packed(settings)
    _check_length(code)
    return code


def read_link(code: str) -> Settings:
    """The settings in a link. Raises InputError if it is damaged or too long, or if it names a file."""
    _check_length(code)
    settings = unpacked(code)
    _check_self_contained(settings)
    return settings
