"""What went wrong in a formula, in one sentence."""

from __future__ import annotations

from inventory_sym._audit.steps.diagnosis import WrongStep
from inventory_sym._audit.term_slips import WrongTerms
from inventory_sym._audit.verdict import Diagnosis
from inventory_sym._report.document import Line
from inventory_sym._report.prose import Prose
from inventory_sym._report.sentences.steps import wrong_step
from inventory_sym._report.sentences.terms import wrong_terms


def diagnosis(prose: Prose, found: Diagnosis | None) -> Line:
    match found:
        case WrongStep():
            return wrong_step(prose, found)
        case WrongTerms():
            return wrong_terms(prose, found)
        case _:
            return ()
