"""Whether two formulas differ through an order, settled by mpmath at 150 digits and without the checker.

Each small symbol is multiplied by eps = 1e-20. A difference that starts beyond order n is then about eps^(n + 1), and
any other is at least about eps^n, so one evaluation tells them apart by a wide margin.

The engine supplies only what a formula cannot: the constraints, the ties, and the true values of stocks and quantities.
"""

import operator
from functools import reduce

import mpmath
import sympy

from inventory_sym._audit.repair.complex_values import opaque_parts
from inventory_sym._symbolic.expressions import standard_sympy, symbols_in
from inventory_sym._symbolic.series.truncation import closed_form
from inventory_sym._syntax.tree import (
    Bracket,
    Call,
    Integral,
    Name,
    Number,
    Piecewise,
    Power,
    Product,
    Quotient,
    Sum,
    children,
    walk,
)

mp = mpmath.mp
DIGITS = 150
EXPONENTS = (None, 2, None, 3)
"""For each point of a piece, the value of symbols in exponents, if it is fixed. A negative base needs a whole one."""
CALLS = {"exp": mp.exp, "log": mp.log, "sqrt": mp.sqrt, "abs": abs, "min": min, "max": max}
CALLS |= {"erf": mp.erf, "erfi": mp.erfi, "Ei": mp.ei, "hyp1f1": mp.hyp1f1, "sin": mp.sin, "cos": mp.cos}


def value(node, known):
    """`known` holds the values of names, and of the nodes that need the model."""
    if isinstance(node, Name):
        return known[node] if node in known else +{"e": mp.e, "pi": mp.pi}[node.name]
    if not isinstance(node, Number | Sum | Product | Quotient | Power | Bracket) and node in known:
        return known[node]
    if isinstance(node, Integral):
        limits = [value(node.lower, known), value(node.upper, known)]
        return mp.quad(lambda x: value(node.body, known | {Name(node.variable): x}), limits)
    if isinstance(node, Piecewise):
        for branch in node.branches:
            sides = ((value(c.left, known), value(c.right, known), c.operator) for c in branch.conditions)
            if all((left < right) == symbol.startswith("<") for left, right, symbol in sides):
                return value(branch.value, known)
    parts = [value(child, known) for child in children(node)]
    match node:
        case Number(text):
            return mp.mpf(text)
        case Sum(_, signs):
            return mp.fdot(signs, parts)
        case Product() | Bracket():
            return reduce(operator.mul, parts)
        case Quotient():
            return parts[0] / parts[1]
        case Power():
            return parts[0] ** parts[1]
        case Call(name):
            return CALLS[name](*parts)
    raise KeyError(node)


class Oracle:
    """Compares other formulas with one equation's printed one, on every piece that the equation speaks of."""

    def __init__(self, derivation, equation, rng):
        self.derivation, self.equation, self.rng = derivation, equation, rng
        model = derivation.model
        self.exact = equation.order == "exact" or not derivation.small
        self.functions = frozenset((*model.stocks, *(n for n, d in model.definitions.items() if d.arguments)))
        self._samples = {}
        self._compiled = {}

    @mp.workdps(DIGITS)
    def differs(self, formula):
        """True or False; `None` if it cannot be settled, as where the formula has no real value."""
        original = self.equation.printed
        quantities = set(map(Name, self.derivation.model.quantities))
        needed = [part for f in (original, formula) for part in opaque_parts(f, self.functions)]
        needed += [
            node for f in (original, formula) for node in walk(f) if isinstance(node, Name) and node in quantities
        ]
        eps = mp.mpf(10) ** -20
        limit = eps ** (2 if self.exact else self.equation.order + 0.5)
        gaps = []
        for known in self._points(tuple(dict.fromkeys(needed)), 1 if self.exact else eps):
            try:
                first, second = value(original, known), value(formula, known)
            except (ZeroDivisionError, ValueError, OverflowError):
                continue
            if all(mp.isfinite(x) and mp.im(x) == 0 for x in (first, second)):
                gaps.append(abs(first - second) / limit)
        if gaps and max(gaps) > 1e3:
            return True
        return False if gaps and max(gaps) < 1e-3 else None

    def _points(self, needed, eps):
        """Points that meet the ties. A condition printed up to a factor is compared where the true one holds."""
        equation = self.equation
        for index, piece in enumerate(self.derivation.split([*needed, equation.of, equation.printed], equation.when)):
            zeros = [*piece.ties, *([piece.values[-2]] if equation.up_to_factor else [])]
            key = (piece.constraints, tuple(zeros), index)
            if key not in self._samples:
                self._samples[key] = [p for whole in EXPONENTS if (p := self._sample(piece, zeros, eps, whole))]
            for point in self._samples[key]:
                symbols = (*self.derivation.symbols.values(), self.derivation.time)
                point = {symbol: mp.mpf(self.rng.uniform(0.3, 0.9)) for symbol in symbols} | point
                known = {Name(symbol.name): x for symbol, x in point.items()}
                yield known | {node: self._at(v, point) for node, v in zip(needed, piece.values, strict=False)}

    def _sample(self, piece, zeros, eps, whole):
        slacks = [constraint.slack for constraint in piece.constraints]
        exprs = (*slacks, *zeros, *piece.values)
        symbols = sorted({*self.derivation.small, *(s for expr in exprs for s in symbols_in(expr))}, key=str)
        exponents = {s for expr in exprs for power in expr.atoms(sympy.Pow) for s in symbols_in(power.exp)}
        free = [s for s in symbols if s not in self.derivation.small and s not in exponents]
        movable = [s for s in free if any(s in symbols_in(zero) for zero in zeros)]

        def draw(symbol):
            if symbol in exponents and whole:
                return mp.mpf(whole)
            if symbol in self.derivation.small:
                return mp.mpf(self.rng.uniform(0.2, 0.9)) * eps
            return mp.mpf(4 ** self.rng.uniform(-1, 1))

        def broken(point):
            return [slack for slack in slacks if not (mp.im(x := self._at(slack, point)) == 0 and mp.re(x) > 0)]

        for _ in range(40):
            point = {symbol: draw(symbol) for symbol in symbols}
            for _ in range(150):
                if not (wrong := broken(point)):
                    break
                symbol = self.rng.choice(sorted(symbols_in(self.rng.choice(wrong)), key=str))
                point[symbol] = draw(symbol)
            if zeros:
                point = self._solved(zeros, point, self.rng.sample(movable, len(zeros)))
            if point and not broken(point):
                return point
        return None

    def _solved(self, zeros, point, unknowns):
        def residuals(*xs):
            return [self._at(zero, point | dict(zip(unknowns, xs, strict=True))) for zero in zeros]

        try:
            root = mp.findroot(residuals, [point[x] for x in unknowns], solver="mdnewton", maxsteps=14, tol=1e-120)
        except (ZeroDivisionError, ValueError, TypeError):
            return None
        if all(mp.im(x) == 0 and 0.02 < abs(x) < 50 for x in root):
            return point | dict(zip(unknowns, root, strict=True))
        return None

    def _at(self, expr, point):
        """One order more than the comparison's is as good as the exact value, and needs no nested quadrature."""
        if expr not in self._compiled:
            symbols = sorted(symbols_in(expr), key=str)
            closed = standard_sympy(closed_form(expr, "exact" if self.exact else self.equation.order + 1))
            plain = [standard_sympy(symbol) for symbol in symbols]
            self._compiled[expr] = symbols, sympy.lambdify(plain, closed, "mpmath", dummify=True, cse=True)
        symbols, function = self._compiled[expr]
        return mp.mpmathify(function(*(point[symbol] for symbol in symbols)))
