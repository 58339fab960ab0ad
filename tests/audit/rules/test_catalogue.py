"""A rule is complete only with its place in the list, its wording and its entry in the manual."""

import importlib
import pkgutil
import re
from pathlib import Path
from typing import get_args

import pytest

from inventory_sym._audit import rules
from inventory_sym._audit.findings import Finding, Occurrence, RowLabel, merged
from inventory_sym._audit.remarks import FixedRemark
from inventory_sym._audit.rules.catalogue import RULES
from inventory_sym._audit.rules.negative_demand import NegativeDemand
from inventory_sym._audit.rules.not_reproduced import NotReproduced
from inventory_sym._audit.rules.rule import FindingRule
from inventory_sym._paper.numbers import read_printed
from inventory_sym._report.sentences.failed_checks import failed
from inventory_sym._report.sentences.faults import worded
from inventory_sym._report.sentences.remarks import FIXED

MANUAL = Path(__file__).parents[3] / "docs" / "reference"


def test_every_rule_is_listed_once():
    names = (module.name for module in pkgutil.iter_modules(rules.__path__, f"{rules.__name__}."))
    values = (value for name in names for value in vars(importlib.import_module(name)).values())
    written = {value for value in values if type(value) is type and issubclass(value, FindingRule)}
    assert written - {FindingRule} == set(RULES)
    assert len({rule.kind for rule in RULES}) == len(RULES)


@pytest.mark.parametrize("rule", RULES, ids=lambda rule: rule.kind)
def test_a_rule_has_its_own_file_wording_and_entry_in_the_manual(rule):
    assert rule.__module__.endswith("." + rule.kind.replace("-", "_"))
    assert importlib.import_module(rule.__module__).__doc__
    assert rule.title
    assert rule in (failed if rule.check else worded).registry
    assert f"`{rule.kind}`" in (MANUAL / "audit.md").read_text()
    assert re.search(rf"\| `{rule.topic}` \|.*`{rule.kind}`", (MANUAL / "reports.md").read_text())


def test_every_fixed_remark_has_its_wording():
    assert set(FIXED) == set(get_args(FixedRemark))


def labels(findings):
    return [[seen.label for seen in finding.occurrences] for finding in merged(findings)]


def test_faults_are_merged_by_value_and_never_across_blame():
    def found(label, value, blame="authors", proved=False):
        return Finding((Occurrence(NegativeDemand(1.0, value, proved), label),), blame)

    findings = [found("1", -1), found("2", -2, "doubtful"), found("3", -3), found("4", -1, proved=True)]
    assert labels(findings) == [["1", "3"], ["2"], ["4"]]


def test_the_rows_of_two_tables_are_never_in_one_finding():
    fault, row = NotReproduced("Example", (), False, ()), RowLabel(1, "h", read_printed("2", ""), False)
    places = [("Example", ()), ("Table 1", (row,)), ("Table 2", (row,))]
    assert labels(Finding((Occurrence(fault, *place),)) for place in places) == [["Example", "Table 1"], ["Table 2"]]
