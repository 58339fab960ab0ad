"""A stock level that is wrong only because an earlier wrong value of the stock was put into it as its condition."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from inventory_sym._audit.equations.attempts import may_fail
from inventory_sym._audit.equations.reference import is_proved
from inventory_sym._audit.equations.sides import Reference
from inventory_sym._audit.verdict import Verdict
from inventory_sym._core.errors import InventorySymError
from inventory_sym._paper.scope import Scope
from inventory_sym._paper.statement import Equation, Model
from inventory_sym._symbolic.cases.as_printed import fits
from inventory_sym._symbolic.derivation import Derivation
from inventory_sym._syntax import tree


def value_put_in(model: Model, equation: Equation, earlier: Sequence[Verdict]) -> Verdict | None:
    """The wrong formula, such as one for Q = I(0), from whose value the ODE gives the printed level."""
    scope, level = Scope.of(model), equation.of
    if not (isinstance(level, tree.Call) and level.name in model.stocks and tree.holds_free(level, tree.TIME)):
        return None
    others = tuple(c for c in model.conditions if level.name not in scope.stocks_in([c]))
    for verdict in reversed(earlier):
        source, of = verdict.equation, verdict.equation.of
        if not (verdict.is_mistake and source.printed and fits(source, model)) or source.up_to_factor:
            continue
        while isinstance(of, tree.Name) and of.name in model.definitions:
            of = model.definitions[of.name].body
        if not (isinstance(of, tree.Call) and of.name == level.name) or tree.holds_free(of, tree.TIME):
            continue
        if set(source.when) <= set(equation.when) and not scope.stocks_in([source.printed]):
            with may_fail(InventorySymError):
                fixed = replace(model, conditions=(tree.Comparison(of, "=", source.printed), *others))
                if is_proved(Reference(Derivation(fixed)), equation):
                    return verdict
    return None
