"""Numbers, names and lists as they stand in the audit's sentences."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from itertools import groupby

from inventory_sym._audit.result import Blame, Route
from inventory_sym._core.words import listed
from inventory_sym._paper.statement import Model, Order, Printed, Row, Table
from inventory_sym._syntax.plain.printer import to_plain
from inventory_sym._syntax.tree import Node

KEPT_DIGITS = 9
"""Stored numbers keep fewer digits than are right, so that they do not differ between machines."""


def rounded(value: float | Fraction, digits: int = KEPT_DIGITS) -> float:
    return float(f"{float(value):.{digits}g}") + 0.0


def number(value: float | Fraction, digits: int = 6) -> str:
    """Without an exponent, unless the number is tiny or huge."""
    text = f"{float(value) + 0.0:.{digits}g}"
    return f"{Decimal(text):f}" if 1e-6 <= abs(float(value)) < 1e12 else text


def like(value: float, printed: Printed) -> str:
    """A computed value, to the last place of a printed one but with no fewer than three digits."""
    places = Decimal(value).adjusted() - Decimal(float(printed.unit) * 2).adjusted() + 1
    return number(value, min(max(places, 3), KEPT_DIGITS))


def percent(share: float) -> str:
    return f"{number(100 * share, 3 if abs(share) >= 0.1 else 2)}%"


def rows_named(numbers: Iterable[int]) -> str:
    """Such as "rows 2, 5 to 9 and 11"."""
    ordered, parts = sorted(set(numbers)), []
    for _, pairs in groupby(enumerate(ordered), lambda pair: pair[1] - pair[0]):
        run = [str(row) for _, row in pairs]
        parts += [f"{run[0]} to {run[-1]}"] if len(run) > 2 else run
    return f"row{'' if len(ordered) == 1 else 's'} {listed(parts)}"


def shown(node: Node, model: Model) -> str:
    return to_plain(node, model.spellings)


def assigned(values: Mapping[str, float | Fraction], model: Model, digits: int = 6) -> str:
    """Such as "t1 = 0.26 and T = 0.34"."""
    return listed(f"{model.spellings.get(name, name)} = {number(value, digits)}" for name, value in values.items())


def setting_named(parameter: str, setting: Printed, table: Table, model: Model) -> str:
    name = model.spellings.get(parameter, parameter)
    return f"{name} by {setting.text.rstrip('% ')}%" if table.percent else f"{name} = {setting.text}"


def row_named(position: int, row: Row, table: Table, model: Model) -> str:
    return f"row {position} ({setting_named(row.parameter, row.setting, table, model)})"


def model_named(order: Order) -> str:
    ordinal = {0: "zeroth", 1: "first", 2: "second", 3: "third"}
    if order == "exact":
        return "the exact model"
    return f"the right {ordinal[order]}-order model" if order in ordinal else f"the right model at order {order}"


def route_named(route: Route, order: Order) -> str:
    names = {"printed": "the printed formulas", "repaired": "the printed formulas once repaired"}
    return names.get(route) or model_named(order if route == "truncated" else "exact")


def blame_for(doubt: str, supplied: bool) -> Blame:
    return "supplied" if supplied else "doubtful" if doubt else "authors"
