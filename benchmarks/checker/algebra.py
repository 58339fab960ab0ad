"""Syntax trees as plain SymPy, and back. The engine's own translation is not used, as it is under test."""

import sympy

from inventory_sym._symbolic.output.from_sympy import to_tree
from inventory_sym._syntax.tree import (
    Bracket,
    Call,
    Integral,
    Name,
    Number,
    Power,
    Product,
    Quotient,
    Sum,
    children,
)

FUNCTIONS = {"exp": sympy.exp, "log": sympy.log, "sqrt": sympy.sqrt, "erf": sympy.erf, "erfi": sympy.erfi}


class Algebra:
    """Translates formulas over one model. What only the model can evaluate, such as `I(t)`, becomes a symbol."""

    def __init__(self, model):
        self.declared = {*model.symbols, *model.definitions}
        self.stand_ins = {}

    def expression(self, node):
        if isinstance(node, Name):
            constant = {"e": sympy.E, "pi": sympy.pi}.get(node.name)
            return constant if constant and node.name not in self.declared else sympy.Symbol(node.name, positive=True)
        if not self.is_plain(node):
            return self.stand_ins.setdefault(node, sympy.Symbol(f"Xi{len(self.stand_ins) + 100}", real=True))
        parts = [self.expression(child) for child in children(node)]
        match node:
            case Number():
                return sympy.Rational(node.value)
            case Sum(_, signs):
                return sympy.Add(*(sign * part for sign, part in zip(signs, parts, strict=True)))
            case Product() | Bracket():
                return sympy.Mul(*parts)
            case Quotient():
                return parts[0] / parts[1]
            case Power():
                return parts[0] ** parts[1]
        return FUNCTIONS[node.name](*parts)

    def is_plain(self, node):
        if isinstance(node, Call):
            return node.name in FUNCTIONS and node.name not in self.declared
        return isinstance(node, Number | Name | Sum | Product | Quotient | Power | Bracket)

    def tree(self, expr):
        nodes = {Name(symbol.name): node for node, symbol in self.stand_ins.items()}
        return transformed(to_tree(expr, declared=self.declared), lambda node: nodes.get(node, node))


def with_children(node, parts):
    match node:
        case Sum(_, signs):
            return Sum(tuple(parts), signs)
        case Product():
            return Product(tuple(parts))
        case Quotient() | Power() | Bracket():
            return type(node)(*parts)
        case Call(name, _, primes):
            return Call(name, tuple(parts), primes)
        case Integral(_, variable):
            return Integral(parts[0], variable, *parts[1:])
    return node


def transformed(node, change):
    """`node` with `change` applied to each subtree, from the leaves up."""
    return change(with_children(node, [transformed(child, change) for child in children(node)]))


def replaced(node, path, new):
    if not path:
        return new
    parts = list(children(node))
    parts[path[0]] = replaced(parts[path[0]], path[1:], new)
    return with_children(node, parts)
