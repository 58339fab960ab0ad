"""The way in to exporting."""

from __future__ import annotations

from inventory_sym._core.errors import InputError
from inventory_sym._paper.statement import Order
from inventory_sym._report.export.languages import LANGUAGES
from inventory_sym._report.export.writer import Writer
from inventory_sym._symbolic.derivation import Derivation

TARGETS = tuple(LANGUAGES)


def export_code(derivation: Derivation, order: Order, target: str) -> str:
    """One standalone file with the model's stocks, quantities and ties as functions, case by case."""
    if target not in LANGUAGES:
        raise InputError(f'cannot export to "{target}": the targets are {", ".join(TARGETS)}')
    return Writer(derivation, order, LANGUAGES[target]).write()
