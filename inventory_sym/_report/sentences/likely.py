"""Likely explanations of printed results, in words. They say what gives the numbers, and guess at no motive."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from inventory_sym._audit.likely import Explanation, Likely, OtherFormula, OtherValues, TermEdit
from inventory_sym._core.words import agreeing, number
from inventory_sym._report.document import Line, Words, line
from inventory_sym._report.prose import Prose
from inventory_sym._report.sentences.names import basis_name, column_name, like, rows_named
from inventory_sym._report.wording import exactly, joined, listed, sentence
from inventory_sym._syntax.tree import Name, Node, Sum, walk

Sources = Sequence[tuple[str, Likely]]
"""Each with the label of its example or table."""

SLIPS: dict[str, str] = {
    "sign": ": the sign is lost or added",
    "decimal point": ": the decimal point is misplaced",
    "one digit": ": one digit differs",
    "transposed": ": digits are transposed",
    "dropped": ": a digit is dropped",
    "added": ": a digit is added",
    "": "",
}
_QUOTED = 24
"""The most nodes of a term that is quoted whole."""
_CHANGES = {
    "missing-factor": "a further factor {} on {}",
    "missing-divisor": "a further divisor {} under {}",
    "surplus-factor": "the factor {} left out of {}",
    "surplus-divisor": "the divisor {} left out of {}",
}


def explained(prose: Prose, sources: Sources) -> list[Line]:
    """A sentence for each cause. Those of results come before the conditions that decisions meet."""
    causes: dict[OtherFormula | OtherValues, list[tuple[str, Explanation]]] = {}
    for label, likely in sources:
        for one in likely.explanations:
            causes.setdefault(one.cause, []).append((label, one))
    told = [_explained(prose, causes[cause]) for cause in sorted(causes, key=_is_condition)]
    if stopped := [label for label, likely in sources if likely.unfinished]:
        told.append(sentence("the search for an explanation of ", listed(stopped), " did not finish"))
    return told


def _is_condition(cause: OtherFormula | OtherValues) -> bool:
    return isinstance(cause, OtherFormula) and cause.condition


def _explained(prose: Prose, found: Sequence[tuple[str, Explanation]]) -> Line:
    places: dict[Line, list[Words]] = {}
    for column in dict.fromkeys(one.column.of for _, one in found):
        where = listed(_share(label, one) for label, one in found if one.column.of == column)
        places.setdefault(where, []).append(prose.maths(column))
    what = joined(((listed(columns), " in ", where) for where, columns in places.items()), "; and ")
    cause, rough = found[0][1].cause, not all(one.to_rounding for _, one in found)
    near = f"to within {number(max(one.within for _, one in found))}" if rough else "to within rounding"
    near += " (some other small changes do as well)" * (isinstance(cause, OtherFormula) and cause.has_rivals)
    if _is_condition(cause):
        return prose.say("The printed {} satisfies {}, {}.", what, cause_name(prose, cause), near)
    text = "A likely explanation: at the printed decisions, {} {} the printed {}, {}."
    gives = "give" if isinstance(cause, OtherValues) and cause.basis in ("printed", "repaired") else "gives"
    return prose.say(text, cause_name(prose, cause), gives, what, near)


def _share(label: str, one: Explanation) -> str:
    if one.rows == (0,):
        return label
    count, total = len(one.rows), len(one.rows) + len(one.left)
    return f"{count} of {total} rows of {label}" if one.left else f"all {total} {agreeing(total, 'row')} of {label}"


def cause_name(prose: Prose, cause: OtherFormula | OtherValues) -> Line:
    """Such as "Eq. 12 with b*T/2 in place of b*t1/2"."""
    if isinstance(cause, OtherValues):
        values = (
            (prose.values({name: exactly(used)}), f" in place of {number(stated)}")
            for name, used, stated in cause.values
        )
        return line(basis_name(cause.basis), " with ", listed(values))
    how: Words = (" with ", listed(_change(prose, edit) for edit in cause.edits)) if cause.edits else " as printed"
    if cause.reread:
        how = (how, " (as our damaged copy can be read)") if cause.edits else " in another reading of our damaged copy"
    return line(prose.cite([cause.label]), how)


def _change(prose: Prose, change: TermEdit) -> Line:
    edit, term = change.edit, _term(prose, change.before)
    if change.after is None:
        return line(term, " left out")
    if edit.kind in ("minus-for-plus", "plus-for-minus", "negate-whole"):
        return line("the opposite sign on ", term)
    if _is_short(change.before):
        return prose.say("{} in place of {}", change.after, change.before)
    if edit.kind in _CHANGES and (part := edit.new or edit.old) and _is_short(part):
        return prose.say(_CHANGES[edit.kind], part, term)
    if edit.old and edit.new and _is_short(edit.old):
        return prose.say("{} in place of {} in {}", edit.new, edit.old, term)
    return prose.say("{} in place of {}", change.after, change.before)


def _is_short(node: Node) -> bool:
    return sum(1 for _ in walk(node)) <= _QUOTED


def _term(prose: Prose, term: Node) -> Line:
    """A long one is told by the first term of its longest bracket."""
    if _is_short(term) or not (sums := [node for node in walk(term) if isinstance(node, Sum)]):
        return prose.say("the term {}", term)
    first = max(sums, key=lambda node: sum(isinstance(part, Name) for part in walk(node))).terms[0]
    return prose.say("the bracket that opens with {}", first)


def left_over(prose: Prose, sources: Sources) -> Iterator[Words]:
    """What the explanations rest on, and the cells that they do not give."""
    for label, likely in sources:
        if likely.explanations and likely.relabelled:
            yield f"For this explanation, the labels of {rows_named(likely.relabelled)} of {label} are corrected first"
        for one in likely.explanations:
            if cells := joined(_cells(one), "; "):
                yield f"In {label}, the explanation does not give ", column_name(prose, one.column), " in ", cells


def _cells(one: Explanation) -> Iterable[str]:
    for row, printed, value, slip in one.left:
        given = "no value" if value is None else like(value, printed) + SLIPS[slip]
        yield f"row {row} ({printed.text} against {given})"
