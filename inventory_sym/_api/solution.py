"""An optimum, as users see it."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    from inventory_sym._numeric import solution
    from inventory_sym._optimise.certify.proof import Proof
    from inventory_sym._paper.statement import Model


@dataclass(frozen=True, kw_only=True)
class Solution:
    """What `Model.solve` returns."""

    status: Literal["optimal", "boundary", "unbounded", "infeasible", "undecided"]
    """`undecided` if the direct evaluator contradicts the optimum that was found: `values` cannot then be trusted."""
    values: Mapping[str, float]
    """The decisions and quantities. If `unbounded`, those of the best local optimum. Empty if there is none."""
    objective: float | None = None
    message: str = ""
    """What holds the optimum on a boundary, where the objective escapes, or why the result is undecided."""
    certified: bool | None = None
    """Whether the global optimum is proved. `None` unless a certificate was asked for."""
    bounds: tuple[float, float] | None = None
    """Rigorous bounds on the optimal objective, also where they are too wide to certify it."""
    box: Mapping[str, tuple[float, float]] | None = None
    """Bounds on each decision, within which every global optimum lies."""
    over: str = ""
    """The region that the bounds hold for, in words."""
    reason: str = ""
    """Why the optimum is not certified."""
    cross_checked: bool = False
    """Whether the direct evaluator confirmed this optimum."""
    continuing: Solution | None = None
    """If `values` are an artefact of the truncation, the local optimum that continues the exact one."""

    def to_dict(self) -> dict[str, Any]:
        """What `solve --json` prints."""
        plain: dict[str, Any] = {
            "status": self.status,
            "values": dict(self.values),
            "objective": self.objective,
            "message": self.message,
            "cross_checked": self.cross_checked,
            "continuing": self.continuing and self.continuing.to_dict(),
        }
        if self.certified is not None:
            box = None if self.box is None else {name: list(ends) for name, ends in self.box.items()}
            bounds = None if self.bounds is None else list(self.bounds)
            plain |= {
                "certified": self.certified,
                "bounds": bounds,
                "box": box,
                "over": self.over,
                "reason": self.reason,
            }
        return plain

    def __str__(self) -> str:
        parts = []
        for title, part in self._parts():
            width = max(map(len, part.values), default=0)
            rows = [f"  {name:<{width}} = {value:.12g}" for name, value in part.values.items()]
            parts.append("\n".join([*part._above(title), *rows, *part._below()]))
        return "\n\n".join(parts)

    def _repr_html_(self) -> str:
        from inventory_sym._report.document import Block, Document, Maths, paragraph, table
        from inventory_sym._report.render.formats import render
        from inventory_sym._syntax.names import canonical
        from inventory_sym._syntax.tree import Name

        blocks: list[Block] = []
        for title, part in self._parts():
            rows = [(Maths(Name(canonical(n)), {canonical(n): n}), f"{v:.12g}") for n, v in part.values.items()]
            blocks += [block for text in part._above(title) for block in paragraph(text)]
            blocks += table(("name", "value"), rows, numeric=[1])
            blocks += [block for text in part._below(unasked=True) for block in paragraph(text)]
        return render(Document("", tuple(blocks)), "html", standalone=False)

    def _repr_latex_(self) -> str:
        from inventory_sym._report.render.latex_text import escape
        from inventory_sym._syntax.latex.typeset import name_to_latex
        from inventory_sym._syntax.names import canonical

        def words(texts: list[str]) -> list[str]:
            return [rf"&\text{{{escape(line)}}}" for text in texts for line in textwrap.wrap(text.strip(), 80)]

        rows = []
        for title, part in self._parts():
            rows += words(part._above(title))
            for name, value in part.values.items():
                digits, _, power = f"{value:.12g}".partition("e")
                number = rf"{digits} \times 10^{{{int(power)}}}" if power else digits
                rows.append(f"{name_to_latex(canonical(name), {canonical(name): name})} &= {number}")
            rows += words(part._below(unasked=True))
        return "$\\begin{aligned}" + r" \\ ".join(rows) + "\\end{aligned}$"

    def _parts(self) -> list[tuple[str, Solution]]:
        """What is shown, each part under its title. No one wants an artefact first."""
        if self.continuing is None:
            return [("", self)]
        return [
            ("The optimum that continues the exact one:", self.continuing),
            ("The truncated model as a whole, whose best point is an artefact:", self),
        ]

    def _above(self, title: str) -> list[str]:
        return list(filter(None, (title, f"status: {self.status}", self.message)))

    def _below(self, unasked: bool = False) -> list[str]:
        """The lines under the values. With `unasked`, they also say that no certificate was asked for."""
        lines = []
        if self.objective is not None and self.objective not in self.values.values():
            lines.append(f"objective: {self.objective:.12g}")
        if self.values:
            lines.append(f"cross-checked: {'yes' if self.cross_checked else 'no'}")
        if self.certified is not None:
            lines += [f"certified: {'yes' if self.certified else 'no'}, over {self.over}", self.reason]
            enclosed = {**({"the objective": self.bounds} if self.bounds else {}), **(self.box or {})}
            lines += [f"  {name} lies in [{low!r}, {high!r}]" for name, (low, high) in enclosed.items()]
        elif unasked and self.values:
            lines.append("certified: no, as no proof was asked for")
        return list(filter(None, lines))


def solution_of(model: Model, found: solution.Solution, proof: Proof | None = None) -> Solution:
    """What the engine found, in the file's own spelling of the names."""
    public = Solution(
        status=found.status,
        values={model.spellings.get(name, name): float(value) for name, value in found.values.items()},
        objective=found.objective,
        message=found.message,
        cross_checked=found.cross_checked,
        continuing=solution_of(model, found.genuine) if found.genuine else None,
    )
    if proof is None:
        return public
    box = {model.spellings.get(name, name): ends for name, ends in proof.box.items()}
    return replace(
        public, certified=proof.certified, bounds=proof.bounds, box=box, over=proof.region, reason=proof.reason
    )
