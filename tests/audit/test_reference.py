"""One function decides a formula against the truth, or against its parents as printed."""

from dataclasses import replace
from typing import get_args

import pytest

from inventory_sym._audit.equations.compare import compare
from inventory_sym._audit.equations.reference import judge
from inventory_sym._audit.equations.sides import Reference
from inventory_sym._audit.repair.find import find_repair
from inventory_sym._audit.verdict import Edit, EditKind, Reason, Repair, Verdict
from inventory_sym._report.errata.reasons import edit_name, fix, reason
from inventory_sym._report.prose import Prose
from inventory_sym._report.render.text import as_string
from inventory_sym._symbolic.derivation import derivation_of
from inventory_sym._syntax.plain.printer import to_plain
from inventory_sym._syntax.tree import Name, Product
from tests.audit.repair.planting import named, planted

WRONG_HELD = "D*(t1^2/2 + theta*t1^3/3)"
COST = "(A + h*{held} + s*D*(T - t1)^2/2 + c*D*theta*t1^2/2)/T"
FOLLOWS = COST.format(held=WRONG_HELD)


def cost_after_wrong_held(cost):
    paper, held = planted("held", WRONG_HELD, f'[[equation]]\nlabel = "2"\nof = "cost"\nprinted = "{cost}"')
    derivation = derivation_of(paper.models["main"])
    return Reference(derivation), Reference(derivation, [held]), paper.equations[1]


@pytest.mark.parametrize(
    ("cost", "outcomes"),
    [
        (FOLLOWS, ["disagrees", "agrees"]),
        (COST.format(held="D*(t1^2/2 + theta*t1^3/6)"), ["agrees", "disagrees"]),
        (FOLLOWS.replace("+ s*", "- s*"), ["disagrees", "disagrees"]),
    ],
)
def test_against_the_truth_and_against_a_wrong_parent(cost, outcomes):
    truth, parents, equation = cost_after_wrong_held(cost)
    assert [judge(reference, equation).judgement.outcome for reference in (truth, parents)] == outcomes
    assert (truth.used, parents.used) == (set(), {"1"})


def test_a_repair_against_the_parents_mends_only_what_is_new():
    truth, parents, equation = cost_after_wrong_held(FOLLOWS.replace("c*D", "h*D"))
    verdict = compare(truth.derivation, equation)
    assert named(find_repair(truth, verdict)) == ["6 for 3", "c for h"]
    assert to_plain(find_repair(parents, verdict).formula) == FOLLOWS


def test_every_reason_and_edit_has_words_of_its_own():
    paper, equation = planted("held", WRONG_HELD)
    prose, model = Prose(paper), paper.models["main"]
    kinds = set(get_args(Reason)) - {"stopped"}
    assert len({reason(prose, Verdict(equation, "undecided", kind), model) for kind in kinds}) == len(kinds)
    edits = [Edit(kind, Name("h"), Name("c")) for kind in get_args(EditKind)]
    assert len({edit_name(prose, edit) for edit in edits}) == len(edits)


def test_a_long_part_is_named_and_not_quoted():
    paper, equation = planted("held", WRONG_HELD)
    prose, short = Prose(paper), Edit("surplus-term", Name("h"))
    long = replace(short, old=Product((Name("theta"),) * 12))
    verdict = Verdict(equation, "disagrees", "values-differ", repair=Repair(equation.printed, (short, long), (), ()))
    assert as_string(fix(prose, verdict)) == "drop the surplus term h; drop the surplus term"
    assert edit_name(prose, long).endswith("theta*th ...")
