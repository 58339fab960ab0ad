"""What the audit says of one printed equation. Formulas are syntax trees, ready to print."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from inventory_sym._paper.statement import Equation
from inventory_sym._syntax.tree import Comparison, Node

Outcome = Literal["agrees", "disagrees", "unreadable", "undecided"]
Step = Literal["approximation", "cause", "fails", "repair"]


@dataclass(frozen=True)
class Witness:
    """An admissible point where the two sides provably differ. Numbers are decimal text."""

    point: Mapping[str, str]
    """By canonical name. Values are exact, but for those in `solved`."""
    solved: tuple[str, ...]
    """The symbols whose values solve a tie or an equation, and so are shown rounded."""
    printed: str
    derived: str
    enclosure: tuple[str, str]
    """Rigorous bounds on printed minus derived, which leave out zero."""


@dataclass(frozen=True)
class Repair:
    """The printed formula after the smallest edit that provably makes it agree."""

    formula: Node
    edits: tuple[str, ...]
    """Each edit in words, such as "mu1 for mu2"."""
    removed: tuple[tuple[int, ...], ...]
    """What to highlight in the printed formula: paths from the root, each step an index into `children`."""
    added: tuple[tuple[int, ...], ...]
    """What to highlight in `formula`."""
    throughout: bool = False
    """Whether the edit is one substitution made everywhere."""


@dataclass(frozen=True)
class Unfinished:
    """A search that explains a wrong formula, and why it did not come to its end."""

    step: Step
    why: Literal["time-limit", "fault"]
    message: str
    """One plain sentence."""


@dataclass(frozen=True)
class Verdict:
    equation: Equation
    outcome: Outcome
    reason: str
    """One plain sentence: the kind of proof, what the witness shows, or why nothing was decided."""
    derived: Node | None = None
    """The true form through the order, which the paper file accepts back; piecewise if the claim spans cases."""
    difference: Node | None = None
    """Printed minus derived, where the witness lies. A condition printed up to a factor has none."""
    where: tuple[Comparison, ...] = ()
    """The case and interval in which the witness lies."""
    failing_order: int | None = None
    """The lowest order at which the two differ; `None` if they agree, or are compared exactly."""
    witness: Witness | None = None
    factor: Node | None = None
    """Printed over derived, at the leading order, for a condition that agrees up to a factor."""
    cause: Literal["own", "inherited"] | None = None
    inherited_from: tuple[str, ...] = ()
    """The wrong earlier equations that, taken as printed, make this one right."""
    unreadable_sources: tuple[str, ...] = ()
    """The unreadable equations that an own error builds on, and so may have come from after all."""
    repair: Repair | None = None
    fails: tuple[Literal["ode", "condition", "join"], ...] = ()
    """Which of its defining properties a printed stock level lacks."""
    reading: Literal["as-stated", "along-ties", "before-jump", "small-times"] = "as-stated"
    """Where the claim can be read in several ways, the one that the proof or the witness is about."""
    following: tuple[str, ...] = ()
    """The decisions that follow the ties, in a derivative that is taken along them."""
    cross_checked: bool = False
    """Whether the direct evaluator confirmed the agreement or the witness."""
    approximation: str = ""
    """In words, the usual approximation under which a formula that disagrees is proved right."""
    unfinished: tuple[Unfinished, ...] = ()
    """The searches that were cut short. That they found nothing says nothing."""

    @property
    def is_mistake(self) -> bool:
        return self.outcome == "disagrees" and not self.approximation
