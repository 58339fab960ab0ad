"""Values made fit for JSON, which has no infinity and no NaN."""

from __future__ import annotations

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any


def finite(value: Any) -> Any:
    """Plain lists, dictionaries and floats, with `None` for each number that is not finite."""
    if isinstance(value, Mapping):
        return {key: finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(finite, value))
    if isinstance(value, float | Fraction):
        return float(value) if math.isfinite(value) else None
    return value
