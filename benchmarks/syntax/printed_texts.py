"""Measure the LaTeX grammar and the import on the texts of the bundled papers.

    python -m benchmarks.syntax.printed_texts FOLDER

FOLDER holds `<bundled name>.md` for each paper. The texts are not part of this project.

Closed forms: each formula of a bundled paper file is looked up in the text, by its number or, if it has none, among
all the formulas of the text. Its LaTeX is parsed with the file's symbols, and compared with the transcription by
`fingerprint`. A formula counts as damaged if the file marks it with `doubt` or `unreadable`, or if a simple count shows
that its brackets do not balance.

Numbered equations: those from 1 to the paper's last, whether or not the extraction kept their number.
"""

from __future__ import annotations

import argparse
import re
from collections import Counter
from pathlib import Path

from benchmarks.syntax.fingerprint import fingerprint
from inventory_sym._manuscript.proposal import Proposal, propose
from inventory_sym._paper.load import bundled, load_paper
from inventory_sym._paper.scope import Scope
from inventory_sym._paper.statement import Equation, Paper
from inventory_sym._syntax.parse import NotationError, parse_formula
from inventory_sym._syntax.tree import Piecewise

_NUMBER = re.compile(r"([0-9]+)([a-z]?)")
_CLOSERS = {"(": ")", "[": "]", r"\{": r"\}", r"\begin{cases}": r"\end{cases}"}


def _balanced(latex: str) -> bool:
    awaited = []
    for bracket in re.findall(r"\\(?:begin|end)\{cases\}|\\[{}]|[][()]", latex):
        if bracket in _CLOSERS:
            awaited.append(_CLOSERS[bracket])
        elif not awaited or awaited.pop() != bracket:
            return False
    return not awaited


def _outcome(equation: Equation, paper: Paper, proposal: Proposal) -> tuple[str, str]:
    """equal, damaged, refused, different or absent, and a detail."""
    if equation.printed is None or equation.doubt:
        return "damaged", "marked in the file"
    known, wanted = Scope.of(paper.models[equation.model]).known, fingerprint(equation.printed)
    statements = [reading.statement for reading in proposal.readings]
    number = _NUMBER.fullmatch(equation.label)
    if number is None:
        for latex in (member for statement in statements for member in statement.members):
            try:
                if fingerprint(parse_formula(f"${latex}$", known)) == wanted:
                    return "equal", ""
            except NotationError:
                continue
        return "absent", "no formula of the text is read as this one"
    members = next((statement.members for statement in statements if statement.label == number[1]), None)
    if members is None:
        return "absent", "its number was not found"
    latex = members[-2] if members[-1] == "0" else members[-1]
    if not _balanced(latex):
        return "damaged", "its brackets do not balance"
    try:
        node = parse_formula(f"${latex}$", known)
    except NotationError as error:
        return "refused", error.cause
    if number[2] and isinstance(node, Piecewise):
        node = node.branches[ord(number[2]) - ord("a")].value
    return ("equal", "") if fingerprint(node) == wanted else ("different", latex)


def _numbers(labels: list[str]) -> set[int]:
    return {int(number[1]) for label in labels if (number := _NUMBER.fullmatch(label))}


def main() -> int:
    parser = argparse.ArgumentParser(description="Compare the LaTeX of the papers' texts with the bundled files.")
    parser.add_argument("folder", type=Path)
    folder, totals = parser.parse_args().folder, Counter[str]()
    for name in bundled():
        paper, proposal = load_paper(name), propose(folder / f"{name}.md")
        found = _numbers([reading.statement.label for reading in proposal.readings])
        printed = set(range(1, max(found | _numbers([equation.label for equation in paper.equations])) + 1))
        totals.update(found=len(found), numbered=len(printed))
        print(f"{name}: {len(found)} of {len(printed)} numbered equations; not found: {sorted(printed - found)}")
        for equation in paper.equations:
            outcome, detail = _outcome(equation, paper, proposal)
            totals[outcome] += 1
            if outcome != "equal":
                print(f"  {equation.label}: {outcome}: {detail}")
    undamaged = sum(totals[outcome] for outcome in ("equal", "refused", "different", "absent"))
    print(f"numbered equations found: {totals['found']} of {totals['numbered']}")
    print(f"undamaged closed forms equal: {totals['equal']} of {undamaged}", end="; ")
    print(", ".join(f"{totals[outcome]} {outcome}" for outcome in ("refused", "different", "absent", "damaged")))
    return int(totals["different"] > 0)


if __name__ == "__main__":
    raise SystemExit(main())
