"""Drawing the trials, and putting the checker to them."""

from dataclasses import dataclass, replace
from itertools import cycle
from pathlib import Path
from random import Random
from time import process_time

from inventory_sym._audit.equations.sides import Reference
from inventory_sym._audit.repair.find import find_repair
from inventory_sym._audit.verdicts import check_equations
from inventory_sym._core.deadline import TimeLimitError, time_limit
from inventory_sym._core.errors import InputError
from inventory_sym._paper.formulas import read_formula
from inventory_sym._paper.load import bundled, load_paper
from inventory_sym._paper.statement import Equation, Paper
from inventory_sym._report.errata.reasons import excuse
from inventory_sym._symbolic.derivation import derivation_of
from inventory_sym._syntax.plain.printer import to_plain
from inventory_sym._syntax.tree import TIME, Name, Node, walk

from .rewrites import REWRITES
from .slips import SLIPS
from .truth import Oracle

GALLERY = Path(__file__).parents[2] / "docs" / "gallery"
SECONDS = 20


@dataclass(frozen=True)
class Source:
    """A printed formula that agrees."""

    paper: Paper
    equation: Equation
    oracle: Oracle
    names: tuple[str, ...]
    """What a slip may put in place of a symbol."""

    @property
    def model(self):
        return self.paper.models[self.equation.model]


@dataclass(frozen=True)
class Trial:
    source: Source
    kind: str
    formula: Node
    wrong: bool | None

    def __str__(self):
        return f"{self.source.paper.name} Eq. {self.source.equation.label}, {self.kind}: {to_plain(self.formula)}"


@dataclass(frozen=True)
class Result:
    outcome: str
    seconds: float
    edits: int = 0
    """How many the repair has; 0 if there is none."""
    repair_is_right: bool = True
    approximation: str = ""
    """The usual approximation that excuses the formula, if one does."""


def every_paper():
    return [*bundled(), *map(str, sorted(GALLERY.glob("*.toml")))]


def sources_of(papers, seed):
    sources = []
    for paper in map(load_paper, papers):
        for verdict in check_equations(paper, explain=False):
            equation = verdict.equation
            if verdict.outcome == "agrees":
                derivation = derivation_of(paper.models[equation.model])
                names = [symbol.name for symbol in (*derivation.parameters, *derivation.decisions)]
                written = [node.name for node in walk(equation.printed) if isinstance(node, Name)]
                timed = TIME in written and any(getattr(n, "name", "") == TIME for n in walk(equation.of))
                names += [n for n in written if n in derivation.model.quantities] + ([TIME] if timed else [])
                oracle = Oracle(derivation, equation, Random(f"{seed} {paper.name} {equation.label}"))
                sources.append(Source(paper, equation, oracle, tuple(dict.fromkeys(names))))
    return sources


def draw_trials(sources, count, seed):
    """`count` slips that matter and `count` rewrites, all different, with the harmless slips met on the way.

    A draw that the oracle cannot settle is yielded too, and `wrong` is then `None`.
    """
    rng, seen = Random(seed), set()
    for makers, wanted in ((SLIPS, True), (REWRITES, False)):
        kinds = cycle(makers if wanted else ["identical"] * 3 + ["equal to the order"])
        made, kind = 0, next(kinds)
        for _ in range(200 * count):
            source = rng.choice(sources)
            formula = _made(source, kind, rng)
            if formula is None or (key := (id(source), to_plain(formula))) in seen:
                continue
            seen.add(key)
            wrong = source.oracle.differs(formula)
            if wrong is None or (wanted and not wrong and source.equation.up_to_factor):
                yield Trial(source, kind, formula, None)  # A condition that keeps its zeros may have gained others.
                continue
            if wrong and not wanted:
                raise AssertionError(f"a rewrite changed the value: {Trial(source, kind, formula, wrong)}")
            yield Trial(source, kind, formula, wrong)
            if wrong == wanted:
                made, kind = made + 1, next(kinds)
            if made == count:
                break


def _made(source, kind, rng):
    """A new formula as the paper file would read its text; `None` if there is none, or the file would refuse it."""
    equation = source.equation
    if kind in SLIPS:
        formula = SLIPS[kind](equation.printed, source.names, rng)
    else:
        formula = REWRITES[kind](equation, source.model, source.names, rng)
    if formula is None or to_plain(formula) == to_plain(equation.printed):
        return None
    try:
        formula = read_formula(source.model, to_plain(formula), equation.place)
        derivation_of(source.model).split([formula], equation.when)
    except InputError:
        return None
    return formula


def judge(trial):
    """The verdict that `check` gives, and the repair, which the oracle then compares with the original."""
    source = trial.source
    start = process_time()
    paper = replace(source.paper, equations=(replace(source.equation, printed=trial.formula),))
    (verdict,) = check_equations(paper, seconds=SECONDS, explain=False)
    result = Result(verdict.outcome, process_time() - start, approximation=excuse(verdict, source.model))
    try:
        with time_limit(SECONDS):
            repair = find_repair(Reference(derivation_of(source.model)), verdict)
    except TimeLimitError:
        return result
    if repair is None:
        return result
    return replace(result, edits=len(repair.edits), repair_is_right=not source.oracle.differs(repair.formula))
