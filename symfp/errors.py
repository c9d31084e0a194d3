"""The one exception that bad input raises."""

from collections.abc import Iterable
from difflib import get_close_matches


class SymfpError(ValueError):
    """Input that symfp cannot use. The message names the place, the cause and the remedy."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that names the nearest known word, or else lists them all."""
    by_lower = {name.lower(): name for name in known}
    nearest = get_close_matches(word.lower(), by_lower, n=1)
    if nearest:
        return f"Did you mean '{by_lower[nearest[0]]}'?"
    return f"Choose from: {', '.join(by_lower.values())}."
