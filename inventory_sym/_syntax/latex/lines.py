"""Breaking a formula into lines: cut it into chunks that fit, then choose the best places to break between them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from inventory_sym._syntax.latex.boxes import Box, fraction, letters, row, scripted
from inventory_sym._syntax.latex.printer import (
    COMMA,
    NOTHING,
    OTHERWISE,
    Link,
    Place,
    Printer,
    branches,
    chained,
    needs_brackets,
    sign_box,
)
from inventory_sym._syntax.tree import (
    At,
    Bracket,
    Call,
    Derivative,
    Expectation,
    Integral,
    Name,
    Number,
    Piecewise,
    Power,
    Product,
    Quotient,
    Sum,
    Summation,
)

_TIMES = Box(r"{} \times", 1.23)
_EMPTY_GROUP = Box("{}", 0)
_MARGIN = 2.5
"""Room kept beside a chunk, for the sign before it."""
_LINE_COST, _DEPTH_COST, _PRODUCT_COST, _STRANDED_COST = 10.0, 1.5, 6.0, 60.0


@dataclass(frozen=True)
class Chunk:
    """A box that is never broken, with the cost of a break before it, and what then opens the line."""

    box: Box
    cost: float = _STRANDED_COST
    opener: Box = NOTHING


def _after(lead: Box, chunks: list[Chunk], cost: float, opener: Box = NOTHING) -> list[Chunk]:
    return [Chunk(row(lead, chunks[0].box), cost, opener), *chunks[1:]]


class Cutter:
    """Cuts a tree into chunks no wider than a line. Brackets that are cut open get a fixed size."""

    def __init__(self, printer: Printer, width: float) -> None:
        self.printer, self.room = printer, width - _MARGIN

    def cut(self, place: Place, depth: int) -> list[Chunk]:
        box = self.printer.box(place)
        if self._stays_whole(place, box):
            return [Chunk(box)]
        return self._marked(place, self._open(place, depth))

    def conditions(self, links: Sequence[Link], depth: int) -> list[Chunk]:
        return [
            chunk
            for lead, side in chained(links)
            for chunk in _after(lead, self.cut(side, depth + 1), depth * _DEPTH_COST)
        ]

    def _stays_whole(self, place: Place, box: Box) -> bool:
        """A long sum or product opens early, to fill lines evenly. Anything else changes its look only if it must."""
        eager = isinstance(place.node, Sum | Product | Bracket)
        return box.width <= self.room * (0.55 if eager else 1) or isinstance(place.node, Name | Number)

    def _marked(self, place: Place, chunks: list[Chunk]) -> list[Chunk]:
        if place.path not in self.printer.marked:
            return chunks
        return [replace(chunk, box=self.printer.mark(row(_EMPTY_GROUP, chunk.box))) for chunk in chunks]

    def _open(self, place: Place, depth: int) -> list[Chunk]:
        printer, parts, node = self.printer, place.parts, place.node
        match node:
            case Sum(_, signs):
                return [chunk for i, part in enumerate(parts) for chunk in self._term(part, signs[i], not i, depth)]
            case Product():
                chunks = self._factor(parts[0], depth)
                for before, part in pairwise(parts):
                    chunks += self._times(self._factor(part, depth), depth, printer.joint(before.node, part.node))
                return chunks
            case Quotient():
                below = printer.bare(parts[1])
                if below.width <= self.room / 2:
                    return [Chunk(fraction(letters("1"), below)), *self._times(self._factor(parts[0], depth), depth)]
                inverse = self._brackets(parts[1:], depth, power=Box("-1", 1.3))
                return (
                    inverse
                    if node.numerator == Number("1")
                    else self._factor(parts[0], depth) + self._times(inverse, depth)
                )
            case Power(Name("e")) if printer.euler_is_free:
                return self._brackets(parts[1:], depth, head=Box(r"\exp", 1.9))
            case Power():
                exponent = printer.exponent(parts[1])
                if exponent.width <= self.room / 2:
                    return self._brackets(parts[:1], depth, power=exponent)
                return self._brackets(parts, depth, head=letters("power", "mathrm"))
            case Call("sqrt"):
                return self._brackets(parts, depth, power=Box("1/2", 1.5))
            case Call():
                return self._brackets(parts, depth, head=printer.function(node))
            case Derivative():
                return self._brackets(parts, depth, head=printer.derivative_sign(node))
            case Integral(_, variable):
                sign = printer.integral_sign(place)
                if sign.width <= self.room / 2:
                    return [Chunk(sign), *self._factor(parts[0], depth), Chunk(printer.differential(variable))]
                head = scripted(letters("integral", "mathrm"), "_", printer.name(variable))
                return self._brackets(parts, depth, head=head)
            case Summation():
                return self._brackets(parts[:1], depth, head=printer.sum_sign(place))
            case At():
                settings = scripted(Box("{}", 0), "_", printer.settings(place))
                *chunks, last = self._brackets(parts[:1], depth)
                return [*chunks, replace(last, box=row(last.box, settings, gap=""))]
            case Expectation():
                return self._brackets(parts, depth, head=printer.mean_sign)
            case Piecewise():
                return self._branches(place, depth)
        return self._brackets(parts, depth)

    def _term(self, place: Place, sign: int, first: bool, depth: int) -> list[Chunk]:
        box = self.printer.term(place, sign, first=first)
        cost = depth * _DEPTH_COST
        if self._stays_whole(place, box):
            return [Chunk(box, cost, _EMPTY_GROUP)]
        chunks = self._open(place, depth)
        if isinstance(place.node, Sum):
            chunks = self._enclose(chunks, depth)
        return self._marked(place, _after(sign_box(sign, first=first), chunks, cost, _EMPTY_GROUP))

    def _factor(self, place: Place, depth: int) -> list[Chunk]:
        box = self.printer.factor(place)
        if self._stays_whole(place, box):
            return [Chunk(box)]
        return self._brackets([place], depth) if needs_brackets(place.node) else self.cut(place, depth)

    def _times(self, chunks: list[Chunk], depth: int, joint: Box = NOTHING) -> list[Chunk]:
        dotted = "cdot" in joint.latex or chunks[0].box.latex[0].isdigit()
        cost = depth * _DEPTH_COST + _PRODUCT_COST
        return _after(_TIMES, chunks, cost) if dotted else _after(joint, chunks, cost, _TIMES)

    def _brackets(self, parts: list[Place], depth: int, head: Box = NOTHING, power: Box | None = None) -> list[Chunk]:
        chunks: list[Chunk] = []
        for part in parts:
            inner = self.cut(part.bare, depth + 1)
            inner = inner if part.bare is part else self._marked(part, inner)
            chunks += _after(COMMA, inner, _PRODUCT_COST) if chunks else inner
        return self._enclose(chunks, depth, head, power)

    def _enclose(self, chunks: list[Chunk], depth: int, head: Box = NOTHING, power: Box | None = None) -> list[Chunk]:
        size = "bigg" if any(chunk.box.tall for chunk in chunks) else "Big"
        left, right = "()" if depth % 2 else "[]"
        opening, closing = Box(rf"\{size}l{left}", 0.8), Box(rf"\{size}r{right}", 0.8)
        closing = closing if power is None else scripted(closing, "^", power)
        return [Chunk(row(head, opening)), *_after(NOTHING, chunks, _STRANDED_COST), Chunk(closing)]

    def _branches(self, place: Place, depth: int) -> list[Chunk]:
        """One after another, each starting a line: `value if condition;`."""
        chunks: list[Chunk] = []
        for value, links in branches(place):
            when = self.conditions(links, depth + 2) if links else [Chunk(OTHERWISE)]
            branch = self.cut(value, depth + 1) + _after(Box(r"\quad" + r" \text{if }" * bool(links), 2.1), when, 1.0)
            chunks += [Chunk(Box(";", 0.45)), *_after(NOTHING, branch, -2 * _LINE_COST)] if chunks else branch
        return self._enclose(chunks, depth)


def fill(chunks: list[Chunk], width: float) -> list[str]:
    """The lines with the least total cost, for their number, their breaks and their unused room."""
    best = [(0.0, 0)]
    for end in range(1, len(chunks) + 1):
        choices, used = [], 0.0
        for start in range(end - 1, -1, -1):
            used += chunks[start].box.width
            spare = width - used - chunks[start].opener.width
            if spare >= 0 or start == end - 1:
                ragged = 0 if end == len(chunks) else 8 * (spare / width) ** 2
                choices.append((best[start][0] + _LINE_COST + ragged + (chunks[start].cost if start else 0), start))
            if used > width:
                break
        best.append(min(choices))
    lines, end = [], len(chunks)
    while end:
        start = best[end][1]
        lines.append(row(chunks[start].opener if start else NOTHING, *(chunk.box for chunk in chunks[start:end])).latex)
        end = start
    return lines[::-1]
