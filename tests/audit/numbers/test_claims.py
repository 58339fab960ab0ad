import pytest

from tests.audit.small_papers import BACKLOG, audited, backlog_optimum, digits, example, kinds, row, table

PAPER = BACKLOG + example(digits(backlog_optimum()))


def judged(keys, more=""):
    return audited(f'{PAPER}{more}\n[[claim]]\nlabel = "Remark 1"\n{keys}\n')


@pytest.mark.parametrize(
    "keys",
    [
        'of = "diff(cost, T, 2)"\nsign = "positive"',
        'of = "diff(cost, t1, 2)"\nsign = "positive"\neverywhere = true',
        'of = "I(t)"\nsign = "negative"\neverywhere = true\nwhen = "t1 <= t"',
        'of = ["T", "cost"]\ntrend = "rises"\nparameter = "A"',
        'of = "t1"\ntrend = "falls"\nparameter = ["h", "theta"]',
        'of = "s*(T - t1)*D/cost"\ntrend = "constant"\nparameter = "A"',
    ],
)
def test_true_claims_hold(keys):
    audit = judged(keys)
    assert (audit.claims[0].outcome, audit.findings, audit.exit_status) == ("holds", (), 0)


@pytest.mark.parametrize(
    ("keys", "kind"),
    [
        ('of = "diff(cost, T, 2)"\nsign = "negative"', "wrong-sign"),
        ('of = "diff(cost, T)"\nsign = "positive"\neverywhere = true', "wrong-sign"),
        ('of = "cost"\ntrend = "falls"\nparameter = "A"', "wrong-trend"),
        ('of = "T"\ntrend = "constant"\nparameter = "s"', "wrong-trend"),
    ],
)
def test_false_claims_fail(keys, kind):
    assert kinds(judged(keys)) == [kind]


def test_a_sign_with_neither_proof_nor_witness_is_undecided():
    audit = judged('of = "exp(T) - 1 - T - log(1 + T^2/2)"\nsign = "positive"\neverywhere = true')
    assert (audit.claims[0].outcome, audit.findings, audit.exit_status) == ("undecided", (), 3)


def test_a_trend_is_judged_over_the_table_and_against_it():
    audit = judged('of = "cost"\ntrend = "falls"\nparameter = "A"', table([row("A", 50), row("A", -50)]))
    (part,) = audit.claims[0].parts
    low, high = (backlog_optimum(A=value)["cost"] for value in (50, 150))
    assert part.table_supports is False
    assert f"rises from {low:.6g} to {high:.6g} as A goes from 50 to 150" in part.evidence
