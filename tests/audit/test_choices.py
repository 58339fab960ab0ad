"""What rests on a choice of the file's writer is not the authors', and what holds whatever the choice is theirs."""

import pytest

from inventory_sym._core.errors import InputError
from inventory_sym._paper.load import read_paper
from inventory_sym._report.data import audit_data
from tests.audit.small_papers import BACKLOG, GIVEN, audited, backlog_optimum, digits, example, one_phase, row, table

WITHOUT_D = {name: value for name, value in GIVEN.items() if name != "D"} | {"b": 400}


def choosing(chosen, define="", text=BACKLOG):
    return text.replace("[model.define]", f"chosen = {{ {chosen} }}\n[model.define]\n{define}")


CHOSEN_D = choosing('D = "The paper gives none."', 'D = "2*b"')


def blames(audit):
    return [(finding.kind, finding.blame) for finding in audit.findings]


def test_numbers_that_another_value_gives_are_not_blamed():
    rows = [row("h", 50), row("h", -50)]
    audit = audited(CHOSEN_D + example(digits(backlog_optimum()), WITHOUT_D) + table(rows))
    assert (blames(audit), audit.exit_status) == ([("not-reproduced", "supplied")], 0)
    assert "D = 1000" in audit_data(audit)["findings"][0]["message"].replace("\xa0", " ")


def test_numbers_that_no_value_gives_stay_the_authors():
    printed = digits(backlog_optimum()) | {"T": "0.9", "cost": "123.4"}
    audit = audited(CHOSEN_D + example(printed, WITHOUT_D))
    assert (blames(audit), audit.exit_status) == ([("not-reproduced", "authors")], 1)


@pytest.mark.parametrize(("parameter", "blame"), [("b", "supplied"), ("A", "authors")])
def test_a_trend_rests_on_a_definition_that_holds_its_parameter(parameter, blame):
    claim = f'[[claim]]\nlabel = "Remark 1"\nof = "cost"\ntrend = "falls"\nparameter = "{parameter}"'
    audit = audited(CHOSEN_D + example(given=WITHOUT_D) + claim)
    assert (blames(audit), audit_data(audit)["claims"][0]["blame"]) == ([("wrong-trend", blame)], blame)


@pytest.mark.parametrize(("key", "blame"), [("T <= m", "supplied"), ("t1 <= T", "authors")])
def test_a_broken_assumption_that_was_chosen(key, blame):
    text = choosing(f'"{key}" = "To bound it."').replace('["t1 <= T"]', '["t1 <= T", "T <= m"]')
    paper = text + example(digits(backlog_optimum()), GIVEN | {"m": 0.3}) + table([row("A", 50)])
    assert {found for kind, found in blames(audited(paper)) if kind == "broken-assumption"} == {blame}


@pytest.mark.parametrize(("key", "blame"), [("lost", "supplied"), ("fee", "authors")])
def test_a_miscount_rests_on_a_chosen_count_only(key, blame):
    keys = f'decay = "theta"\nspoilage = "lost"\nchosen = {{ {key} = "Not stated." }}'
    text = one_phase("-theta*I(t) - D", keys, define='lost = "Q - D*T/2"\nfee = "c*Q"')
    assert blames(audited(text + example())) == [("not-conserved", blame)]


def test_a_choice_is_inherited_unless_it_is_redefined():
    more = (
        '[[model]]\nname = "same"\nextends = "main"\n[[model]]\nname = "other"\nextends = "main"\ndefine = { D = "b" }'
    )
    assert [len(model.chosen) for model in read_paper(CHOSEN_D + more).models.values()] == [1, 1, 0]


@pytest.mark.parametrize(
    ("chosen", "message"),
    [('helt = "why"', '"helt".*held'), ('"T <= 3" = "why"', "not in `assume`"), ('held = ""', "say why")],
)
def test_a_bad_choice_is_refused(chosen, message):
    with pytest.raises(InputError, match=f"chosen: .*{message}"):
        read_paper(choosing(chosen))
