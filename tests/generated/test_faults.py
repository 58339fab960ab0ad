"""Five faults that once gave false proofs, put back one at a time. A change to what is drawn may need other seeds."""

import pytest

from benchmarks.generated.run import CHECKS, results
from benchmarks.generated.strategy import paper_of
from benchmarks.generated.trial import Trial
from inventory_sym._audit.equations import admissible as domain
from inventory_sym._audit.equations import proportional
from inventory_sym._symbolic.calculus.integrate import close
from inventory_sym._symbolic.cases.reading import Reader
from inventory_sym._symbolic.series.truncation import closed_form
from inventory_sym._symbolic.signs import region

JUMPS_AT = Reader.jumps_at


def is_shared(reader, edge):
    return any(given.source == "case" and given.slack == edge.slack for given in reader.region.constraints)


def blind_on_outer_borders(reader, edge, *rest):
    return is_shared(reader, edge) and JUMPS_AT(reader, edge, *rest)


def blind_on_shared_borders(reader, edge, *rest):
    return not is_shared(reader, edge) and JUMPS_AT(reader, edge, *rest)


def truncated_condition(slack, order):
    return slack if slack == close(slack) else closed_form(slack, order)


FALSE_WITNESS = [(domain, "condition_at", truncated_condition), (region, "undone", lambda expr, _: expr)]
"""The fault shows only where the cases do not already see through the logarithm of a threshold."""


@pytest.mark.parametrize(
    ("fault", "seed", "check"),
    [
        pytest.param([(Reader, "jumps_at", blind_on_outer_borders)], 11, "solve", id="edge-border"),
        pytest.param([(Reader, "jumps_at", blind_on_shared_borders)], 58, "verdicts", id="shared-border"),
        pytest.param([(Reader, "varies", lambda *_: False)], 5, "verdicts", id="bound-name"),
        pytest.param([(proportional, "pins_down", lambda *_: True)], 190, "verdicts", id="foc-anything"),
        pytest.param(FALSE_WITNESS, 172, "verdicts", id="false-witness, factor"),
        pytest.param(FALSE_WITNESS, 303, "verdicts", id="false-witness"),
    ],
)
def test_a_fault_is_found_and_the_veto_stops_it(monkeypatch, tmp_path, fault, seed, check):
    assert all(result.outcome != "wrong" for result in results([seed], [check]))
    for patch in fault:
        monkeypatch.setattr(*patch)
    unaided, vetoed = list(results([seed], [check])), CHECKS[check](Trial(paper_of(seed), tmp_path, seed))
    stopped = [after for before, after in zip(unaided, vetoed, strict=True) if before.outcome == "wrong"]
    assert stopped
    for result in stopped:
        assert result.outcome == "undecided"
        assert "direct evaluation contradicts" in result.seen
