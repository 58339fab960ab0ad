"""Well-known functions that neither grammar has. Their names are no misprints, so they get no "did you mean"."""

from __future__ import annotations

import re

from inventory_sym._syntax.functions import ALIASES, FUNCTIONS

_FAMILIES = {
    "this trigonometric function is not supported": "(?:a|arc)?(?:sin|cos|tan|cot|sec|csc|cosec)",
    "this hyperbolic function is not supported; write it with exp": "(?:sin|cos|tan|cot|sec|csc)h",
    "rounding to a whole number is not supported": "[lr]?(?:floor|ceil)|ceiling|round",
}


def why_unsupported(name: str) -> str | None:
    if name.lower() in {*FUNCTIONS, *ALIASES}:
        return None
    return next((cause for cause, names in _FAMILIES.items() if re.fullmatch(names, name, re.IGNORECASE)), None)
