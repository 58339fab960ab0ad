"""Documents use the paper's names and the field's words, and define what is not among them."""

import re
from fractions import Fraction
from pathlib import Path

import mpmath
import pytest

from inventory_sym._audit.verdicts import check_equations
from inventory_sym._paper.load import bundled, load_paper, read_paper
from inventory_sym._report.document import Document
from inventory_sym._report.kummer import ShortNames, definition
from inventory_sym._report.prose import Prose
from inventory_sym._report.render.text import as_string, render_text
from inventory_sym._syntax.parse import Known, parse_formula
from inventory_sym._syntax.plain.printer import to_plain

SLIPS = Path(__file__).with_name("slips.toml").read_text()
REPORTS = Path(__file__).parents[2] / "reports"
JARGON = re.compile(r"\b(?:routes?|tie[sd]?|witness(?:es)?|paper files?|the file|spoils|supplied)\b", re.IGNORECASE)


def relabelled(**labels):
    text = SLIPS
    for old, new in labels.items():
        text = text.replace(f'label = "{old[2:]}"', f'label = "{new}"')
    return Prose(read_paper(text, "slips"))


@pytest.mark.parametrize(
    ("changes", "labels", "words"),
    [
        ({}, ["4", "6"], "Eq. 4 and 6"),
        ({"eq6": "TC1"}, ["TC1", "4"], "Eq. 4 and the formula for cost after Eq. 5"),
        ({"eq4": "stock"}, ["stock"], "the formula for I(t) before Eq. 5"),
        ({"eq6": "Theorem 2"}, ["Theorem 2"], "the formula for cost in Theorem 2"),
        ({"eq5": "H", "eq6": "C"}, ["H", "C"], "the formulas for integrate(I(t), t, 0, t1) and cost after Eq. 4"),
        ({f"eq{n}": f"x{n}" for n in range(4, 9)}, ["x6"], "the formula “x6”"),
    ],
)
def test_a_formula_with_no_number_is_told_by_what_it_gives_and_where_it_stands(changes, labels, words):
    assert as_string(relabelled(**changes).cite(labels)) == words


def test_models_that_no_description_tells_apart_keep_their_names():
    more = "".join(f'[[model]]\nname = "{name}"\nextends = "main"\n' for name in ("x", "y"))
    prose = Prose(read_paper(SLIPS + more + '[[model]]\nname = "z"\nextends = "main"\nsupplied = true\n', "slips"))
    told = ["the paper's model", "the model “x”", "the model “y”", "our variant of the paper's model"]
    assert list(map(prose.model, prose.paper.models)) == told


@pytest.mark.parametrize("name", bundled())
def test_the_committed_documents_are_free_of_jargon_and_invented_names(name):
    naming = Prose(load_paper(name)).naming
    invented = [rf"\mathit{{{word}}}" for word in naming.invented]
    invented += [f"“{label}”" for label in (*naming.unnumbered, *naming.paper.models)]
    for path in (REPORTS / "README.md", *(REPORTS / name).glob("*.md"), *(REPORTS / name).glob("*.tex")):
        text = path.read_text(encoding="utf-8")
        assert (JARGON.findall(text), [word for word in invented if word in text]) == ([], []), path
        assert "Model-transcribed from a text that was extracted from the PDF by machine" in text
        assert "Kummer's function" in text or not re.search(r"_\{1\}F_", text)


def test_calls_of_1f1_that_differ_only_in_their_time_share_a_name():
    names = ShortNames(relabelled())
    text = "hyp1f1(1/c, 2, h*T^c) - hyp1f1(1/c, 2, h*(t1 - s)^c) + hyp1f1(1/c, 2, -h*T^c)"
    formula = parse_formula(text, Known(frozenset({"c", "h", "s", "T", "t1"}), frozenset()))
    assert to_plain(names.shortened(formula)) == "F1(T) - F1(t1 - s) + F2(T)"
    shown = render_text(Document("", tuple(names.definitions())))
    assert "F1(x) = hyp1f1(1/c, 2, h*x^c)" in shown and "F2(x) = hyp1f1(1/c, 2, -h*x^c)" in shown


def test_the_definition_of_1f1_is_true():
    (told,) = definition(relabelled(), [parse_formula("hyp1f1(1, 2, 3)", Known(frozenset(), frozenset()))])
    assert "hyp1f1(p, p + 1, z) = p*integrate(u^(p - 1)*exp(z*u), u, 0, 1)" in as_string(told.text)
    assert 2.5 * mpmath.quad(lambda u: u**1.5 * mpmath.exp(0.7 * u), [0, 1]) == pytest.approx(
        mpmath.hyp1f1(2.5, 3.5, 0.7)
    )


@pytest.mark.parametrize("printed", ["D*(t1^2/2 + theta*t1^3/3)", "D*(t1^2/2 + theta*t1^3/6) + (D - 1000)*t1"])
def test_a_check_point_is_the_rounded_example_unless_that_hides_the_error(printed):
    paper = read_paper(SLIPS.replace('"D*(t1^2/2 + theta*t1^3/3)"', f'"{printed}"'), "slips")
    point = {name: Fraction(value) for name, value in check_equations(paper, explain=False)[1].witness.point.items()}
    if "1000" in printed:
        assert point["D"] != 1000 and 300 <= point["D"] <= 3000
    else:
        assert (point["D"], point["t1"], point["theta"]) == (1000, Fraction("0.26"), Fraction("0.05"))
