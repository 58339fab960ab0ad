"""Findings and checks in words.

The rules load the numeric libraries, so their wording is imported only when there is a fault to word.
"""

from __future__ import annotations

from inventory_sym._audit.findings import Fault, Finding
from inventory_sym._audit.result import Check
from inventory_sym._report.document import Line, line
from inventory_sym._report.prose import Prose
from inventory_sym._report.sentences.choices import choice_behind
from inventory_sym._report.sentences.remarks import remark
from inventory_sym._report.wording import sentence, sentences


def message_and_details(prose: Prose, finding: Finding) -> tuple[Line, list[Line]]:
    """One to three sentences with the evidence, and a line for each of the like cases that the finding groups."""
    from inventory_sym._report.sentences.faults import worded

    message, details = worded(finding.fault, finding, prose)
    return sentences(message, choice_behind(prose, finding.choice, finding.blame)), list(map(sentence, details))


def check_detail(prose: Prose, check: Check) -> Line:
    if not isinstance(check.detail, Fault):
        return sentence(remark(prose, check.detail))
    from inventory_sym._report.sentences.failed_checks import failed

    headline, seen = failed(check.detail, prose)
    return line(headline, " Here ", seen, ".")
