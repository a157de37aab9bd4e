"""The one exception that the engine raises on purpose, and helpers that word its messages."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. The message names the place, the cause and the remedy, and is fit to show a user."""


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place`, such as a file name or a field, in front of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        error.args = (f"{place}: {error}",)
        raise


def suggest(word: str, known: Iterable[str]) -> str:
    """A remedy for an unknown word: the nearest known one, or else all of them."""
    choices = list(known)
    if nearest := get_close_matches(word, choices, n=1, cutoff=0.5):
        return f'Did you mean "{nearest[0]}"?'
    return f"Use one of: {', '.join(choices)}."
