"""The way in to exporting."""

from __future__ import annotations

from inventory_sym._errors import InputError
from inventory_sym.derive.derivation import Derivation
from inventory_sym.paper.statement import Order
from inventory_sym.report.export.c import CWriter
from inventory_sym.report.export.mathematica import MathematicaWriter
from inventory_sym.report.export.matlab import MatlabWriter
from inventory_sym.report.export.python import PythonWriter
from inventory_sym.report.export.writer import Writer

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
