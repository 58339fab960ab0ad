"""What the audit must find in the numbers of the five papers. The figures were computed independently beforehand."""

from dataclasses import replace

import pytest

from inventory_sym._audit.examples_and_claims import with_numbers
from inventory_sym._audit.result import Audit
from inventory_sym._audit.verdicts import check_equations
from inventory_sym._paper.load import load_paper
from inventory_sym._report.data import audit_data
from tests.audit.small_papers import written


def audited(name, rows=(), claims=(), equations=()):
    """Only some rows, claims and verdicts, to keep the tests quick. Rows are numbered afresh."""
    paper = load_paper(name)
    verdicts = check_equations(replace(paper, equations=tuple(e for e in paper.equations if e.label in equations)))
    tables = tuple(replace(table, rows=tuple(table.rows[number - 1] for number in rows)) for table in paper.tables)
    chosen = tuple(claim for claim in paper.claims if claim.label in claims)
    audit = with_numbers(Audit(replace(paper, tables=tables, claims=chosen), verdicts))
    assert audit.undecided == ()
    return audit, written(audit)


def test_singh_sahu():
    audit, found = audited(
        "singh-sahu",
        [1, 2, 3, 33, 36, 39],
        ["Remark I", "Remark II (Q, C)", "Remark III (Q, C)", "Remark IX (C)"],
        ["42"],
    )
    third = audit.examples[2]
    assert [optimum.values["t1"] for optimum in third.optima] == pytest.approx([5.2962137, 3.565807], abs=6e-7)
    assert (round(third.impact.loss_percent), third.route) == (194, "repaired")
    assert found["demand-jump"]["subject"] == "Example 1, Example 2, Example 3"
    assert [claim.outcome for claim in audit.claims] == ["holds", "fails", "fails", "fails"]
    assert [claim.choice and claim.choice.model for claim in audit.claims] == [None, "adjusted", "adjusted", None]
    first, second = (finding for finding in audit.findings if finding.kind == "not-reproduced")
    assert (first.blame, second.blame) == ("supplied", "authors")
    assert "D0 = 250" in str(audit_data(audit)["findings"]).replace("\\xa0", " ")
    assert (found["wrong-case"]["rows"], found["misprint"]["rows"]) == ([3], [6])


def test_chaudhary_sharma():
    audit, found = audited("chaudhary-sharma")
    assert (list(found), found["negative-demand"]["blame"]) == (["negative-demand"], "authors")
    assert "Example" not in found["negative-demand"]["message"]
    assert "failed" not in {check.outcome for check in audit.examples[1].checks}


def test_chaudhary_sharma_has_a_maximum_where_demand_is_negative():
    (claim,) = audited("chaudhary-sharma", claims=["d2P/dt1^2"])[0].claims
    assert (len(claim.parts), [part.case for part in claim.failing]) == (3, [("gamma2 <= t1",)])


def test_tripathi_kaur():
    audit, found = audited("tripathi-kaur", [1, 2, 3, 16, 39, 40, 43])
    exact = audit.examples[0].optima[1]
    assert (exact.status, round(exact.objective, 6)) == ("unbounded", 444.946603)
    assert "-319.8" in found["negative-spoilage"]["message"]
    assert {"unbounded", "not-conserved"} & found.keys() == {"not-conserved"}  # demand is negative from t = 400
    assert (found["false-infeasible"]["rows"], found["false-infeasible"]["blame"]) == ([4, 5, 6], "authors")
    assert (audit_data(audit)["tables"][0]["rows"][6]["note"], found["mislabelled-row"]["blame"]) == (
        "fits beta = 0.8",
        "doubtful",
    )


def test_mishra_singh_pattanayak():
    audit, found = audited("mishra-singh-pattanayak", [1, 4, 22, 32, 37], ["18", "19", "20"])
    example, table = audit.examples[0], audit.tables[0]
    assert [(one.name, one.value) for one in example.recovered] == [("Cb", 32)]
    assert [optimum.objective for optimum in example.optima[:2]] == [2634.488855, 2634.489404]
    assert (table.route, table.reproduced["truncated"], table.results) == ("truncated", 16, 16)
    assert table.reproduced["printed"] <= 4
    assert found["wrong-sign"]["subject"] == "18, 19, 20"
    assert all(claim.slip for claim in audit.claims)
    assert "negative-decay" in found
    assert "false-infeasible" not in found  # the row marked "Complex no." is so


def test_tripathy_mishra():
    audit, found = audited("tripathy-mishra", [16, 17])
    exact = audit.examples[0].optima[1]
    assert (exact.status, exact.values["t1"]) == ("boundary", 12)
    assert (round(exact.values["t2"], 6), round(exact.objective, 3)) == (53.640739, 92952.169)
    assert found["broken-assumption"]["subject"] == "Example 1, Example 2, every row of Table 1, every row of Table 2"
    assert "mu <= t1" in found["broken-assumption"]["message"]
    assert found["negative-spoilage"]["subject"] == "Example 1, Example 2"
    assert "ties-ignored" in found
