"""A paper's claims of sign and of trend: each judged part by part, and the false ones gathered into findings."""

from __future__ import annotations

from collections.abc import Sequence

from inventory_sym._audit.numbers.signs import sign_at_optimum, sign_everywhere
from inventory_sym._audit.numbers.study import Study
from inventory_sym._audit.numbers.trends import trend_part
from inventory_sym._audit.numbers.wording import blame_for, shown
from inventory_sym._audit.result import Blame, ClaimAudit, ClaimPart, Finding, Kind
from inventory_sym._core.words import listed
from inventory_sym._paper.statement import Claim, Paper
from inventory_sym._syntax.plain.printer import to_plain


def audit_claim(
    paper: Paper, claim: Claim, study: Study | None, excluded: set[tuple[str, int]], order: int, seconds: float
) -> ClaimAudit:
    """A claim that is not made `everywhere` needs the study of its example."""
    model = paper.models[claim.model]
    if claim.everywhere:
        parts = [sign_everywhere(model, claim, of, order, seconds) for of in claim.of]
    elif not (study and study.solvable):
        reason = "The example lacks a parameter that could not be recovered."
        parts = [ClaimPart(of, name, "undecided", reason) for name in claim.parameters or [None] for of in claim.of]
    elif claim.trend:
        parts = [trend_part(study, claim.trend, of, name, excluded) for name in claim.parameters for of in claim.of]
    else:
        parts = [sign_at_optimum(study, claim, of) for of in claim.of]
    return ClaimAudit(claim, _statement(paper, claim, parts), tuple(parts))


def _statement(paper: Paper, claim: Claim, parts: Sequence[ClaimPart]) -> str:
    """What the claim says of these parts."""
    model = paper.models[claim.model]
    subject, one = listed(shown(part.of, model) for part in parts), len({part.of for part in parts}) == 1
    if claim.trend:
        verb = {"rises": "rise", "falls": "fall", "constant": "stay"}[claim.trend] + ("s" if one else "")
        names = listed((model.spellings[part.parameter or ""] for part in parts), "or")
        return f"{subject} {verb}{' constant' if claim.trend == 'constant' else ''} as {names} rises"
    where = f"wherever {listed(to_plain(link, model.spellings) for link in claim.when)}" if claim.when else "everywhere"
    return f"{subject} {'is' if one else 'are'} {claim.sign} {where if claim.everywhere else 'at the optimum'}"


def blame_of(paper: Paper, claim: Claim) -> tuple[Blame, str]:
    """Who answers for a claim's failure, and the doubt if there is one."""
    example = None if claim.everywhere else paper.examples[claim.example or ""]
    doubt = claim.doubt or (example.doubt if example else "")
    return blame_for(doubt, paper.models[claim.model].supplied or bool(example and example.supplied)), doubt


def claim_findings(paper: Paper, audits: Sequence[ClaimAudit]) -> list[Finding]:
    """Wrong signs go together, and so do trends that only describe a wrong table. Other trends stand alone."""
    groups: dict[tuple[Kind, Blame, str], list[tuple[Claim, list[ClaimPart]]]] = {}
    for audit in audits:
        claim = audit.claim
        if failing := [part for part in audit.parts if part.outcome == "fails"]:
            alone = claim.trend and not all(part.table_supports for part in failing)
            key = (
                "wrong-trend" if claim.trend else "wrong-sign",
                blame_of(paper, claim)[0],
                claim.place if alone else "",
            )
            groups.setdefault(key, []).append((claim, failing))  # type: ignore[arg-type]
    return [_finding(paper, kind, blame, group) for (kind, blame, _), group in groups.items()]


def _finding(paper: Paper, kind: Kind, blame: Blame, group: Sequence[tuple[Claim, list[ClaimPart]]]) -> Finding:
    labels = [claim.label for claim, _ in group]
    doubt = " ".join(dict.fromkeys(filter(None, (blame_of(paper, claim)[1] for claim, _ in group))))
    lines = [
        f"{_named(claim.label)} says that {_statement(paper, claim, [part])}. {part.evidence}"
        for claim, parts in group
        for part in parts
    ]
    support = {part.table_supports for _, parts in group for part in parts}
    fault = "the wrong sign" if kind == "wrong-sign" else "the wrong direction"
    if len(group) > 1:
        constant = any(claim.trend == "constant" for claim, _ in group)
        message = f"The claims {listed(labels)} {'do not hold' if constant else f'have {fault}'}."
    elif group[0][0].trend == "constant" or kind == "wrong-sign":
        message = lines.pop(0)
    else:
        message = (
            f"{_named(labels[0])} has {fault}: it says that {_statement(paper, *group[0])}. {group[0][1][0].evidence}"
        )
        lines.pop(0)
    if support == {True}:
        message += (
            f" The paper's table shows what {'they say' if len(group) > 1 else 'it says'}, but the model does not."
        )
    elif support == {False}:
        message += " The paper's own table is against it too."
    return Finding(kind, ", ".join(labels), message, blame, doubt, (), tuple(lines))


def _named(label: str) -> str:
    return f"Claim {label}" if label[:1].isdigit() else label
