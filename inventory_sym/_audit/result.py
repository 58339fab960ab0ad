"""What an audit finds. Reports render these values and compute nothing.

Names are canonical, and `Model.spellings` has their spelling. Sentences and headings are plain text, already spelled.
Computed numbers are rounded, so that they are the same on every machine.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, get_args

from inventory_sym._audit.verdict import Verdict
from inventory_sym._optimise.status import Status
from inventory_sym._paper.statement import Claim, Column, Example, Order, Paper, Printed, Row, Table
from inventory_sym._syntax.tree import Node

Route = Literal["printed", "repaired", "truncated", "exact"]
"""A way to compute a result: by the printed formulas, the same once repaired, the right truncation, or the exact model.

`repaired` is shown only where it reproduces a result of the example that the right model does not.
"""

Match = Literal["matches", "rounding", "mismatch", "undecided", "empty"]
"""`rounding` is no fault: the last digit is cut or off by one, or the rounding of other printed numbers explains it."""

Blame = Literal["authors", "doubtful", "supplied"]
"""A finding is laid on the authors, rests on text that may be damaged, or concerns what the file's writer supplied."""

Kind = Literal[
    "negative-demand",
    "demand-jump",
    "negative-decay",
    "complex-decay",
    "negative-spoilage",
    "not-conserved",
    "unbounded",
    "infeasible-model",
    "broken-assumption",
    "broken-tie",
    "ties-ignored",
    "wrong-formulas-used",
    "wrong-case",
    "not-reproduced",
    "not-optimal",
    "misprint",
    "mislabelled-row",
    "change-column",
    "false-infeasible",
    "wrong-sign",
    "wrong-trend",
]
KINDS: tuple[Kind, ...] = get_args(Kind)
"""In the order in which findings are listed."""


@dataclass(frozen=True)
class Finding:
    """A fault in a paper's model, numbers or claims. Wrong equations are in the verdicts, and are not repeated here."""

    kind: Kind
    subject: str
    """The labels of the examples, tables or claims concerned, such as "Example 1, Example 2"."""
    message: str
    """One to three sentences, with the evidence."""
    blame: Blame = "authors"
    doubt: str = ""
    """Why the text is doubtful, if it is."""
    rows: tuple[int, ...] = ()
    """The table rows concerned, counted from 1."""
    details: tuple[str, ...] = ()
    """A line for each of the like cases that the finding groups."""

    @property
    def topic(self) -> Literal["soundness", "numbers", "claims"]:
        position = KINDS.index(self.kind)
        if position < KINDS.index("wrong-formulas-used"):
            return "soundness"
        return "numbers" if position < KINDS.index("wrong-sign") else "claims"


@dataclass(frozen=True)
class Cell:
    """One printed result beside what each route gives."""

    column: Column
    printed: Printed
    match: Match
    routes: tuple[Route, ...] = ()
    """The routes that reproduce it."""
    values: Mapping[Route, float] = field(default_factory=dict)
    """A route that gives no value is left out. In a column of changes these are percentages."""
    note: str = ""
    optimal: Mapping[Route, float] = field(default_factory=dict)
    """At the optimum of each right model, whichever decisions the authors reached."""


@dataclass(frozen=True)
class Recovered:
    """A missing parameter: the simplest number in the interval that the printed digits leave."""

    name: str
    value: float
    low: float
    high: float
    route: Route


@dataclass(frozen=True)
class CertificateSummary:
    certified: bool
    bounds: tuple[float, float] | None
    """Rigorous bounds on the optimal objective, rounded outwards."""
    over: str
    """The region that was searched, in words."""
    reason: str = ""
    """Why it is not certified."""


@dataclass(frozen=True)
class Optimum:
    """The optimum of a model at an example's parameters, at one order."""

    model: str
    order: Order
    status: Status | Literal["undecided"]
    values: Mapping[str, float] = field(default_factory=dict)
    """The decisions, then the quantities. If `unbounded`, those of the best local optimum, if there is one."""
    objective: float | None = None
    message: str = ""
    certificate: CertificateSummary | None = None
    cross_checked: bool = False
    """Whether the direct evaluator confirmed it."""
    approximation: str = ""
    """In words, the stated approximation that the model is taken with."""


@dataclass(frozen=True)
class Impact:
    """The exact objective of the printed policy against the exact optimum."""

    model: str
    meaning: str
    """What following the policy means here, in a sentence or two."""
    policy: Mapping[str, float]
    """The decisions as followed."""
    objective: float
    best: float
    loss_percent: float | None
    """How much worse the policy is, in percent of `best`; `None` if that is zero."""
    local: bool = False
    """Whether `best` is only a local optimum, because the model is unbounded."""


