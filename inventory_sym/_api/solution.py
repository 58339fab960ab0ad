"""An optimum, as users see it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal


@dataclass(frozen=True, kw_only=True)
class Solution:
    """What `Model.solve` returns."""

    status: Literal["optimal", "boundary", "unbounded", "infeasible"]
    values: Mapping[str, float]
    """The decisions and quantities. If `unbounded`, those of the best local optimum. Empty if there is none."""
    objective: float | None = None
    message: str = ""
    """What holds the optimum on a boundary, or where the objective escapes."""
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

    def to_dict(self) -> dict[str, Any]:
        """What `solve --json` prints."""
        plain: dict[str, Any] = {
            "status": self.status,
            "values": dict(self.values),
            "objective": self.objective,
            "message": self.message,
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
        width = max(map(len, self.values), default=0)
        lines = [f"status: {self.status}", self.message]
        lines += [f"  {name:<{width}} = {value:.12g}" for name, value in self.values.items()]
        if self.objective is not None and self.objective not in self.values.values():
            lines.append(f"objective: {self.objective:.12g}")
        if self.certified is not None:
            lines += [f"certified: {'yes' if self.certified else 'no'}, over {self.over}", self.reason]
            enclosed = {**({"the objective": self.bounds} if self.bounds else {}), **(self.box or {})}
            lines += [f"  {name} lies in [{low!r}, {high!r}]" for name, (low, high) in enclosed.items()]
        return "\n".join(filter(None, lines))

    def _repr_latex_(self) -> str:
        from inventory_sym.notation.latex import name_to_latex
        from inventory_sym.notation.names import canonical

        rows = [rf"&\text{{{self.status}{', certified' if self.certified else ''}}}"]
        for name, value in self.values.items():
            digits, _, power = f"{value:.12g}".partition("e")
            number = rf"{digits} \times 10^{{{int(power)}}}" if power else digits
            rows.append(f"{name_to_latex(canonical(name), {canonical(name): name})} &= {number}")
        return "$\\begin{aligned}" + r" \\ ".join(rows) + "\\end{aligned}$"
