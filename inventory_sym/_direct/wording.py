"""Points and conditions, as the direct evaluator's reasons name them."""

from __future__ import annotations

from collections.abc import Mapping

from inventory_sym._paper.statement import Model
from inventory_sym._syntax.plain.printer import to_plain
from inventory_sym._syntax.tree import Comparison


def point_in_words(model: Model, point: Mapping[str, float]) -> str:
    return ", ".join(f"{model.spellings.get(name, name)} = {value + 0.0:.10g}" for name, value in point.items())


def condition_in_words(model: Model, link: Comparison) -> str:
    return to_plain(link, model.spellings)
