"""What a formula depends on through definitions and stocks, once `at` and `expect` have taken their symbols away."""

from __future__ import annotations

from collections.abc import Iterable

from inventory_sym._core.memo import by_identity
from inventory_sym._paper.dummies import varies_symbol
from inventory_sym._paper.scope import Scope, sides
from inventory_sym._paper.statement import Model
from inventory_sym._syntax.tree import At, Call, Comparison, Expectation, Name, Node, Ranged, children, walk


def free_names(model: Model, parts: Iterable[Node | Comparison | None]) -> frozenset[str]:
    """The symbols on which these may depend. A stock counts with all of its phases and conditions."""
    scope = Scope.of(model)
    known: dict[tuple[type, str], frozenset[str]] = {}

    def within(parts: Iterable[Node | Comparison | None]) -> frozenset[str]:
        return frozenset().union(*(visit(side) for part in parts for side in sides(part)))

    def of_stock(stock: str) -> frozenset[str]:
        own = (part for p in model.phases if p.stock == stock for part in (p.start, p.end, p.ode, p.condition))
        return within([*own, *(link for link in model.conditions if stock in scope.stocks_in([link]))])

    def named(node: Name | Call) -> frozenset[str]:
        key, name = (type(node), node.name), node.name
        if key not in known:
            known[key] = frozenset()  # a stock stands in its own ODE
            if isinstance(node, Call) and name in scope.stocks:
                known[key] = of_stock(name)
            elif name in (scope.arities if isinstance(node, Call) else scope.quantities):
                known[key] = visit(model.definitions[name].body) - {*model.definitions[name].arguments}
            elif isinstance(node, Name):
                known[key] = frozenset({name} & scope.symbols)
        return known[key]

    def visit(node: Node) -> frozenset[str]:
        match node:
            case At(body, names, values):
                return (visit(body) - {*names}) | within(values)
            case Expectation(body):
                inner = visit(body)
                laws = (model.random[name] for name in inner & model.random.keys())
                return (inner - model.random.keys()) | within(part for law in laws for part in law.parameters)
            case Ranged(body, variable, lower, upper) if variable in model.random and varies_symbol(
                node, scope.symbols, scope.arities
            ):
                return (visit(body) - {variable}) | within([lower, upper])
            case Name() | Call():
                return named(node) | within(children(node))
        return within(children(node))

    return within(parts)


@by_identity(64)
def inner_symbols(model: Model) -> frozenset[str]:
    """The symbols that need no value: the random ones, and those that the objective holds only where `at` sets them."""
    roots = (model.objective, *(definition.body for definition in model.definitions.values()))
    replaced = {name for root in roots for node in walk(root) if isinstance(node, At) for name in node.names}
    if replaced:
        fixing = sum(next(p for p in model.phases if p.stock == stock).condition is None for stock in model.stocks)
        ties = model.conditions if len(model.conditions) > fixing else ()
        laws = (part for law in model.random.values() for part in law.parameters)
        replaced -= {*model.decisions, *free_names(model, [model.objective, *model.assume, *ties, *laws])}
    return frozenset(replaced & model.symbols.keys() | model.random.keys())
