"""Answers for many rows: by the kernels where they are sure, and by the careful solver where they are not.

A few pilot rows are solved carefully first. They show the kernels where to start, and test them: kernels that
contradict a pilot row are not used. After that, a row's answer depends on nothing but the row.
"""

from __future__ import annotations

import logging
import secrets
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from inventory_sym._errors import ComputationError
from inventory_sym.derive.case import Inequality, Piece
from inventory_sym.numeric.arithmetic import Array
from inventory_sym.numeric.describe import spelt
from inventory_sym.numeric.evaluate import bind, case_values
from inventory_sym.numeric.pieces import Chooser
from inventory_sym.numeric.search.problem import problem_of
from inventory_sym.numeric.search.wording import held_by
from inventory_sym.numeric.solution import Solution
from inventory_sym.numeric.sweep.careful import ENGINE, Answers, Question, answer_carefully
from inventory_sym.numeric.sweep.outcome import Found, Leads
from inventory_sym.numeric.sweep.plan import Plan, plan_of
from inventory_sym.numeric.sweep.rules import TIERS

if TYPE_CHECKING:
    from inventory_sym.numeric.sweep.search import Search

SAMPLE = 2048
"""The pilot rows are chosen among so many first rows."""
FEW = 24
"""So many rows are solved sooner than kernels are compiled."""
_CHUNK = 16_384
_PILOTS = 4
_TRIAL = 128
_MOST_SEEDS = 4
_MOST_INEQUALITIES = 50

_log = logging.getLogger("inventory_sym")


@dataclass(frozen=True)
class Sweeper:
    """It can be pickled. Each process compiles its kernels once."""

    question: Question = field(compare=False)
    plans: tuple[Plan, ...] = field(default=(), compare=False)
    inequalities: tuple[tuple[Inequality, ...], ...] = field(default=(), compare=False)
    leads: Leads = field(default=Leads((), ()), compare=False)
    tiers: tuple[int, ...] = field(default=(), compare=False)
    """The positions in `TIERS` that are worth trying. With none, every row is solved carefully."""
    identity: str = field(default_factory=secrets.token_hex)

    @property
    def chunk(self) -> int:
        """How many rows make a piece of work."""
        return _CHUNK if self.tiers else FEW

    def __call__(self, rows: Array) -> Answers:
        """A row that holds nan is left `invalid`, for the caller to say why."""
        answers = Answers.blank(self.question, rows.shape[1])
        self._answer_quickly(rows, answers)
        for position in np.flatnonzero(~answers.compiled & np.isfinite(rows).all(axis=0)):
            answer_carefully(_prepared(self).question, rows, position, answers)
        return answers

    def _answer_quickly(self, rows: Array, answers: Answers) -> list[int]:
        """Returns how many rows each tier settled."""
        if not self.tiers:
            return []
        with ENGINE:
            ready = _prepared(self)
            open_cases = ready.open_cases(rows)
        parameters = np.vstack([rows, *(np.full(rows.shape[1], float(x)) for x in self.question.fixed.values())])
        left, inexact, counts = np.flatnonzero(open_cases.any(axis=0)), {}, []
        for tier in self.tiers:
            if not left.size:
                break
            found = ready.search(parameters.take(left, axis=1), open_cases.take(left, axis=1), TIERS[tier])
            sure = found.sure & self._record(found, left, answers)
            done = sure & found.exact
            inexact |= dict(zip(left[sure & ~done].tolist(), found.case[sure & ~done].tolist(), strict=True))
            answers.compiled[left[sure]] = True
            counts.append(int(sure.sum()))
            left = left[~done]
        for position in inexact.keys() & left.tolist():
            ready.evaluate_carefully(rows, position, inexact[position], answers)
        return counts

    def _record(self, found: Found, positions: Array, answers: Answers) -> Array:
        """Write the rows that are sure, and return which those are."""
        count, kept = len(self.leads.units), found.sure.copy()
        kinds = (found.held * (len(self.plans) + 1) + found.case + 1 << count) + found.growing
        for kind in np.unique(kinds[kept]):
            alike = found.sure & (kinds == kind)
            first = alike.argmax()
            words = self._words(int(found.case[first]), int(found.held[first]), int(found.growing[first]))
            if words:
                answers.status[positions[alike]], answers.reason[positions[alike]] = words
            else:
                kept &= ~alike
        objective = found.values[count] * (-1 if self.question.model.maximize else 1)
        for line, values in zip(
            answers.values, (*found.values[:count], *found.values[count + 1 :], objective), strict=True
        ):
            line[positions[kept]] = values[kept] + 0.0
        return kept

    def _words(self, case: int, held: int, growing: int) -> tuple[str, str] | None:
        """The status and the reason; `None` if the optimum on a border may only be a step on the way to an escape."""
        model = self.question.model
        active = tuple(dict.fromkeys(c for k, c in enumerate(self.inequalities[case]) if held >> k & 1))
        if growing:
            if any(constraint.source == "case" for constraint in active):
                return None
            names = " and ".join(spelt(name, model) for k, name in enumerate(model.decisions) if growing >> k & 1)
            return "unbounded", f"the objective keeps {'rising' if model.maximize else 'falling'} far out in {names}"
        if case < 0:
            return "infeasible", "no point meets all the constraints"
        with ENGINE:
            return "boundary" if active else "optimal", held_by(_prepared(self).question.derivation, active)


