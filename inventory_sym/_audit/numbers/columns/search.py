"""The likely explanations of an example and its tables, which are evidence for each other."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from inventory_sym._audit.likely import Explanation, Likely, OtherFormula, OtherValues
from inventory_sym._audit.numbers.cells import reproduced
from inventory_sym._audit.numbers.columns.evidence import Datum, Gaps, Target
from inventory_sym._audit.numbers.columns.formulas import by_formula
from inventory_sym._audit.numbers.columns.parameters import Trial, by_parameter
from inventory_sym._audit.numbers.precision import digit_slip, rounded
from inventory_sym._audit.numbers.reproduction import Reproduction
from inventory_sym._audit.numbers.study import Study
from inventory_sym._audit.remarks import Setting
from inventory_sym._core.deadline import time_limit
from inventory_sym._numeric.arithmetic import Array
from inventory_sym._paper.statement import Printed
from inventory_sym._syntax.tree import Node

Explained = tuple[Target, OtherFormula | OtherValues, Gaps, Array]
"""With the entries that are given."""


def with_explanations(sources: Sequence[Reproduction]) -> list[Reproduction]:
    """`sources` are an example and its tables."""
    missed, kept = _targets(sources)
    if not missed:
        return list(sources)
    study, found, unfinished = sources[0].study, list[Explained](), False
    try:
        with time_limit(study.seconds), np.errstate(all="ignore"):
            found.extend(_explained(study, missed, kept))
    except Exception:  # a fault of ours must not stop the audit, or pass for "there is none"
        unfinished = True
    searched = {entry.source for target in missed for entry in target.entries}
    found.sort(key=lambda one: one[0].entries[0].position)

    def likely(i: int) -> Likely:
        explanations = tuple(explanation for one in found for explanation in _within(i, *one))
        return Likely(explanations, tuple(sorted(_relabelled(sources[i]))), unfinished and i in searched)

    return [replace(source, likely=likely(i)) for i, source in enumerate(sources)]


def _relabelled(source: Reproduction) -> dict[int, Setting | None]:
    pairs = (pair for a, b in source.exchanged for pair in ((a, b), (b, a)))
    return {**source.settings, **{a.number: b.recomputed.setting for a, b in pairs}}


def _targets(sources: Sequence[Reproduction]) -> tuple[list[Target], list[Target]]:
    """The columns of which most is missed, and the others."""
    columns: dict[tuple[int, Node], list[tuple[Datum, bool]]] = {}
    for i, source in enumerate(sources):
        relabelled = _relabelled(source)
        for row in source.rows:
            one = row.recomputed
            for position in one.results.numbers if one.results.complete else ():
                entry = Datum(i, row.number, relabelled.get(row.number, one.setting), one.results, position)
                columns.setdefault((i, one.results.columns[position].of), []).append(
                    (entry, position in one.missed and row.number not in source.settings)
                )
    pooled: dict[tuple[Node, bool], list[Datum]] = {}
    for (_, of), column in columns.items():
        mostly = 2 * sum(missed for _, missed in column) > len(column)
        pooled.setdefault((of, mostly), []).extend(entry for entry, _ in column)
    missed, kept = ([Target(own) for (_, mostly), own in pooled.items() if mostly == side] for side in (True, False))
    return missed, kept


def _explained(study: Study, missed: Sequence[Target], kept: Sequence[Target]) -> Iterator[Explained]:
    """Another value goes first: an edit can often mimic it in one column, and it may account for several."""
    printed = [solver for solver in study.solvers if solver.printed]
    right = [] if study.recomputed.breaches else study.derived  # its formulas do not hold where its rules are broken
    counts = reproduced([study.recomputed])
    best = [one for one in (*printed[-1:], *right) if counts.get(one.route, 0) == max(counts.values(), default=0)]
    trials = [Trial(solver, study.parameters()) for solver in best]
    while missed and (found := by_parameter(trials, missed, kept)):
        trial, given = found
        cause = OtherValues(study.basis(trial.solver.route), trial.changes)
        yield from ((target, cause, gaps, gaps.given) for target, gaps in given)
        done = [target for target, _ in given]
        trials, missed, kept = [trial], [target for target in missed if target not in done], [*kept, *done]
    for target in missed if printed else ():
        if fit := by_formula(printed[0], target, study.parameters()):
            yield target, fit.cause, fit.gaps, fit.given


def _within(
    source: int, target: Target, cause: OtherFormula | OtherValues, gaps: Gaps, given: Array
) -> Iterator[Explanation]:
    """The part that concerns one example or table, if it gives most of that."""
    own = {i: entry for i, entry in enumerate(target.entries) if entry.source == source}
    hits, values = [i for i in own if given[i]], target.printed + gaps.signed
    if 2 * len(hits) > len(own):
        first = own[hits[0]]
        yield Explanation(
            first.results.columns[first.position],
            cause,
            tuple(own[i].row for i in hits),
            tuple(_left(own[i], float(values[i])) for i in own if not given[i]),
            _upwards(float(abs(gaps.signed[hits]).max()), float(target.units[hits].min())),
            bool(gaps.given[hits].all()),
        )


def _left(entry: Datum, value: float) -> tuple[int, Printed, float | None, str]:
    if not np.isfinite(value):
        return entry.row, entry.cell, None, ""
    return entry.row, entry.cell, rounded(value), digit_slip(entry.cell, value)


def _upwards(gap: float, unit: float) -> float:
    """Rounded up to one figure, and to no less than half a unit of the last printed digit."""
    gap = rounded(max(gap, unit / 2), 6)
    step = 10.0 ** np.floor(np.log10(gap))
    return rounded(np.ceil(round(gap / step, 6)) * step)
