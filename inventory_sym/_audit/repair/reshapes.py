"""Slips of shape: a misplaced bracket, power or root, a fraction upside down, a difference reversed, x for 1 - x."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from inventory_sym._audit.repair.edits import ONE, size
from inventory_sym._audit.repair.products import factors_of, fraction
from inventory_sym._syntax.build import product, signed_sum, unbracketed
from inventory_sym._syntax.tree import Bracket, Call, Name, Node, Number, Power, Product, Quotient, Sum

MAX_REGROUPED = 32
"""The size of the longest sum in which brackets are moved."""


def reshapes(node: Node) -> Iterator[Node]:
    """What the author may have meant by `node`, with no new name in it."""
    match node:
        case Sum():
            yield from _of_two_terms(node) if len(node.terms) == 2 else ()
            yield from _regrouped(node) if size(node) <= MAX_REGROUPED else ()
        case Power(base, exponent):
            yield from _power_inside(unbracketed(base), exponent)
        case Call("sqrt", (argument,)):
            yield argument
        case Call("exp" | "log", (Sum((*terms, last), (*signs, sign)),)) if terms:
            yield Sum((Call(node.name, (signed_sum(terms, signs),)), last), (1, sign))
        case Quotient(numerator, denominator) if not isinstance(denominator, Number):
            yield Quotient(unbracketed(denominator), numerator)
    if isinstance(node, Name | Call | Quotient):
        yield Sum((ONE, node), (1, -1))
    if isinstance(node, Sum | Product | Quotient):
        yield _under_root(node)


def other_powers(node: Node) -> Iterator[Node]:
    """What the author may have meant by a power of a sum: the power of each term, or an exponent one off."""
    if isinstance(node, Power) and isinstance(base := unbracketed(node.base), Sum):
        exponent = unbracketed(node.exponent)
        if isinstance(exponent, Number):
            yield from _power_inside(base, exponent)
        terms = exponent.terms if isinstance(exponent, Sum) and exponent.signs == (1, 1) else (exponent, Number("0"))
        *rest, last = (exponent,) if isinstance(exponent, Number) else terms
        for n in (last.value - 1, last.value + 1) if isinstance(last, Number) and last.text.isdigit() else ():
            if n >= 0 and (kept := [*rest, *[Number(str(n))] * (n > 0)]):
                yield node.base if kept == [ONE] else Power(node.base, signed_sum(kept, [1] * len(kept)))


class MovedBracket(NamedTuple):
    """A sum in which one bracket ends elsewhere. Every sign stays as it is printed."""

    sum: Node
    bracket: Node
    """As printed."""
    terms: tuple[Node, ...]
    """Those that change sides."""
    early: bool
    """Whether the printed bracket ends too early."""


def moved_brackets(node: Node) -> Iterator[MovedBracket]:
    """Each way to end the last bracket of one term some terms later, or earlier."""
    terms, signs = _terms_and_signs(node)
    for i, term in enumerate(terms):
        *before, bracket = term.factors if isinstance(term, Product) else (term,)
        if not isinstance(bracket, Bracket):
            continue
        inside, own = _terms_and_signs(bracket.inner)
        run, along = (*inside, *terms[i + 1 :]), (*own, *signs[i + 1 :])
        for end in range(1, len(run) + 1):
            if moved := run[min(end, len(inside)) : max(end, len(inside))]:
                closed = product([*before, Bracket(signed_sum(run[:end], along[:end]))])
                whole = signed_sum((*terms[:i], closed, *run[end:]), (*signs[: i + 1], *along[end:]))
                yield MovedBracket(whole, bracket, moved, end > len(inside))


def _terms_and_signs(node: Node) -> tuple[tuple[Node, ...], tuple[int, ...]]:
    return (node.terms, node.signs) if isinstance(node, Sum) else ((node,), (1,))


def is_root(node: Node) -> bool:
    return isinstance(node, Call) and node.name == "sqrt"


def _under_root(node: Node) -> Node:
    """The root of `node`. One that covers only some of its factors is drawn over them all."""
    factors = list(factors_of(node))
    for at, factor in enumerate(factors):
        if isinstance(factor.node, Call) and is_root(factor.node):
            factors[at : at + 1] = factors_of(factor.node.arguments[0], divides=factor.divides)
            return Call("sqrt", (fraction(factors),))
    return Call("sqrt", (node,))


def _of_two_terms(node: Sum) -> Iterator[Node]:
    """b - a for a - b; b for 1 - b; and (a - b)^n for a^n - b^n or a - b^n."""
    first, second = node.terms
    if node.signs == (1, -1):
        yield Sum((second, first), node.signs)
        yield from [second] if first == ONE else ()
    if isinstance(second, Power):
        left = first.base if isinstance(first, Power) and first.exponent == second.exponent else first
        yield Power(Sum((left, second.base), node.signs), second.exponent)


def _power_inside(base: Node, exponent: Node) -> Iterator[Node]:
    """a^n - b^n or a - b^n for (a - b)^n, and a*b^n for (a*b)^n."""
    match base:
        case Sum((first, second), signs):
            yield Sum((Power(first, exponent), Power(second, exponent)), signs)
            yield Sum((first, Power(second, exponent)), signs)
        case Product((*others, last)):
            yield Product((*others, Power(last, exponent)))


def _regrouped(node: Sum) -> Iterator[Node]:
    """A bracket that takes in the next term, as in a/(b + c) for a/b + c, or those before, as in (a + b)/c."""
    terms, signs = node.terms, node.signs
    for i in range(1, len(terms)):
        rest, later = terms[i + 1 :], signs[i + 1 :]
        for joined in _ending_with(terms[i - 1], signs[i], terms[i]):
            yield signed_sum((*terms[: i - 1], joined, *rest), (*signs[:i], *later))
        for start in sorted({i - 1, i - 1 if rest else 0}):
            for joined in _starting_with(terms[start:i], signs[start : i + 1], terms[i]):
                yield signed_sum((*terms[:start], joined, *rest), (*signs[:start], 1, *later))


def _ending_with(node: Node, sign: int, term: Node) -> Iterator[Node]:
    """`node`, with `term` added to a part that it ends with."""

    def longer(part: Node) -> Iterator[Node]:
        terms, signs = _terms_and_signs(unbracketed(part))
        yield Sum((*terms, term), (*signs, sign))
        yield from _ending_with(part, sign, term)

    match node:
        case Product((*others, last)):
            yield from (Product((*others, part)) for part in longer(last))
        case Quotient(numerator, denominator) if not isinstance(denominator, Number):
            yield from (Quotient(numerator, part) for part in longer(denominator))
        case Power(base, exponent) if not isinstance(exponent, Number | Bracket):
            yield from (Power(base, part) for part in longer(exponent))
        case Call("exp" | "log" | "sqrt", (argument,)):
            yield Call(node.name, (next(longer(argument)),))


def _starting_with(terms: tuple[Node, ...], signs: tuple[int, ...], node: Node) -> Iterator[Node]:
    """`node`, with `terms` put before a part that it starts with. The last of `signs` is that part's."""

    def longer(part: Node) -> Iterator[Node]:
        yield Sum((*terms, part), signs)
        yield from _starting_with(terms, signs, part)

    match node:
        case Product((first, *others)):
            yield from (Product((part, *others)) for part in longer(first))
        case Quotient(numerator, denominator):
            yield from (Quotient(part, denominator) for part in longer(numerator))