class _Prepared:
    """What a process keeps of a sweeper between chunks."""

    def __init__(self, sweeper: Sweeper) -> None:
        self.question = question = sweeper.question
        if not sweeper.plans:
            return
        from inventory_sym.numeric.sweep.search import Search

        self.search: Search = Search(sweeper.plans, sweeper.leads)
        derivation = question.derivation
        self._fixed = bind(derivation, question.fixed)
        self._varied = [derivation.symbols[name] for name in question.varied]
        cases = [Piece(tuple(c for c in case.constraints if c.source != "range"), (), ()) for case in derivation.cases]
        self._chooser = Chooser(cases, question.order, frozenset((*self._fixed, *self._varied)))

    def open_cases(self, rows: Array) -> Array:
        """For each case, the rows that leave it open. A row that breaks a range or an assumption leaves none."""
        usable = _in_range(self.question, rows)
        result = np.tile(usable, (len(self._chooser.members), 1))
        if self._chooser.constraints and usable.any():
            point = self._fixed | dict(zip(self._varied, rows[:, usable], strict=True))
            fit = self._chooser.fit(point, int(usable.sum()))
            result[:, usable] = (fit.distance == fit.distance.min(axis=0)) & fit.admits()
        return result

    def evaluate_carefully(self, rows: Array, position: int, case: int, answers: Answers) -> None:
        """The quantities at an optimum that is sure, where they cancel or have no value."""
        question = self.question
        decisions = dict(zip(question.model.decisions, answers.values[:, position].tolist(), strict=False))
        with ENGINE:
            point = bind(question.derivation, question.point(rows[:, position]) | decisions, outside=True)
            try:
                values = case_values(question.derivation, case, point, question.order)
            except ComputationError:
                answers.compiled[position] = False
                return
        answers.values[:-1, position] = list(map(values.get, question.outputs))


_prepared = lru_cache(4)(_Prepared)


