"""Single slips of five kinds. Each is planted at a place drawn evenly from all that the formula offers."""

from inventory_sym._audit.repair.edits import node_at, places
from inventory_sym._syntax.build import signed_sum
from inventory_sym._syntax.tree import Derivative, Integral, Name, Number, Piecewise, Power, Product, Sum

from .algebra import replaced


def _sites(formula, kind, exponent=None):
    """The paths and nodes of one kind; with `exponent`, only those inside an exponent or only those outside."""
    for path, node in places(formula):
        above = [(node_at(formula, path[:depth]), step) for depth, step in enumerate(path)]
        if isinstance(node, kind) and not any(isinstance(parent, Derivative | Piecewise) for parent, _ in above):
            inside = any(isinstance(parent, Power) and step == 1 for parent, step in above)
            if exponent in (None, inside):
                yield path, node


def _terms(formula):
    return [(path, node, index) for path, node in _sites(formula, Sum) for index in range(len(node.terms))]


def sign(formula, names, rng):
    if terms := _terms(formula):
        path, node, index = rng.choice(terms)
        signs = [-s if i == index else s for i, s in enumerate(node.signs)]
        return replaced(formula, path, signed_sum(node.terms, signs))


def coefficient(formula, names, rng):
    numbers = list(_sites(formula, Number, exponent=False))
    path, node = rng.choice([*numbers, ((), formula)])
    if not isinstance(node, Number):
        path, node = rng.choice([((*p, i), n.terms[i]) for p, n, i in _terms(formula)] or [((), formula)])
        return replaced(formula, path, Product((Number(rng.choice("234")), node)))
    others = [node.value + 1, node.value - 1, node.value * 2, node.value / 2, node.value * 3, rng.randint(1, 12)]
    whole = [other for other in others if other > 0 and other.denominator == 1 and other != node.value]
    return replaced(formula, path, Number(str(rng.choice(whole or [7]))))


def exponent(formula, names, rng):
    powers = list(_sites(formula, Power))
    bare = [(p, n) for p, n in _sites(formula, Name, exponent=False) if all(p[:-1] != path for path, _ in powers)]
    if powers and (not bare or rng.random() < 0.75):
        path, node = rng.choice(powers)
        numbers = list(_sites(node.exponent, Number))
        if not numbers:
            return replaced(formula, (*path, 1), Sum((node.exponent, Number("1")), (1, rng.choice((1, -1)))))
        inner, number = rng.choice(numbers)
        shifted = number.value + rng.choice((1, -1) if number.value > 1 else (1, 2))
        if shifted == 1 and not inner:
            return replaced(formula, path, node.base)
        return replaced(formula, (*path, 1, *inner), Number(f"{float(shifted):g}"))
    if bare:
        path, node = rng.choice(bare)
        return replaced(formula, path, Power(node, Number("2")))


def symbol(formula, names, rng):
    dummies = {node.variable for _, node in _sites(formula, Integral)}
    if sites := [(path, node) for path, node in _sites(formula, Name) if node.name in names or node.name in dummies]:
        path, node = rng.choice(sites)
        return replaced(formula, path, Name(rng.choice([name for name in names if name != node.name])))


def dropped_term(formula, names, rng):
    if terms := [entry for entry in _terms(formula) if len(entry[1].terms) > 1]:
        path, node, index = rng.choice(terms)
        kept = [i for i in range(len(node.terms)) if i != index]
        return replaced(formula, path, signed_sum([node.terms[i] for i in kept], [node.signs[i] for i in kept]))


SLIPS = {"sign": sign, "coefficient": coefficient, "exponent": exponent, "symbol": symbol, "dropped term": dropped_term}
"""Each takes a formula, the names that may stand in it, and a random generator. It gives `None` if it has no place."""
