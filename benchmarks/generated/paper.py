"""A generated paper: a model as text, equations whose truth is known, and points at which to try it."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

Order = int | Literal["exact"]
Values = dict[str, float]
Side = Literal["<", "=", ">"]
NAME = re.compile(r"\b[A-Za-z]\w*")


@dataclass(frozen=True)
class Equation:
    of: str
    printed: str
    truth: Literal["right", "wrong", "approximate"]
    """Known from how it was built. An `approximate` one is right under a usual approximation of the field."""
    when: tuple[str, ...] = ()
    order: Order = "exact"
    up_to_factor: bool = False
    optimum: bool = False

    @property
    def kind(self) -> str:
        return "optimum" if self.optimum else "up_to_factor" if self.up_to_factor else "when" if self.when else "plain"


@dataclass(frozen=True)
class Border:
    """Where `left` equals `right`, with the sides of it that the model admits."""

    left: str
    right: str
    sides: tuple[Side, ...] = ("<", "=", ">")


@dataclass(frozen=True)
class Point:
    values: Values
    borders: int
    """How many borders and ends of ranges it lies on. Two or more make a corner."""
    beside: Mapping[str, tuple[str, float]]
    """Symbols that are still to be set to a multiple of a derived quantity, which only an evaluator can give."""
    asked: tuple[tuple[str, Order], ...]
    """The expressions to evaluate there."""


@dataclass
class Generated:
    symbols: dict[str, tuple[float, float] | None] = field(default_factory=dict)
    """Each with its range, if the file states one."""
    keys: dict[str, dict[str, object]] = field(default_factory=dict)
    """What else the file states of a symbol, such as `{"integer": True}`."""
    decisions: list[str] = field(default_factory=list)
    small: list[str] = field(default_factory=list)
    assume: list[str] = field(default_factory=list)
    phases: list[tuple[str, str, str]] = field(default_factory=list)
    """From, to and the ODE."""
    conditions: list[str] = field(default_factory=list)
    definitions: dict[str, str] = field(default_factory=dict)
    objective: str = "cost"
    maximize: bool = False
    equations: list[Equation] = field(default_factory=list)

    extended: str = ""
    """Its kind, if it is one of `extended/kinds.py`."""
    features: set[str] = field(default_factory=set)
    borders: list[Border] = field(default_factory=list)
    tied: str | None = None
    """The decision that a tie fixes."""
    points: list[Point] = field(default_factory=list)
    box: dict[str, tuple[float, float]] = field(default_factory=dict)
    """Bounds on the decisions, for `solve`."""

    @property
    def quantities(self) -> list[str]:
        return [name for name in self.definitions if "(" not in name]

    def __str__(self) -> str:
        """The paper file. Equations are labelled by their place, from 1."""
        lines = ["format = 1", "", "[symbols]"]
        for name, ends in self.symbols.items():
            stated_keys = ", ".join([*([f"range = {list(ends)}"] if ends else []), *_keys(**self.keys.get(name, {}))])
            lines.append(f"{name} = {{ {stated_keys} }}" if stated_keys else f'{name} = ""')
        lines += ["", "[[model]]"]
        lines += _keys(decisions=self.decisions, small=self.small, assume=self.assume, conditions=self.conditions)
        lines.append("phases = [")
        lines += [f'  {{ from = "{start}", to = "{end}", ode = "{ode}" }},' for start, end, ode in self.phases]
        lines += ["]", f'{"maximize" if self.maximize else "minimize"} = "{self.objective}"', "", "[model.define]"]
        lines += [f'"{name}" = "{body}"' for name, body in self.definitions.items()]
        for number, equation in enumerate(self.equations, 1):
            stated = dict(vars(equation))
            lines += ["", f"[[equation]]  # {stated.pop('truth')}", *_keys(label=str(number), **stated)]
        return "\n".join(lines) + "\n"


def _keys(**values: object) -> list[str]:
    return [
        f"{key} = {json.dumps(value)}" for key, value in values.items() if value not in ([], ()) and value is not False
    ]


def replaced(text: str, by: Mapping[str, str]) -> str:
    """The text with all these names replaced at once."""
    return NAME.sub(lambda name: by.get(name[0], name[0]), text)
