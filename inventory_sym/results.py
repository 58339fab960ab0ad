"""What the methods of `Model` and `Paper` return. Each result prints in a terminal, and most display in Jupyter."""

from __future__ import annotations

import os
import shutil
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, overload

from inventory_sym._core.errors import InputError
from inventory_sym._core.files import write_file
from inventory_sym._paper.suggest import unknown
from inventory_sym._syntax.names import canonical
from inventory_sym._syntax.plain.printer import to_plain
from inventory_sym._syntax.tree import Name

if TYPE_CHECKING:
    import sympy
    from numpy.typing import NDArray

    from inventory_sym._audit.result import Audit
    from inventory_sym._symbolic.output.listing import Listing

__all__ = ["Change", "Errata", "Formula", "Formulas", "Sensitivity", "Solution", "Sweep"]

_RELATIONS = {"<": "<", "<=": "<=", "=": "=="}


@dataclass(frozen=True)
class Formula:
    """`of` equals `expression` wherever `condition` and the model's assumptions hold."""

    of: str
    """Such as `cost` or `I(t)`; `0` for a tie between the decisions."""
    case: int
    """The number of its case, from 1."""
    expression: sympy.Expr
    condition: sympy.Basic

    def _repr_latex_(self) -> str:
        import sympy

        return f"$\\displaystyle {sympy.latex(self.expression)}$"


class Formulas(Sequence[Formula]):
    """What `Model.derive` returns: a sequence of `Formula` that prints, and displays in Jupyter, case by case."""

    def __init__(self, listing: Listing) -> None:
        self._listing = listing

    def format(self, style: Literal["text", "latex", "markdown"] = "text") -> str:
        """Plain maths that a paper file accepts back, LaTeX for amsmath, or Markdown for GitHub."""
        from inventory_sym._report.listing import as_latex, as_markdown, as_text

        formats = {"text": as_text, "latex": as_latex, "markdown": as_markdown}
        if style not in formats:
            raise unknown("format", "style", style, formats)
        return formats[style](self._listing)

    @cached_property
    def _items(self) -> tuple[Formula, ...]:
        import sympy

        items = []
        for number, section in enumerate(self._listing.sections, 1):
            rows = [(to_plain(row.left, self._listing.model.spellings), row.value, row.during) for row in section.lines]
            for of, value, during in (*rows, *(("0", tie, ()) for tie in section.ties)):
                links = [
                    sympy.Rel(bound.lesser.expr, bound.greater.expr, _RELATIONS[bound.link.operator], evaluate=False)
                    for bound in (*section.conditions, *during)
                ]
                items.append(Formula(of, number, value.expr, sympy.And(*links)))
        return tuple(items)

    @overload
    def __getitem__(self, index: int) -> Formula: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Formula]: ...
    def __getitem__(self, index: int | slice) -> Formula | Sequence[Formula]:
        return self._items[index]

    def __len__(self) -> int:
        return len(self._items)

    def __repr__(self) -> str:
        return self.format().rstrip()

    def _repr_markdown_(self) -> str:
        from inventory_sym._report.listing import as_markdown

        return as_markdown(self._listing, fenced=False)

    def _repr_latex_(self) -> str:
        return self.format("latex")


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


@dataclass(frozen=True, kw_only=True, eq=False)
class Sweep:
    """What `Model.sweep` returns. Each array has the shape to which the inputs broadcast."""

    status: NDArray[Any]
    """As from `solve`; or `invalid` where the model refuses the parameters, or `undecided` where the search failed."""
    values: Mapping[str, NDArray[Any]]
    """The decisions and quantities; nan where there is none."""
    objective: NDArray[Any]
    reason: NDArray[Any]
    """Why the status is not `optimal`."""


@dataclass(frozen=True, kw_only=True)
class Change:
    """One row of a sensitivity table."""

    parameter: str
    percent: float
    value: float
    """Of the parameter."""
    status: str
    """As in a sweep."""
    values: Mapping[str, float]
    objective: float | None
    reason: str


