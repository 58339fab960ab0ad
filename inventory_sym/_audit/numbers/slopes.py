"""Under ties a derivative has several values: the partial one, and one for each choice of decisions to follow them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import combinations

from inventory_sym._audit.numbers.routes import Solver
from inventory_sym._audit.repair.edits import ONE, with_children
from inventory_sym._numeric.evaluate import standing
from inventory_sym._numeric.point import Point
from inventory_sym._symbolic.derivation import Derivation
from inventory_sym._symbolic.expressions import standard_sympy
from inventory_sym._symbolic.output.from_sympy import to_tree
from inventory_sym._syntax.tree import Derivative, Name, Node, Product, Quotient, Sum, children, walk

Following = tuple[str, ...]
"""The decisions that follow the ties; none for the partial derivative."""


def ways_to_read(derivation: Derivation, node: Node) -> list[Following]:
    """The partial derivative first. It is the only way unless `node` holds a derivative and the model has ties."""
    variables = set(_variables(derivation, node))
    counts = sorted({len(case.ties) for case in derivation.cases} - {0}) if variables else []
    others = [name for name in derivation.model.decisions if name not in variables]
    return [(), *(following for count in counts for following in combinations(others, count))]


def value_as_read(solver: Solver, node: Node, following: Following, point: Point) -> float | None:
    """`None` also where the ties at `point` do not give those decisions."""
    if following:
        case = standing(solver.derivation, point, order=solver.order).case
        if len(solver.derivation.cases[case].ties) != len(following):
            return None
        node = _along_ties(solver.derivation, case, node, following)
    return solver.value(node, point)


def _variables(derivation: Derivation, node: Node) -> Iterator[str]:
    """The symbols in which `node` is differentiated, itself or in the quantities that it names."""
    for part in walk(node):
        if isinstance(part, Derivative) and part.variable in derivation.model.symbols:
            yield part.variable
        elif isinstance(part, Name) and part.name in derivation.model.quantities:
            yield from _variables_of_quantity(derivation, part.name)


@lru_cache(1024)
def _variables_of_quantity(derivation: Derivation, name: str) -> frozenset[str]:
    return frozenset(_variables(derivation, derivation.model.definitions[name].body))


@lru_cache(256)
def _along_ties(derivation: Derivation, case: int, node: Node, following: Following) -> Node:
    """`node` with each derivative written out by the implicit function theorem."""
    model = derivation.model
    ties = [to_tree(standard_sympy(tie), declared=model.spellings) for tie in derivation.cases[case].ties]

    def rewritten(part: Node) -> Node:
        if not any(_variables(derivation, part)):
            return part
        if isinstance(part, Name):
            return rewritten(model.definitions[part.name].body)
        if not (isinstance(part, Derivative) and part.variable in model.symbols):
            return with_children(part, [rewritten(child) for child in children(part)]) or part
        value = rewritten(part.body)
        for _ in range(part.times):
            value = Quotient(_jacobian([value, *ties], (part.variable, *following)), _jacobian(ties, following))
        return value

    return rewritten(node)


def _jacobian(nodes: Sequence[Node], names: Sequence[str]) -> Node:
    """The determinant, expanded along its first row."""
    if not nodes:
        return ONE
    terms = (
        Product((Derivative(nodes[0], name), _jacobian(nodes[1:], (*names[:i], *names[i + 1 :]))))
        for i, name in enumerate(names)
    )
    return Sum(tuple(terms), tuple((-1) ** i for i in range(len(names))))
