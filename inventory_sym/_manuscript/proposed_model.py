"""The model that a manuscript's equations propose: phases, conditions, definitions and objective.

A quantity is defined only by what the authors say it is, such as an integral of the stock. Defining it by the closed
form that is to be checked would give a check that cannot fail.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from inventory_sym._manuscript.blocks import inline_maths
from inventory_sym._manuscript.parsed import Parsed, has_integral, interval_of, names_in, rate_of
from inventory_sym._manuscript.vocabulary import Vocabulary, head_of
from inventory_sym._syntax.build import unbracketed
from inventory_sym._syntax.tree import (
    TIME,
    Call,
    Comparison,
    Derivative,
    Name,
    Node,
    Number,
    Piecewise,
)

_TRUNCATION = re.compile(
    r"(?:higher|second|first)[^.$]{0,30}\b(?:powers?|orders?|terms|approximation)[^.$]{0,20}\b(?:of|in|over)\s+"
    r"((?:\$[^$]{1,20}\$|[α-ω])(?:(?:\s|,|and){1,6}(?:\$[^$]{1,20}\$|[α-ω]))*)"
)


@dataclass(frozen=True)
class ProposedPhase:
    stock: str
    ode: Comparison
    interval: tuple[Node, Node] | None
    label: str


@dataclass
class ProposedModel:
    phases: list[ProposedPhase] = field(default_factory=list)
    other_odes: list[ProposedPhase] = field(default_factory=list)
    """Those that do not continue the first run of phases: the same in one case, or another model."""
    conditions: list[Comparison] = field(default_factory=list)
    quantities: dict[str, Node | None] = field(default_factory=dict)
    functions: dict[str, Node | None] = field(default_factory=dict)
    objectives: list[str] = field(default_factory=list)
    decisions: list[str] = field(default_factory=list)
    small: list[str] = field(default_factory=list)

    @property
    def stocks(self) -> set[str]:
        return {phase.stock for phase in self.phases}

    @property
    def times(self) -> list[Node]:
        return [end for phase in self.phases for end in phase.interval or ()]

    def can_define(self, node: Node) -> bool:
        """Whether a formula holds a stock, another quantity or an integral, and so can serve as a definition."""
        return not names_in(node).isdisjoint(self.stocks | self.quantities.keys()) or has_integral(node)


def propose_model(
    readings: Sequence[Parsed], vocabulary: Vocabulary, given: Collection[str], prose: str
) -> ProposedModel:
    model = ProposedModel()
    for reading in readings:
        for phase in phases_in(reading):
            _place(phase, model)
    for reading in readings:
        _take_stock_values(reading, model, given)
    _take_functions(readings, vocabulary, model)
    _take_quantities(readings, vocabulary, model, given)
    _take_objective(readings, vocabulary, model)
    for listed in _TRUNCATION.findall(prose):
        heads = map(head_of, [maths[1] for maths in inline_maths(listed)] + re.findall("[α-ω]", listed))
        model.small += [head.name for head in heads if head and head.name in vocabulary.values - {*model.small}]
    return model


def phases_in(reading: Parsed) -> list[ProposedPhase]:
    """The differential equations of a statement: one, or one for each row of its cases."""
    left, right = reading.members[0].node, reading.members[-1].node
    stock = rate_of(left) or rate_of(right)
    if len(reading.members) < 2 or left is None or right is None or stock is None:
        return []
    if reading.statement.inline and not reading.when:
        return []
    rows = (
        [(b.value, b.conditions) for b in right.branches]
        if isinstance(right, Piecewise)
        else [(right, reading.when or ())]
    )
    label = reading.statement.label
    return [ProposedPhase(stock, Comparison(left, "=", value), interval_of(when), label) for value, when in rows]


def _place(phase: ProposedPhase, model: ProposedModel) -> None:
    before = [other.interval for other in model.phases if other.stock == phase.stock]
    if not before or phase.interval is None or before[-1] is None:
        follows = not model.other_odes or not before
    else:
        follows = before[-1][1] == phase.interval[0] and not model.other_odes
    (model.phases if follows else model.other_odes).append(phase)


def stock_value(node: Node | None, model: ProposedModel) -> bool:
    """Whether a formula is a stock at one end of a phase."""
    match node:
        case Call(name, (time,), 0):
            return name in model.stocks and time != Name(TIME) and (time in model.times or not model.times)
    return False


def _take_stock_values(reading: Parsed, model: ProposedModel, given: Collection[str]) -> None:
    """`I(t_1) = 0` is a condition, and `I(0) = S` a definition unless an example gives S."""
    nodes = [member.node for member in reading.members]
    values = [node for node in nodes if node and stock_value(node, model)]
    fixed = [n for n in nodes if isinstance(n, Number) or (isinstance(n, Name) and n.name in given)]
    for value in values:
        other = fixed[0] if fixed else values[0]
        condition = Comparison(value, "=", other)
        if value != other and condition not in model.conditions:
            model.conditions.append(condition)
    if values and not fixed:
        model.quantities |= {n.name: values[0] for n in nodes if isinstance(n, Name) and n.name not in model.quantities}


def _take_functions(readings: Sequence[Parsed], vocabulary: Vocabulary, model: ProposedModel) -> None:
    """The first formula for each function of time, unless that holds on one interval only."""
    model.functions = dict.fromkeys(sorted(vocabulary.functions - model.stocks))
    for reading in readings:
        head = reading.head
        partial = any(Name(TIME) in (link.left, link.right) for link in reading.when or ())
        if head and head.arguments == (TIME,) and head.name in model.functions and not partial:
            model.functions[head.name] = model.functions[head.name] or reading.members[1].node


def _take_quantities(
    readings: Sequence[Parsed], vocabulary: Vocabulary, model: ProposedModel, given: Collection[str]
) -> None:
    symbols = {TIME, *given, *(name for time in model.times for name in names_in(time))}
    symbols |= {name for arguments in vocabulary.arguments.values() for name in arguments}
    inputs = {name for phase in model.phases for name in names_in(phase.ode.left) | names_in(phase.ode.right)}
    defining = [
        (head.name, reading)
        for reading in readings
        if (head := reading.head)
        and head.name not in symbols
        and vocabulary.stands_for_a_value(head)
        and not all(isinstance(member.node, Number) for member in reading.members[1:])
        and (not reading.statement.inline or head.name in inputs)
    ]
    acronyms = [name for name in sorted(vocabulary.values) if re.match("[A-Z]{2}", vocabulary.spellings[name])]
    for name in (*(name for name, _ in defining), *vocabulary.arguments, *acronyms):
        if name not in symbols:
            model.quantities.setdefault(name, None)
    claimed = {name for name, reading in defining if reading.statement.label or reading.statement.case is not None}
    for name, reading in defining:
        body = reading.members[1].node
        if model.quantities[name] is None and body is not None and name not in names_in(body) and not reading.starred:
            abbreviation = name in inputs or name not in claimed or isinstance(body, Name)
            model.quantities[name] = body if abbreviation or model.can_define(body) else None
    stating = [(name, r) for name, r in defining if (body := r.members[1].node) and model.can_define(body)]
    model.quantities |= dict.fromkeys(_stated_by_cases(stating))


def _stated_by_cases(defining: Sequence[tuple[str, Parsed]]) -> list[str]:
    """The quantities whose first statement holds in one case only, and is another in the next."""
    firsts: dict[tuple[str, str | None, tuple[str, ...]], Node | None] = {}
    for name, reading in defining:
        firsts.setdefault((name, reading.statement.case, reading.statement.conditions), reading.members[1].node)
    bodies: dict[str, set[Node | None]] = {}
    general = set()
    for (name, case, conditions), body in firsts.items():
        if case is None and not conditions and name not in bodies:
            general.add(name)
        elif name not in general and (case is not None or conditions):
            bodies.setdefault(name, set()).add(body)
    return [name for name, stated in bodies.items() if len(stated) > 1]


def _take_objective(readings: Sequence[Parsed], vocabulary: Vocabulary, model: ProposedModel) -> None:
    """The objective is what the authors differentiate, else a sum of quantities that nothing else uses."""
    variables: dict[str, list[str]] = {}
    for node in (member.node for reading in readings for member in reading.members):
        if isinstance(node, Derivative) and isinstance(body := unbracketed(node.body), Name):
            variables.setdefault(body.name, []).append(node.variable)
    uses = {name: names_in(body) & model.quantities.keys() for name, body in model.quantities.items() if body}
    totals = [
        name for name, used in uses.items() if len(used) > 1 and not any(name in other for other in uses.values())
    ]
    model.objectives = [name for name in variables if name in model.quantities] or totals
    model.objectives = model.objectives or [name for name in vocabulary.arguments if name in model.quantities]
    decisions = (n for name in model.objectives for n in vocabulary.arguments.get(name) or variables.get(name, ()))
    model.decisions = list(dict.fromkeys(decisions))