@dataclass(frozen=True)
class Truncation:
    """The error of the truncated objective, with the decisions held at the truncated model's optimum."""

    order: int
    small: Mapping[str, float]
    """The small parameters at the example. Several are scaled together."""
    truncated: float
    exact: float
    error_percent: float
    limit: Mapping[str, float] | None
    """The small parameters up to which the error stays under 1%; `None` if that could not be found."""
    limit_reached: bool
    """False if the error is still under 1% at `limit`, where the range or the search ends."""
    message: str
    """All this in a sentence or two."""


@dataclass(frozen=True)
class Series:
    """A curve, or marked points. A `y` of `None` is a gap."""

    label: str
    route: Route | None
    x: tuple[float, ...]
    y: tuple[float | None, ...]


@dataclass(frozen=True)
class Plot:
    kind: Literal["stock", "cost", "truncation"]
    caption: str
    x_label: str
    y_label: str
    curves: tuple[Series, ...]
    marks: tuple[Series, ...] = ()
    """Single points: the optima, the printed policy, the example."""
    level: float | None = None
    """Where to draw a horizontal guide: zero stock, or an error of 1%."""
    logarithmic: bool = False
    """Whether both axes are."""


@dataclass(frozen=True)
class Check:
    """One check of a model's soundness at an example. Each that fails has a finding."""

    name: str
    """Such as "Demand is not negative"."""
    outcome: Literal["passed", "failed", "not checked", "undecided"]
    detail: str = ""


@dataclass(frozen=True)
class ExampleAudit:
    example: Example
    cells: tuple[Cell, ...] = ()
    route: Route | None = None
    """The route that reproduces most of the cells."""
    summary: str = ""
    recovered: tuple[Recovered, ...] = ()
    optima: tuple[Optimum, ...] = ()
    """Of the example's model, truncated (if it has small symbols) and then exact; then of supplied models beside it."""
    checks: tuple[Check, ...] = ()
    impact: Impact | None = None
    truncation: Truncation | None = None
    plots: tuple[Plot, ...] = ()
    notes: tuple[str, ...] = ()
    """Neutral remarks, such as why there is no `impact`."""


@dataclass(frozen=True)
class RowAudit:
    number: int
    """Counted from 1."""
    row: Row
    value: float | None
    """The value that the row gives its parameter."""
    cells: tuple[Cell, ...]
    route: Route | None = None
    """The route that reproduces most of the cells."""
    note: str = ""
    """Such as the setting that a mislabelled row fits."""


@dataclass(frozen=True)
class TableAudit:
    table: Table
    rows: tuple[RowAudit, ...]
    route: Route | None = None
    """The route that reproduces most of the cells."""
    reproduced: Mapping[Route, int] = field(default_factory=dict)
    """How many of the `results` each route reproduces. A route that the paper does not have is left out."""
    results: int = 0
    """How many cells hold a number, apart from the columns of changes."""
    summary: str = ""


@dataclass(frozen=True)
class ClaimPart:
    """A claim, for one expression and (if of trend) one parameter."""

    of: Node
    parameter: str | None
    outcome: Literal["holds", "fails", "undecided"]
    evidence: str
    table_supports: bool | None = None
    """Whether the paper's own table shows the claimed trend; `None` if it has no rows for it."""


@dataclass(frozen=True)
class ClaimAudit:
    claim: Claim
    statement: str
    """The claim in words."""
    parts: tuple[ClaimPart, ...]

    @property
    def outcome(self) -> Literal["holds", "fails", "undecided"]:
        outcomes = {part.outcome for part in self.parts}
        return "fails" if "fails" in outcomes else "undecided" if "undecided" in outcomes else "holds"


@dataclass(frozen=True)
class Audit:
    paper: Paper
    verdicts: tuple[Verdict, ...] = ()
    examples: tuple[ExampleAudit, ...] = ()
    tables: tuple[TableAudit, ...] = ()
    claims: tuple[ClaimAudit, ...] = ()
    findings: tuple[Finding, ...] = ()
    """Soundness first, then numbers, then claims."""
    undecided: tuple[str, ...] = ()
    """A sentence for each thing about the numbers, the soundness or the claims that could not be decided."""
    order: Order = "exact"
    """The order of the route `truncated`; "exact" if the paper has no such route."""
    only_equations: bool = False
    orders: Mapping[str, int] = field(default_factory=dict)
    """By label, the examples that follow another order than `order`, as their tables do."""

    @property
    def exit_status(self) -> int:
        """1 if something in the paper is wrong, 3 if nothing is but something is undecided, and otherwise 0.

        What rests on doubtful text is undecided. What the file's writer supplied is not the paper's, and a usual
        approximation is not wrong.
        """
        wrong = [v.equation for v in self.verdicts if v.is_mistake]
        blames = {finding.blame for finding in self.findings}
        if "authors" in blames or any(not equation.doubt for equation in wrong):
            return 1
        left_open = self.undecided or any(verdict.outcome == "undecided" for verdict in self.verdicts)
        return 3 if left_open or wrong or "doubtful" in blames else 0
