"""Tokens to nested items: brackets are matched, commands get their arguments, and idle braces go."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

from inventory_sym._syntax.functions import COMMANDS
from inventory_sym._syntax.latex.tokens import CASES, CELL_END, END_CASES, ROW_END, UPRIGHT_D, Item, tokens, word
from inventory_sym._syntax.limits import MAX_BRACKETS
from inventory_sym._syntax.names import ACCENTS, FONTS

Items = tuple[Item, ...]
BRACKETS = ("(", "[", r"\{")
RELATIONS = ("=", "<", "<=", ">", ">=")
SIGNS = ("+", "-")
INTERVALS = {"(": ("<", "<"), "[": ("<=", "<="), "(]": ("<", "<="), "[)": ("<=", "<")}
"""The brackets that may follow `\\in`, and how each compares with its two ends."""

_CLOSERS = {"(": ")", "[": "]", "{": "}", r"\{": r"\}", "|<": ">|", CASES: END_CASES}
_FONTS = frozenset(f"\\{font}" for font in FONTS)
_ARITY = {"^": 1, "_": 1, r"\sqrt": 1, r"\dot": 1, r"\frac": 2} | dict.fromkeys(
    (*_FONTS, *(f"\\{a}" for a in ACCENTS)), 1
)
_KEYWORDS = {"and": "and", "or": "or", "otherwise": "otherwise", "else": "otherwise", "elsewhere": "otherwise"}
_KEYWORDS |= dict.fromkeys(("if", "for", "when"), "if")


def read_items(text: str) -> Items:
    """The items of LaTeX without its `$` signs."""
    return _arranged(_nested(tokens(text)))


def split_at(items: Sequence[Item], *separators: str) -> list[Items]:
    parts: list[list[Item]] = [[]]
    for item in items:
        if item.text in separators:
            parts.append([])
        else:
            parts[-1].append(item)
    return [tuple(part) for part in parts]


def _shown(item: Item) -> str:
    return item.text.strip("<>")


def _nested(stream: Iterable[Item]) -> list[Item]:
    """Each opening bracket, with what it holds as its argument."""
    opened: list[tuple[Item, list[Item]]] = []
    current: list[Item] = []
    for token, following in pairwise([*stream, Item("", 0)]):
        if token.text in ("|", ">|") and following.text == "_":
            raise token.error(
                "a bar that evaluates at a point is not read; write [f]_{x = a}, or put the value into the formula"
            )
        if token.text == "|":
            token = replace(token, text=">|" if opened and opened[-1][0].text == "|<" and current else "|<")
        if token.text in _CLOSERS:
            if len(opened) == MAX_BRACKETS:
                raise token.error(f"brackets and braces are nested more than {MAX_BRACKETS} deep")
            opened.append((token, current))
            current = []
        elif token.text in _CLOSERS.values():
            if not opened:
                raise token.error(f'unbalanced brackets: this "{_shown(token)}" closes none')
            opening, outer = opened.pop()
            if outer and outer[-1].text == r"\in" and opening.text + token.text in INTERVALS:
                opening = replace(opening, text=opening.text + token.text)
            elif _CLOSERS[opening.text] != token.text:
                raise token.error(
                    f'unbalanced brackets: this "{_shown(token)}" does not match the open "{_shown(opening)}"'
                )
            outer.append(replace(opening, arguments=(_arranged(current, rows=opening.text == CASES),)))
            current = outer
        else:
            current.append(token)
    if opened:
        raise opened[-1][0].error(f'unbalanced brackets: this "{_shown(opened[-1][0])}" is never closed')
    return current


def _arranged(items: list[Item], *, rows: bool = False) -> Items:
    pending = (items if rows else _without_layout(items))[::-1]
    bound = []
    while pending:
        bound += _with_arguments(pending.pop(), pending)
    if over := next((i for i, item in enumerate(bound) if item.text == r"\over"), 0):
        halves = (_without_idle_braces(bound[:over]), _without_idle_braces(bound[over + 1 :]))
        return (replace(bound[over], text=r"\frac", arguments=halves),)
    return _without_idle_braces(bound)


def _without_layout(items: list[Item]) -> list[Item]:
    kept: list[Item] = []
    broken = False
    for item in items:
        if item.text == ROW_END:
            broken = True
        elif item.text != CELL_END and (item.text != "{" or item.arguments[0] or (kept and kept[-1].text in _ARITY)):
            kept.append(replace(item, broken=True) if broken else item)
            broken = False
    return kept


def _with_arguments(item: Item, pending: list[Item], depth: int = 0) -> list[Item]:
    if item.text not in _ARITY:
        return [item]
    if depth > 2:
        raise item.error("put braces around this argument")
    index = pending.pop().arguments if item.text == r"\sqrt" and pending and pending[-1].text == "[" else ()
    arguments = tuple(_argument(item, pending, depth) for _ in range(_ARITY[item.text]))
    item = replace(item, arguments=arguments + index)
    if item.text == r"\dot":
        return [replace(item, text="{"), Item("'", item.position)]
    return _from_font(item) if item.text in _FONTS else [item]


def _argument(command: Item, pending: list[Item], depth: int) -> Items:
    if not pending or pending[-1].text in ("^", "_"):
        raise command.error(f"{command.text} lacks an argument")
    item = pending.pop()
    if item.text == "{":
        return item.arguments[0]
    if item.is_number and len(item.text) > 1 and command.text == r"\frac" and item.text.isdigit():
        pending.append(replace(item, text=item.text[1:]))
        return (replace(item, text=item.text[0]),)
    if command.text + item.text == "^+":
        return (item,)
    if (item.is_number and len(item.text) > 1) or item.dotted or item.text in (*BRACKETS, *SIGNS):
        raise item.error(f"LaTeX takes only one character after {command.text}; put braces around what belongs to it")
    return tuple(_with_arguments(item, pending, depth + 1))


def _from_font(item: Item) -> list[Item]:
    """Letters in a font of their own are one name, a keyword, or the upright d of a differential."""
    inner = item.arguments[0]
    parts = [part for part in inner if part.text not in (".", ",", r"\_")]
    text = "".join(part.text for part in parts)
    if text in _KEYWORDS or (text == "d" and item.text != r"\mathit"):
        return [replace(item, text=_KEYWORDS.get(text, UPRIGHT_D), arguments=())]
    if len(text) > 1 and text.isalnum() and text[0].isalpha():
        return [replace(word(text, item.position), broken=item.broken)]
    return [replace(item, text="{")] if inner else []


def _without_idle_braces(items: list[Item]) -> Items:
    """Braces print as nothing. They go wherever the formula means the same with and without them."""
    kept: list[Item] = []
    for i, item in enumerate(items):
        if item.text != "{" or not _idle(item.arguments[0], kept[-3:], items[i + 1] if i + 1 < len(items) else None):
            kept.append(item)
        elif inner := item.arguments[0]:
            kept += [replace(inner[0], spaced=True, broken=item.broken), *inner[1:]]
    return tuple(kept)


def _idle(inner: Items, before: list[Item], after: Item | None) -> bool:
    previous, following = before[-1].text if before else "=", after.text if after else "="
    if previous in COMMANDS and not (len(inner) == 1 and inner[0].text in BRACKETS):
        return False
    if following == "^":
        return len(inner) <= 1 or (len(inner) == 2 and inner[1].text == "_")
    if len(inner) == 1 or not any(item.text in SIGNS for item in inner):
        return True
    integrand = len(before) == 3 and before[0].text == r"\int"
    edges = (*RELATIONS, ",", ".", CELL_END, ROW_END)
    return integrand or (previous in (*edges, "+") and following in (*edges, *SIGNS))
