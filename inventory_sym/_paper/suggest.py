"""Messages for a name that is not known."""

from __future__ import annotations

from collections.abc import Iterable
from difflib import get_close_matches

from inventory_sym._core.errors import InputError

_LISTED = 20


def quoted(text: str) -> str:
    """A user's text as a message shows it: short, on one line, and with no control character."""
    shown = "".join(letter if letter.isprintable() else " " for letter in text[:60])
    return f'"{shown}{"..." if len(text) > 60 else ""}"'


def suggestion(name: str, known: Iterable[str]) -> str:
    """The end of a message: the nearest known name, or else the list of them."""
    names = list(known)
    near = [other for other in names if other.lower() == name.lower()] or get_close_matches(name[:100], names, n=1)
    if near:
        return f"did you mean {quoted(near[0])}?"
    if not names:
        return "there are none"
    return "choose from " + ", ".join(map(quoted, names[:_LISTED])) + (", ..." if len(names) > _LISTED else "")


def unknown(place: str, kind: str, name: str, known: Iterable[str]) -> InputError:
    return InputError(f"{place}: unknown {kind} {quoted(name)}; {suggestion(name, known)}")
