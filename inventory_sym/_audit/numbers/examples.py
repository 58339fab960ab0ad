"""One example: its results by each route, its optima, its soundness, and what its policy costs."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from inventory_sym._audit.numbers.cells import best_route, cells_of, summary_of
from inventory_sym._audit.numbers.mismatches import Entry, grouped, mismatch_findings, wrong_formula_findings
from inventory_sym._audit.numbers.no_solution import judge_denial
from inventory_sym._audit.numbers.optima import optimum_of
from inventory_sym._audit.numbers.plots import cost_plot, stock_plot
from inventory_sym._audit.numbers.policy import (
    Policy,
    follow,
    impact_of,
    in_supplied_models,
    meaning_of,
    supplied_beside,
)
from inventory_sym._audit.numbers.routes import failure
from inventory_sym._audit.numbers.study import Study
from inventory_sym._audit.numbers.truncation import ErrorCurve, truncation_of, truncation_plot
from inventory_sym._audit.numbers.wording import number, rounded, shown
from inventory_sym._audit.result import Cell, ExampleAudit, Finding, Impact, Plot, Recovered
from inventory_sym._audit.soundness.checks import check_example
from inventory_sym._audit.soundness.fault import Located
from inventory_sym._core.deadline import time_limit
from inventory_sym._core.errors import InventorySymError
from inventory_sym._core.words import listed


@dataclass(frozen=True)
class ExampleOutcome:
    audit: ExampleAudit
    findings: tuple[Finding, ...] = ()
    faults: tuple[Located, ...] = ()
    undecided: tuple[str, ...] = ()


def audit_example(study: Study, *, certify: bool, plots: bool) -> ExampleOutcome:
    example = study.example
    if not study.solvable:
        return _unsolvable(study)
    solvers = [*study.derived, *supplied_beside(study)]
    optima = [optimum_of(solver, study.parameters(), certify=certify) for solver in solvers]
    cells, findings, undecided = _results(study)
    undecided += [
        f"In {example.label}, the optimum of {study.named(solver.route)} is undecided: {optimum.message}."
        for solver, optimum in zip(study.derived, optima, strict=False)
        if optimum.status == "undecided" and not study.supplied
    ]
    notes = list(_recovery_notes(study))
    policy, impact = _impact(study, notes)
    soundness = check_example(study, policy)
    if not study.supplied:
        open_checks = (check for check in soundness.checks if check.outcome == "undecided")
        undecided += [f'In {example.label}, the check "{c.name}" is undecided. {c.detail}' for c in open_checks]
    drawings: list[Callable[[], Plot | None]] = [partial(draw, study, policy) for draw in (stock_plot, cost_plot)]
    truncation = None
    if len(study.derived) > 1:
        with suppress(InventorySymError), time_limit(study.seconds):
            curve = ErrorCurve(study)
            if truncation := truncation_of(curve):
                drawings.append(partial(truncation_plot, curve, truncation))
    audit = ExampleAudit(
        example,
        tuple(cells),
        best_route([study.recomputed]),
        summary_of(study, [study.recomputed], "the example"),
        _recovered(study),
        tuple(optima),
        soundness.checks,
        impact,
        truncation,
        _drawn(study, drawings) if plots else (),
        tuple(notes),
    )
    return ExampleOutcome(audit, tuple(findings), soundness.faults, tuple(undecided))


def _unsolvable(study: Study) -> ExampleOutcome:
    example = study.example
    names = listed(study.model.spellings[name] for name in example.missing)
    summary = f"The printed results of {example.label} fix no value for {names}, so nothing could be recomputed."
    pairs = zip(example.columns, example.cells, strict=True)
    cells = tuple(Cell(column, printed, "undecided" if printed.text else "empty") for column, printed in pairs)
    return ExampleOutcome(ExampleAudit(example, cells, summary=summary), undecided=(summary,))


def _results(study: Study) -> tuple[list[Cell], list[Finding], list[str]]:
    recomputed, label = study.recomputed, study.example.label
    entries, route = [Entry(recomputed, "", doubt=study.example.doubt)], best_route([recomputed])
    cells, cause = cells_of(recomputed), recomputed.failure
    findings = wrong_formula_findings(study, label, entries)
    others_fit = len(recomputed.missed) == 1 < len(recomputed.results.numbers)
    findings += mismatch_findings(study, label, entries, route, list(recomputed.results.numbers) if others_fit else [])
    if recomputed.results.no_solution:
        denial = judge_denial(study, None, recomputed.results)
        cells, cause = list(denial.cells), denial.reason
        if denial.match == "mismatch":
            message = f"{label} is said to have no solution, but {denial.reason}."
            findings.append(grouped("false-infeasible", label, study, message, entries))
    left = [cell.column.heading for cell in cells if cell.match == "undecided"]
    return cells, findings, [f"In {label}, {listed(left)} could not be recomputed: {cause}."] if left else []


def _recovered(study: Study) -> tuple[Recovered, ...]:
    return tuple(
        Recovered(name, rounded(value), *_outwards(*recovery.intervals[name]), recovery.route)
        for recovery in study.recoveries[:1]
        for name, value in recovery.values.items()
    )


def _outwards(low: float, high: float) -> tuple[float, float]:
    """Rounded outwards to two digits of the width."""
    step = 10.0 ** (int(f"{(high - low) or 1e-9 * abs(high) or 1:e}".partition("e")[2]) - 1)
    return rounded(low // step * step, 12), rounded(-(-high // step) * step, 12)


def _recovery_notes(study: Study) -> list[str]:
    notes = [
        f"The paper gives no {study.model.spellings[found.name]}. By {study.named(found.route)}, the printed digits "
        f"put it between {number(found.low, 12)} and {number(found.high, 12)}; {number(found.value, 12)} is used."
        for found in _recovered(study)
    ]
    if notes and len(study.results.numbers) == len(notes):
        notes.append("No printed result is left over to confirm that, so this example's agreement proves nothing.")
    return notes


def _impact(study: Study, notes: list[str]) -> tuple[Policy | None, Impact | None]:
    policy = None
    try:
        with time_limit(study.seconds):
            if policy := follow(study):
                notes += [] if policy.waived else in_supplied_models(study, policy)
                return policy, impact_of(study, policy)
        if study.results.decisions:
            notes.append("The printed decisions give no policy that the model can carry out, so it has no true cost.")
    except InventorySymError as error:
        if policy is None:
            notes.append(f"The loss of the printed policy is not known: {failure(error, study.model)}.")
        else:
            why = "the model's own keeps the assumption, and without it " if policy.waived else ""
            notes.append(
                f"{meaning_of(study, policy)} That gives {shown(study.model.objective, study.model)} = "
                f"{number(policy.objective)}. This cannot be set against an optimum: {why}none was found."
            )
    return policy, None


def _drawn(study: Study, drawings: list[Callable[[], Plot | None]]) -> tuple[Plot, ...]:
    """A plot that cannot be computed is left out."""
    plots = []
    for draw in drawings:
        with suppress(InventorySymError), time_limit(study.seconds):
            plots.append(draw())
    return tuple(filter(None, plots))