@dataclass(frozen=True, kw_only=True)
class Sensitivity:
    """What `Model.sensitivity` returns."""

    base: Solution
    """The optimum before any change."""
    rows: tuple[Change, ...]
    _decisions: tuple[str, ...] = field(repr=False)
    _objective: str = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """What `sensitivity --json` prints."""
        return {"base": self.base.to_dict(), "rows": [{**vars(row), "values": dict(row.values)} for row in self.rows]}

    def plot(self, path: str | os.PathLike[str], *, of: str | None = None, force: bool = False) -> None:
        """Write a tornado plot of the objective, or `of` a decision or a quantity, as a PNG file."""
        if Path(path).suffix.lower() != ".png":
            raise InputError(f"{path}: the plot is a PNG image, so its name should end in .png")
        write_file(path, self._tornado(of), force=force)

    def __str__(self) -> str:
        head = ["parameter", "change", "value", "status", *self._decisions, self._objective, "change"]
        lines = [head, ["(base)", "", "", *self._results(self.base), ""]]
        for row in self.rows:
            change = _percent_change(row.objective, self.base.objective)
            shown = "" if change is None else f"{change:+.4g}%"
            lines.append([row.parameter, f"{row.percent:+g}%", f"{row.value:.10g}", *self._results(row), shown])
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        table = [
            "  ".join(f"{cell:{'<' if k in (0, 3) else '>'}{widths[k]}}" for k, cell in enumerate(line)).rstrip()
            for line in lines
        ]
        failed = (row for row in self.rows if row.status in ("invalid", "undecided"))
        notes = [f"{row.parameter} {row.percent:+g}%: {row.reason}" for row in failed]
        if self._has_local_optima:
            notes.append("An unbounded row shows its best local optimum.")
        return "\n".join([*table, *([""] if notes else []), *notes])

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    @property
    def _all(self) -> tuple[Change | Solution, ...]:
        return (self.base, *self.rows)

    @property
    def _has_local_optima(self) -> bool:
        return any(row.status == "unbounded" and row.values for row in self._all)

    def _results(self, row: Change | Solution) -> list[str]:
        numbers = (*map(row.values.get, self._decisions), row.objective)
        return [row.status, *("" if number is None else f"{number:.8g}" for number in numbers)]

    def _tornado(self, of: str | None) -> bytes:
        from inventory_sym._report.figures.tornado import draw_tornado

        names = {canonical(name): name for name in self.base.values}
        if of is not None and names and canonical(of) not in names:
            raise unknown("the plot", "decision or quantity", of, names.values())
        name = names.get(canonical(of), of) if of else None
        base, *others = (row.values.get(name) if name else row.objective for row in self._all)
        if not base:
            raise InputError(
                f"the plot shows changes in percent, but {name or self._objective} is zero or has no value"
            )
        changes: dict[str, dict[float, float | None]] = {}
        for row, value in zip(self.rows, others, strict=True):
            changes.setdefault(row.parameter, {})[row.percent] = _percent_change(value, base)
        return draw_tornado(
            changes, f"{name or self._objective} at the {'best local ' * self._has_local_optima}optimum"
        )


def _percent_change(value: float | None, base: float | None) -> float | None:
    return None if value is None or not base else 100 * (value - base) / abs(base)


class Errata:
    """What `Paper.check` returns. It prints as the `check` command does, and displays in Jupyter as a report."""

    def __init__(self, audit: Audit) -> None:
        self._audit = audit

    @property
    def exit_status(self) -> int:
        """1 if something in the paper is wrong, 3 if nothing is but something is undecided, and otherwise 0."""
        return self._audit.exit_status

    @property
    def verdicts(self) -> dict[str, str]:
        """Each equation's verdict, by its label."""
        return {verdict.equation.label: verdict.outcome for verdict in self._audit.verdicts}

    @property
    def approximations(self) -> dict[str, str]:
        """The equations that disagree but are no mistake, by label, with the usual approximation that they follow."""
        from inventory_sym._report.errata.reasons import excuse

        models, excused = self._audit.paper.models, (v for v in self._audit.verdicts if v.approximation)
        return {v.equation.label: excuse(v, models[v.equation.model]) for v in excused}

    def to_dict(self) -> dict[str, Any]:
        """Everything that was found, as in errata.json."""
        from inventory_sym._report.data import audit_data

        return audit_data(self._audit)

    def __repr__(self) -> str:
        from inventory_sym._report.terminal import terminal_summary

        return terminal_summary(self._audit, width=max(60, min(shutil.get_terminal_size((100, 0)).columns, 120)))

    def _repr_html_(self) -> str:
        from inventory_sym._report.errata.whole import errata_document
        from inventory_sym._report.render.formats import render

        return render(errata_document(self._audit), "html", standalone=False)
