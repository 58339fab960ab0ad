"""What a claim says, and the evidence for or against it."""

from __future__ import annotations

from collections.abc import Sequence

from inventory_sym._audit.remarks import SignProved, SignSeen, TrendSeen
from inventory_sym._audit.result import ClaimPart
from inventory_sym._core.words import agreeing
from inventory_sym._paper.statement import Claim
from inventory_sym._report.document import Line, Words, line
from inventory_sym._report.prose import Prose
from inventory_sym._report.sentences.names import apart, basis_name
from inventory_sym._report.sentences.remarks import FIXED
from inventory_sym._report.wording import joined, listed, sentence, sentences


def statement(prose: Prose, claim: Claim, parts: Sequence[ClaimPart]) -> Line:
    """What the claim says of these parts."""
    subjects = dict.fromkeys(part.of for part in parts)
    subject, one = listed(map(prose.maths, subjects)), len(subjects) == 1
    if claim.trend:
        verb = {"rises": "rise", "falls": "fall", "constant": "stay"}[claim.trend] + "s" * one
        names = joined(map(prose.name, dict.fromkeys(part.parameter or "" for part in parts)), last=" or ")
        return prose.say("{} {}{} as {} rises", subject, verb, " constant" * (claim.trend == "constant"), names)
    where = line("wherever ", listed(map(prose.maths, claim.when))) if claim.when else "everywhere"
    return line(subject, " is " if one else " are ", f"{claim.sign} ", where if claim.everywhere else "at the optimum")


def evidence(prose: Prose, part: ClaimPart) -> Line:
    first, also = part.evidence, part.also
    if isinstance(first, str):
        return sentence(FIXED[first])
    if isinstance(first, SignProved):
        return sentence("proved at every admissible point of ", basis_name(first.basis))
    link = ", and " if part.outcome == "fails" else "; but " if isinstance(also, TrendSeen) else ", though "
    return sentence(_seen(prose, part, first), (link, _seen(prose, part, also)) if also else "")


def joint_evidence(prose: Prose, parts: Sequence[ClaimPart]) -> Line:
    """Plain trends along one parameter, by one route, share a sentence. Other evidence is given once."""
    trends = [(p, e) for p in parts if isinstance(e := p.evidence, TrendSeen) and not p.also and e.following is None]
    settings = {(part.parameter, seen.basis, seen.active, seen.span) for part, seen in trends}
    if len(trends) == len(parts) > 1 and len(settings) == 1 and all(seen.steady for _, seen in trends):
        return sentence(_trend(prose, *trends[0], line(listed(_move(prose, *trend) for trend in trends), ",")))
    told = [evidence(prose, part) for part in parts]
    return sentences(*(text for i, text in enumerate(told) if text not in told[:i]))


def _seen(prose: Prose, part: ClaimPart, seen: SignSeen | TrendSeen) -> Line:
    if isinstance(seen, TrendSeen):
        way = _way(prose, seen.following)
        return line(_trend(prose, part, seen, _move(prose, part, seen)), (",", way) if way else "")
    if isinstance(seen.at, str):
        where = line(" at its optimum" if seen.at == "optimum" else " at the printed optimum")
    else:
        where = prose.say(" at {:12}", seen.at) if seen.at else ()
    return prose.say("{} gives {:4}{}{}", basis_name(seen.basis), seen.value, where, _way(prose, seen.following))


def _way(prose: Prose, following: tuple[str, ...] | None) -> Words:
    """How a derivative was read under ties."""
    if following:
        return " with ", listed(map(prose.name, following)), " following the ", agreeing(len(following), "tie")
    return "" if following is None else " as a partial derivative"


def _trend(prose: Prose, part: ClaimPart, seen: TrendSeen, move: Words) -> Line:
    held = (", whose optimum is held by ", listed(map(prose, seen.active))) if seen.active else ""
    parameter = prose.name(part.parameter or "")
    return prose.say("in {}{}, {} as {} goes from {} to {}", basis_name(seen.basis), held, move, parameter, *seen.span)


def _move(prose: Prose, part: ClaimPart, seen: TrendSeen) -> Line:
    if not seen.direction:
        return prose.say(
            "{} {} {}", part.of, "stays at" if seen.direction == 0 else "moves and comes back to", seen.first
        )
    verb, unsteady = "rises" if seen.direction > 0 else "falls", ", though not at every step," * (not seen.steady)
    return prose.say("{} {} from {} to {}{}", part.of, verb, *apart(seen.first, seen.last, 6), unsteady)
