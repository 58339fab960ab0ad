"""What both grammars need to know about a formula's text: the declared names, and how to point at a place in it."""

from __future__ import annotations

from dataclasses import dataclass

from inventory_sym._core.errors import InputError

_CONTEXT = 36
_SAME_LENGTH = str.maketrans(
    {
        **dict.fromkeys("−–—‐‑﹣－", "-"),
        **dict.fromkeys("×·⋅∙∗", "*"),
        **dict.fromkeys("÷∕⁄", "/"),
        **dict.fromkeys("′’ʹ", "'"),
        **dict.fromkeys("⩽≦", "≤"),
        **dict.fromkeys("⩾≧", "≥"),
        **dict.fromkeys("\u200b\u2060\u2061\u2062\ufeff", " "),
    }
)


@dataclass(frozen=True)
class Known:
    """The canonical names that a file declares: those that stand for a value, and those that take arguments."""

    values: frozenset[str] = frozenset()
    functions: frozenset[str] = frozenset()
    quantities: frozenset[str] = frozenset()
    """The values that a model defines. In LaTeX, `C(T)` is refused for these: authors seldom mean `C*T` by it."""

    def __contains__(self, name: str) -> bool:
        return name in self.values or name in self.functions


class NotationError(InputError):
    """A formula that cannot be read. Given its text and a position, the message points at the place."""

    def __init__(self, cause: str, text: str = "", position: int | None = None) -> None:
        self.cause = cause
        self.position = position
        super().__init__(cause if position is None or not text else f"{cause}\n{_pointer(text, position)}")


def _pointer(text: str, position: int) -> str:
    start, end = max(0, position - _CONTEXT), position + _CONTEXT
    before = ("..." if start else "") + text[start:position]
    line = before + text[position:end] + ("..." if end < len(text) else "")
    line = "".join(character if character.isprintable() else " " for character in line)
    return f"    {line}\n    {' ' * len(before)}^"


def with_plain_signs(text: str) -> str:
    """`text` with the signs that word processors produce made ordinary. Every position stays the same."""
    return text.translate(_SAME_LENGTH)
