"""What went wrong in a formula, in one sentence."""

from __future__ import annotations

from inventory_sym._audit.verdict import Diagnosis
from inventory_sym._report.document import Line
from inventory_sym._report.prose import Prose


def diagnosis(prose: Prose, found: Diagnosis | None) -> Line:
    match found:
        case _:
            return ()
