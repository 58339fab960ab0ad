"""The way in to exporting."""

from __future__ import annotations

from inventory_sym._core.errors import InputError
from inventory_sym._paper.statement import Order
from inventory_sym._report.export.c import CWriter
from inventory_sym._report.export.mathematica import MathematicaWriter
from inventory_sym._report.export.matlab import MatlabWriter
from inventory_sym._report.export.python import PythonWriter
from inventory_sym._report.export.writer import Writer
from inventory_sym._symbolic.derivation import Derivation

_WRITERS: dict[str, type[Writer]] = {
    "python": PythonWriter,
    "c": CWriter,
    "matlab": MatlabWriter,
    "mathematica": MathematicaWriter,
}
TARGETS = tuple(_WRITERS)


def export_code(derivation: Derivation, order: Order, target: str) -> str:
    """One standalone file with the model's stocks, quantities and ties as functions, case by case."""
    if target not in _WRITERS:
        raise InputError(f'cannot export to "{target}": the targets are {", ".join(TARGETS)}')
    return _WRITERS[target](derivation, order).write()
