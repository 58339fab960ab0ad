"""An exact expression at the order asked for, in the form that suits its use."""

from __future__ import annotations

from sympy import Add, Expr, Symbol

from inventory_sym._paper.statement import Order
from inventory_sym._symbolic.integral import Small, substitute, symbols_in
from inventory_sym._symbolic.integrate import close
from inventory_sym._symbolic.normal import is_zero
from inventory_sym._symbolic.series import NoSeriesError, series

Degrees = tuple[tuple[Symbol, int], ...]
"""Symbols, each with the highest power of it that is kept."""


def truncate(expr: Expr, order: Order) -> Expr:
    """The Taylor polynomial of total degree `order` in the small symbols, with its integrals still open.

    A pole stays, such as the cost A/T of a small decision T.
    """
    return expr if order == "exact" else Add(*series(expr, order).values())


def cut_each(expr: Expr, degrees: Degrees) -> Expr:
    """The Taylor polynomial in each symbol in turn, whether it is small or not. Integrals stay open."""
    for symbol, degree in degrees:
        roles = {s: (Small if s == symbol else Symbol)(s.name, **s.assumptions0) for s in symbols_in(expr)}
        changed = {s: role for s, role in roles.items() if s == symbol or isinstance(s, Small)}
        cut = truncate(substitute(expr, changed), degree)
        expr = substitute(cut, {role: s for s, role in changed.items()})
    return expr


def closed_form(expr: Expr, order: Order) -> Expr:
    """For reading, proving and high precision. It may divide by a rate, or a difference of rates, that is zero."""
    return close(truncate(expr, order))


def float_form(expr: Expr, order: Order) -> Expr:
    """For floats: an integral stays open where its closed form would have a removable singularity.

    An integral from a zero of its base leaves a term 0^e, which is infinite exactly where the integral diverges.
    """
    return close(truncate(expr, order), for_floats=True)


def is_small(expr: Expr) -> bool:
    """Whether it vanishes with the small symbols, as what truncation leaves does."""
    try:
        return is_zero(closed_form(expr, 0))
    except NoSeriesError:
        return is_zero(closed_form(expr, "exact"))
