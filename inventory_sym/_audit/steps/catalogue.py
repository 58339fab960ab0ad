"""The kinds of wrong step. Where several give a printed formula, the first is named."""

from __future__ import annotations

from collections.abc import Callable

from inventory_sym._audit.steps import (
    chain_rule,
    condition,
    difference,
    integrating_factor,
    interval,
    leibniz,
    piece,
    product_rule,
)
from inventory_sym._audit.steps.operations import Offers, Operation

Offer = Callable[[Operation], Offers]

STEPS: tuple[Offer, ...] = (
    condition.offers,
    integrating_factor.offers,
    difference.offers,
    product_rule.offers,
    chain_rule.offers,
    leibniz.offers,
    piece.offers,
    interval.offers,
)
