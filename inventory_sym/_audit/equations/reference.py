"""Deciding a printed formula against a reference: the truth, an approximate model, or its own printed parents.

Verdicts, causes, approximations and repairs all go through `judge`, so they give authors the same benefit of the
doubt: a formula agrees if any fair reading of its claim is proved, and disagrees only if none may be right.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from inventory_sym._audit.equations.equal import Judgement
from inventory_sym._audit.equations.optimum import decide_optimum
from inventory_sym._audit.equations.pieces import decide_pieces
from inventory_sym._audit.equations.sides import Reference, Sides, sides_of
from inventory_sym._audit.equations.total_derivative import along_ties
from inventory_sym._paper.statement import Equation, Model
from inventory_sym._syntax.tree import Call, Node, walk

Pieces = tuple[Sides, ...]
"""One reading of a claim: its two sides on every piece."""


@dataclass(frozen=True)
class JudgedReading:
    judgement: Judgement
    sides: Sides
    """The piece that settles it."""
    pieces: Pieces
    before_jump: bool = False


def readings(reference: Reference, equation: Equation, extra: Sequence[Node] = ()) -> Iterator[Pieces]:
    """The claim as stated, and then, if it is about a derivative, each way to take that along the ties."""
    yield sides_of(reference, equation, extra)
    yield from along_ties(reference, equation, extra)


def judge(
    reference: Reference,
    equation: Equation,
    *,
    witness: bool = True,
    worth_trying: Callable[[Pieces], bool] = lambda pieces: True,
    confirm: Callable[[Pieces], bool] = lambda pieces: True,
) -> JudgedReading | None:
    """The reading that settles the claim. Without `witness`, whatever is not proved is left undecided.

    A reading is passed over if it is not `worth_trying`, or if it is proved and `confirm` then refuses it. The result
    is `None` only if all are passed over. Raises `ComputationError` where the work cannot be done.
    """
    # Printed parents have an optimum of their own, so there any stationary point may be a witness.
    claim = replace(equation, optimum=False) if reference.parents else equation

    def judged(pieces: Pieces, witness: bool) -> JudgedReading | None:
        if not worth_trying(pieces):
            return None
        if claim.optimum:
            judgement, sides = decide_optimum(reference, claim, pieces, witness=witness)
        else:
            judgement, sides = decide_pieces(reference.derivation, claim, pieces, witness=witness)
        return JudgedReading(judgement, sides, pieces) if judgement.outcome != "agrees" or confirm(pieces) else None

    best = None
    for pieces in readings(reference, equation):
        if found := judged(pieces, witness):
            if found.judgement.outcome == "agrees":
                return found
            best = found if best is None or _takes_over(found, best) else best
    if _may_jump(reference.derivation.model, equation):
        found = judged(sides_of(reference, equation, before_jumps=True), False)
        if found and found.judgement.outcome == "agrees":
            return replace(found, before_jump=True)
    return best


def is_proved(reference: Reference, equation: Equation) -> bool:
    found = judge(reference, equation, witness=False)
    return found is not None and found.judgement.outcome == "agrees"


def _takes_over(later: JudgedReading, earlier: JudgedReading) -> bool:
    """A doubt outranks a refutation. Of two refutations, one with no ties left is the easier to check by hand."""
    untied = not any(sides.piece.ties for sides in later.pieces)
    return later.judgement.outcome == "undecided" or (earlier.judgement.outcome == "disagrees" and untied)


def _may_jump(model: Model, equation: Equation) -> bool:
    """Whether `of` asks for a stock at the very time of a delivery, where it has two levels."""
    assert equation.of is not None
    jumps = {Call(phase.stock, (phase.start,)) for phase in model.phases[1:] if phase.condition}
    return not jumps.isdisjoint(walk(equation.of))
