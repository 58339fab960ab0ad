"""Other ways to write the same formula. A rewrite is one to three of these steps, each at a place drawn at random."""

import sympy

from inventory_sym._audit.repair.edits import places, size
from inventory_sym._syntax.build import product, unbracketed
from inventory_sym._syntax.tree import (
    Call,
    Derivative,
    Integral,
    Name,
    Number,
    Piecewise,
    Power,
    Product,
    Quotient,
    Sum,
)

from .algebra import Algebra, replaced

ONE = Number("1")
MAX_SIZE = 900


def _through_sympy(operation):
    def step(node, model, names, rng):
        if 3 <= size(node) <= 150:
            algebra = Algebra(model)
            return algebra.tree(operation(algebra.expression(node), rng))

    return step


def _collected(expr, rng):
    symbols = sorted(expr.free_symbols, key=str)
    return sympy.collect(_expanded(expr, rng), rng.choice(symbols)) if symbols else expr


def _expanded(expr, rng):
    return sympy.expand(expr, power_exp=False, power_base=False, log=False)


def _shuffled(node, model, names, rng):
    if isinstance(node, Sum):
        return Sum(*zip(*rng.sample(list(zip(node.terms, node.signs, strict=True)), len(node.terms)), strict=True))
    if isinstance(node, Product):
        return Product(tuple(rng.sample(node.factors, len(node.factors))))


def _negated_twice(node, model, names, rng):
    if isinstance(node, Sum):
        return Sum((Sum(node.terms, tuple(-sign for sign in node.signs)),), (-1,))


def _law_of_powers(node, model, names, rng):
    if isinstance(node, Call) and node.name == "exp":
        (argument,) = node.arguments
        halved = Power(Call("exp", (Quotient(argument, Number("2")),)), Number("2"))
        return rng.choice([Quotient(ONE, Call("exp", (Sum((argument,), (-1,)),))), halved])
    if isinstance(node, Power):
        return product([node.base, Power(node.base, Sum((node.exponent, ONE), (1, -1)))])


def _decimal(node, model, names, rng):
    if isinstance(node, Quotient) and isinstance(node.denominator, Number) and 1000 % node.denominator.value == 0:
        return Product((Number(f"{float(1 / node.denominator.value):g}"), node.numerator))


def _widened(node, model, names, rng):
    if isinstance(node, Quotient):
        factor = Sum((ONE, Power(Name(rng.choice(names)), Number("2"))), (1, 1))
        above = unbracketed(node.numerator)
        terms, signs = (above.terms, above.signs) if isinstance(above, Sum) else ((above,), (1,))
        return Quotient(Sum(tuple(Product((t, factor)) for t in terms), signs), Product((factor, node.denominator)))


def _definition_inlined(node, model, names, rng):
    if isinstance(node, Name) and node.name in model.quantities:
        return model.definitions[node.name].body


STEPS = (
    _through_sympy(_expanded),
    _through_sympy(lambda expr, rng: sympy.together(expr)),
    _through_sympy(lambda expr, rng: sympy.factor_terms(_expanded(expr, rng))),
    _through_sympy(_collected),
    _shuffled,
    _negated_twice,
    _law_of_powers,
    _decimal,
    _widened,
    _definition_inlined,
)


def identical(equation, model, names, rng):
    """A rewrite that is equal to the formula as a function. Large subtrees are chosen more often than small ones."""
    formula, left = equation.printed, rng.randint(1, 3)
    for _ in range(40):
        sealed = [path for path, node in places(formula) if isinstance(node, Derivative | Piecewise | Integral)]
        sites = [(p, n) for p, n in places(formula) if not any(p[: len(s)] == s for s in sealed)] or [((), formula)]
        ((path, node),) = rng.choices(sites, [size(node) for _, node in sites])
        new = rng.choice(STEPS)(node, model, names, rng)
        if new is not None and new != node and size(formula) + size(new) <= MAX_SIZE:
            formula, left = replaced(formula, path, new), left - 1
            if not left:
                break
    return formula


def to_the_order(equation, model, names, rng):
    """A rewrite that differs from the formula only beyond the order, as another way of truncating would."""
    if equation.order == "exact" or not model.small:
        return None
    beyond = product([Name(rng.choice(model.small)) for _ in range(equation.order + 1)])
    leftover = Product((beyond, Power(Name(rng.choice(names)), Number(rng.choice("234")))))
    formula = identical(equation, model, names, rng)
    return rng.choice(
        [
            Sum((formula, Quotient(leftover, Number(rng.choice(("6", "24", "120"))))), (1, rng.choice((1, -1)))),
            Product((formula, Call("exp", (leftover,)))),
            Quotient(formula, Sum((ONE, leftover), (1, 1))),
        ]
    )


REWRITES = {"identical": identical, "equal to the order": to_the_order}