def sweeper_for(question: Question, sample: Array) -> Sweeper:
    """`sample` holds the first `SAMPLE` rows, or all if they are fewer."""
    if sample.shape[1] <= FEW:
        return Sweeper(question)
    sample = sample[:, :SAMPLE]
    with ENGINE:
        planned = _planned(question)
    if planned is None:
        _log.warning("this model has no compiled form, so each row goes to the slower, careful solver")
        return Sweeper(question)
    sample = sample[:, _in_range(question, sample)]
    pilots = sample[:, _spread_out(sample, 4 * _PILOTS)]
    expected, solutions = Answers.blank(question, pilots.shape[1]), {}
    for position in range(pilots.shape[1]):
        if len(solutions) < _PILOTS and (solution := answer_carefully(question, pilots, position, expected)):
            solutions[position] = solution
    sweeper = replace(planned, leads=_leads(question, list(solutions.values())), tiers=tuple(range(len(TIERS))))
    trial = np.hstack([pilots, sample[:, :: sample.shape[1] // _TRIAL + 1]])
    answers = Answers.blank(question, trial.shape[1])
    counts = sweeper._answer_quickly(trial, answers)
    for position in solutions:
        objectives = answers.values[-1, position], expected.values[-1, position]
        agrees = answers.status[position] == expected.status[position] and np.isclose(*objectives, 1e-7, 0, True)
        if answers.compiled[position] and not agrees:
            _log.warning("the compiled search misses an optimum of this model, so each row goes to the careful solver")
            return Sweeper(question)
    first = next((tier for tier, count in enumerate(counts) if count > sum(counts) / 4), 0)
    return replace(sweeper, tiers=sweeper.tiers[first:])


def _planned(question: Question) -> Sweeper | None:
    from inventory_sym.numeric.sweep.formulas import can_compile

    derivation, order = question.derivation, question.order
    parameters = [derivation.symbols[name] for name in (*question.varied, *question.fixed)]
    cases = range(len(derivation.cases))
    if any(problem_of(derivation, case, order).fixed_ties for case in cases):
        return None
    try:
        names = tuple(question.model.quantities)
        pairs = [plan_of(derivation, case, order, parameters, names, question.within) for case in cases]
    except ComputationError:
        return None
    plans, inequalities = zip(*pairs, strict=True)
    programs = (program for plan in plans for program in (plan.bounds, plan.slopes, plan.values))
    fits = all(map(can_compile, programs)) and max(map(len, inequalities)) <= _MOST_INEQUALITIES
    return Sweeper(question, plans, inequalities) if fits else None


def _in_range(question: Question, rows: Array) -> Array:
    usable = np.isfinite(rows).all(axis=0)
    for name, values in zip(question.varied, rows, strict=True):
        declared = question.model.symbols[name]
        if declared.low is not None:
            usable &= values >= float(declared.low)
        if declared.high is not None:
            usable &= values <= float(declared.high)
    return usable


def _spread_out(rows: Array, count: int) -> list[int]:
    """A row in the middle, and then each time the one that lies farthest from those before."""
    if not rows.size:
        return []
    places = np.array([np.unique(line, return_inverse=True)[1] for line in rows], float)
    places /= np.maximum(places.max(axis=1, keepdims=True), 1)
    chosen, gaps = [int(((places - 0.5) ** 2).sum(axis=0).argmin())], np.inf
    while len(chosen) < count:
        gaps = np.minimum(gaps, ((places - places[:, chosen[-1:]]) ** 2).sum(axis=0))
        if not np.max(gaps):
            break
        chosen.append(int(np.argmax(gaps)))
    return chosen


def _leads(question: Question, solutions: Sequence[Solution]) -> Leads:
    """The pilots' optima and escapes. A later pilot adds a seed only where it has more of them in a case."""
    optima = [solution.leads[0].decisions for solution in solutions if solution.values]
    sizes = abs(np.reshape(optima, (-1, len(question.model.decisions)))).T
    units = tuple(float(np.median(line[line > 0])) if line.any() else 1.0 for line in sizes)
    seeds: dict[int, list[tuple[float, ...]]] = {}
    for solution in solutions:
        for case in dict.fromkeys(lead.case for lead in solution.leads):
            own, have = [lead.decisions for lead in solution.leads if lead.case == case], seeds.setdefault(case, [])
            own.sort(
                key=lambda x: (
                    -min(
                        (abs(np.arcsinh(np.divide(x, units)) - np.arcsinh(np.divide(y, units))).max() for y in have),
                        default=0,
                    )
                )
            )
            have += own[: max(0, min(len(own), _MOST_SEEDS) - len(have))]
    return Leads(units, tuple((case, x) for case, own in seeds.items() for x in own))
