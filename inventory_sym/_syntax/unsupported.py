"""Well-known functions that neither grammar has. Their names are no misprints, so they get no "did you mean"."""

from __future__ import annotations

import re

_FAMILIES = {
    "trigonometric functions are not supported": "(?:a|arc)?(?:sin|cos|tan|cot|sec|csc|cosec)",
    "hyperbolic functions are not supported; write them with exp": "(?:sin|cos|tan|cot|sec|csc)h",
    "rounding to a whole number is not supported": "[lr]?(?:floor|ceil)|ceiling|round",
}


def why_unsupported(name: str) -> str | None:
    return next((cause for cause, names in _FAMILIES.items() if re.fullmatch(names, name, re.IGNORECASE)), None)
