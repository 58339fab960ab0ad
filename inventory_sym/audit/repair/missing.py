"""A term that was left out, and the bracket that it belongs in."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from sympy import Add, Expr, S

from inventory_sym.audit.pose import Posed, pose
from inventory_sym.audit.repair.edits import ONE, Change, Edit, Path, size
from inventory_sym.audit.repair.naming import Namer
from inventory_sym.audit.repair.terms import Factor, factors_of
from inventory_sym.audit.verdict import Verdict
from inventory_sym.derive.derivation import Derivation
from inventory_sym.derive.integral import differentiate, standard_sympy, symbols_in
from inventory_sym.derive.tidy import tidy
from inventory_sym.notation.build import product
from inventory_sym.notation.from_sympy import to_tree
from inventory_sym.notation.tree import Bracket, Node, Power, Product, Quotient, Sum, children, walk

MAX_SUMMANDS = 6
"""A missing term whose brackets hold more summands than this, in all, is just the difference of the two sides."""
MAX_SLOTS = 5
"""The most brackets that are tried."""


@dataclass(frozen=True)
class Slot:
    """A place where a term can be added, and what the formula multiplies it by."""

    path: Path
    weight: Node
    sign: int


def slots(node: Node, path: Path = (), around: tuple[Factor, ...] = (), sign: int = 1) -> Iterator[Slot]:
    """The whole formula, and each sum or bracket in which the formula is linear."""
    if isinstance(node, Sum) or not path:
        yield _slot(path, around, sign)
    if isinstance(node, Sum):
        for step, (term, own) in enumerate(zip(node.terms, node.signs, strict=True)):
            yield from slots(term, (*path, step), around, sign * own)
    elif isinstance(node, Bracket):
        if not isinstance(node.inner, Sum | Bracket):
            yield _slot((*path, 0), around, sign)
        yield from slots(node.inner, (*path, 0), around, sign)
    elif isinstance(node, Product | Quotient):
        factors = list(factors_of(node))
        for step, child in enumerate(children(node)[: 1 if isinstance(node, Quotient) else None]):
            yield from slots(child, (*path, step), (*around, *(f for f in factors if f.path[0] != step)), sign)


def _slot(path: Path, around: tuple[Factor, ...], sign: int) -> Slot:
    above, below = ([f.node for f in around if f.divides == divides] for divides in (False, True))
    return Slot(path, Quotient(product(above), product(below)) if below else product(above), sign)


def summands(node: Node) -> int:
    """How many terms the brackets of a product hold, leaving aside exponents and divisors."""
    if isinstance(node, Quotient | Power):
        return summands(children(node)[0])
    return (len(node.terms) if isinstance(node, Sum) else 0) + sum(map(summands, children(node)))


def missing_terms(derivation: Derivation, verdict: Verdict, posed: Posed, namer: Namer) -> Iterator[list[Edit]]:
    """What the formula lacks on one piece, as a single term in each of the likeliest brackets."""
    equation = verdict.equation
    if verdict.difference is not None and summands(verdict.difference) > 4 * MAX_SUMMANDS:
        return
    lack = _lack(posed, equation.up_to_factor)
    if lack == 0 or summands(_tree(derivation, lack)) > 4 * MAX_SUMMANDS:
        return
    printed = namer.printed
    present = {symbol.name for symbol in symbols_in(lack)} | set(derivation.model.definitions)

    def fits(slot: Slot) -> bool:
        names = {getattr(node, "name", "") for node in walk(slot.weight)} & derivation.symbols.keys()
        return bool(posed.solved) or names <= present

    inner = sorted((slot for slot in slots(printed) if slot.path and fits(slot)), key=lambda slot: -size(slot.weight))
    chosen = [*inner[: MAX_SLOTS - 1], Slot((), ONE, 1)]
    pieces = pose(derivation, equation, [slot.weight for slot in chosen])
    piece = next((p for p in pieces if p.piece.values[:2] == posed.piece.values[:2]), pieces[0])
    for slot, weight in zip(chosen, piece.values[2:], strict=True):
        if weight == 0:
            continue
        term = _tree(derivation, tidy(Add(*posed.expand(slot.sign * lack / weight).values())))
        negative = isinstance(term, Sum) and term.signs == (-1,)
        term = children(term)[0] if negative else term
        if not isinstance(term, Sum) and summands(term) <= MAX_SUMMANDS:
            yield [namer.edit(Change(slot.path, "subtract" if negative else "add", term))]


def _lack(posed: Posed, up_to_factor: bool) -> Expr:
    """Derived minus printed. An unknown factor between them is read off a symbol in which both are linear."""
    derived, printed = Add(*posed.derived.values()), Add(*posed.printed.values())
    factor = S.One
    if up_to_factor:
        slopes = [(x, differentiate(printed, x), differentiate(derived, x)) for x in symbols_in(printed)]
        linear = sorted(
            (s for s in slopes if s[2] != 0 and s[0] not in symbols_in(s[1] + s[2])), key=lambda s: s[0].name
        )
        factors = [tidy(above / below) for _, above, below in linear[:MAX_SLOTS]]
        factor = min(factors, key=lambda expr: expr.count_ops(), default=S.Zero)
        if factor == 0:
            return S.Zero
    return tidy(factor * derived - printed)


def _tree(derivation: Derivation, expr: Expr) -> Node:
    return to_tree(standard_sympy(expr), declared=derivation.model.spellings)
