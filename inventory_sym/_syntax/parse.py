"""Text to syntax trees. A formula is plain maths, or LaTeX if it is wrapped in `$...$`. No text is ever run as code."""

from __future__ import annotations

from inventory_sym._syntax import limits
from inventory_sym._syntax.source import Known, NotationError
from inventory_sym._syntax.tree import Comparison, Node

__all__ = ["Known", "NotationError", "parse_condition", "parse_formula"]


def parse_formula(text: str, known: Known) -> Node:
    """The tree of an expression. Plain maths may hold names that are not `known`: the caller checks those."""
    result = _parse(text, known)
    if isinstance(result, tuple):
        raise NotationError("expected an expression, but this is an equation or a comparison; give one side only")
    return result


def parse_condition(text: str, known: Known) -> tuple[Comparison, ...]:
    """The links of an equation, of a chain such as `0 <= t <= t1`, or of several of these joined by `and`."""
    result = _parse(text, known)
    if not isinstance(result, tuple):
        raise NotationError("expected an equation or a comparison, with =, <, <=, > or >=")
    return result


def _parse(text: str, known: Known) -> Node | tuple[Comparison, ...]:
    if len(text) > limits.MAX_LENGTH:
        raise NotationError(f"a formula may have at most {limits.MAX_LENGTH:,} characters, not {len(text):,}")
    if not text.replace("$", "").strip():
        raise NotationError("the formula is empty")
    try:
        result = _read(text, known)
    except NotationError as error:
        raise NotationError(error.cause, text, error.position) from None
    sides = [side for link in result for side in (link.left, link.right)] if isinstance(result, tuple) else [result]
    for side in sides:
        limits.check_depth(side)
        limits.check_size(side)
    return result


def _read(text: str, known: Known) -> Node | tuple[Comparison, ...]:
    """Each grammar is imported when it is first needed, to keep start-up short."""
    if text.lstrip().startswith("$"):
        from inventory_sym._syntax.latex.grammar import read_latex

        return read_latex(text, known)
    from inventory_sym._syntax.plain.grammar import read_plain

    return read_plain(text, known)
