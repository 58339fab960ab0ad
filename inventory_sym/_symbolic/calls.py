"""The rows of the table of functions as SymPy expressions."""

from __future__ import annotations

from functools import partial
from types import SimpleNamespace

import sympy
from sympy import Expr

from inventory_sym._symbolic.expressions import OWN_FUNCTIONS
from inventory_sym._syntax.functions import FUNCTIONS, row_of

SYMPY_FUNCTIONS = {
    name: OWN_FUNCTIONS.get(row.sympy) or getattr(sympy, row.sympy)
    for name, row in FUNCTIONS.items()
    if row.floats and row.sympy
}
"""By name, each function whose value hangs on no comparison."""
_NAMESPACE = SimpleNamespace(pi=sympy.pi, half=sympy.S.Half, **SYMPY_FUNCTIONS)
SYMPY_FUNCTIONS |= {
    name: partial(row.identity, _NAMESPACE) for name, row in FUNCTIONS.items() if row.identity and not row.sympy
}


def in_other_functions(call: Expr) -> Expr | None:
    """A call in terms of other functions, if its row has an identity."""
    row = row_of(call)
    return row.identity(_NAMESPACE, *call.args) if row and row.identity else None
